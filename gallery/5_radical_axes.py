"""
Caloi's construction
====================

Lake Constance, 1935, located from S−P alone as Caloi did in 1941. Each station has a circle of
radius k·(S−P), and the common chords of the circles meet at the epicentre. The Wadati diagram gives
the origin time and Vp/Vs.
"""

import matplotlib.pyplot as plt

import obspy_caloi as caloi

catalog, inventory = caloi.load_example("lake_constance_1935")
event = catalog[0]
caloi.locate(event, inventory, "radical-axis", k=8.05)

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 5.5), layout="constrained")
caloi.figures.radical_axes(event, inventory, ax=left)
caloi.figures.wadati_diagram(event, inventory, ax=right)
plt.show()
