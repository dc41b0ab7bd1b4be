"""
A mechanism from first motions
==============================

The 52 signs of the Argentina earthquake of 1950 allow two families of mechanisms, so the grade is
D. The focal sphere shows both, and the map the nodal lines of the likelier.
"""

import matplotlib.pyplot as plt

import obspy_caloi as caloi

catalog, inventory = caloi.load_example("argentina_1950")
event = catalog[0]
caloi.locate(event, inventory)
caloi.focal_mechanism(event, inventory)

figure, ax = plt.subplots(figsize=(7, 7), layout="constrained")
caloi.figures.focal_sphere(event, ax=ax)

# %%
# The same signs at their stations:

figure, ax = plt.subplots(figsize=(10, 6.5), layout="constrained")
caloi.figures.first_motion_map(event, ax=ax)
plt.show()
