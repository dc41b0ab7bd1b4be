"""
Marcelli's crust
================

Travel times and angles of emergence for the crust of Tuscany, in which the velocity grows with
depth, from the closed forms that Marcelli gave in 1942.
"""

import matplotlib.pyplot as plt

import obspy_caloi as caloi

figure, ax = plt.subplots(figsize=(8, 5), layout="constrained")
caloi.figures.marcelli_travel_times("tuscany-1942", ax=ax)

# %%
# Her angles are measured from the horizontal:

figure, ax = plt.subplots(figsize=(8, 5), layout="constrained")
caloi.figures.marcelli_emergence_angles("tuscany-1942", ax=ax)
plt.show()
