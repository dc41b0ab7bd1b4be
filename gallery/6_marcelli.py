"""
Marcelli's crust
================

Travel times and angles of emergence for the crust of Tuscany, in which the velocity grows with
depth, from the closed forms that Marcelli gave in 1942.
"""

import matplotlib.pyplot as plt

import obspy_caloi as caloi

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 5), layout="constrained")
caloi.figures.marcelli_travel_times("tuscany-1942", ax=left)
caloi.figures.marcelli_emergence_angles("tuscany-1942", ax=right)
plt.show()
