"""
A clock that is a minute fast
=============================

The deep Argentina earthquake of 1950, with a minute added to Miami's time. The locator is told
nothing of it. It names the error, takes the minute off and uses the reading.
"""

import matplotlib.pyplot as plt

import obspy_caloi as caloi
from obspy_caloi.conventions import station_name

catalog, inventory = caloi.load_example("argentina_1950")
event = catalog[0]
miami = next(pick for pick in event.picks if station_name(pick) == "Miami")
miami.time += 60

(outcome,) = caloi.reprocess(catalog, inventory)
print(outcome.findings)

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 5), layout="constrained")
caloi.figures.travel_time_curves(event, inventory, ax=left)
caloi.figures.residuals(event, ax=right)
plt.show()
