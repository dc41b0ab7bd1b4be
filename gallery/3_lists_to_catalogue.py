"""
From lists to a catalogue
=========================

Seven made-up observatories' readings for one month are sorted into earthquakes, which are then
located and given magnitudes.
"""

import matplotlib.pyplot as plt

import obspy_caloi as caloi

lists, inventory = caloi.load_example("made_up_observatories")
catalog = caloi.associate(lists, inventory)
caloi.reprocess(catalog, inventory)

columns = ["latitude", "longitude", "semi_major_km", "location_grade", "MS"]
print(caloi.to_dataframe(catalog).set_index("event")[columns].dropna().round(1).to_string())

figure, ax = plt.subplots(figsize=(9, 6), layout="constrained")
caloi.figures.catalog_map(catalog, ax=ax)
plt.show()
