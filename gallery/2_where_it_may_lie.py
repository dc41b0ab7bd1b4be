"""
Where the epicentre may lie
===========================

Radicofani, 1940, has four S−P intervals and no clock. Each dot is an equally probable epicentre.
The crust of ak135 is too fast for Tuscany; Marcelli's crust fits better, and narrows the cloud.
"""

import matplotlib.pyplot as plt

import obspy_caloi as caloi

figure, axes = plt.subplots(1, 2, figsize=(11, 5.5), layout="constrained")
for ax, model in zip(axes, ("ak135", "tuscany-1942"), strict=True):
    catalog, inventory = caloi.load_example("radicofani_1940")
    caloi.locate(catalog[0], inventory, model=model)
    caloi.figures.likelihood_map(catalog[0], inventory, ax=ax)
figure.suptitle("With ak135 (left) and with tuscany-1942 (right). The scales differ.")
plt.show()
