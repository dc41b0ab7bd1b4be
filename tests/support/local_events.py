"""A local event in a uniform crust, and each method set up for that crust."""

import numpy as np
from pyproj import Geod
from synthetic import build

import obspy_caloi as caloi

NAMES = ["robust", "radical-axis", "joint-velocity", "caloi-peronaci"]
UNIFORM = f"layers:0/6/{6 / 3**0.5}"
LOCAL = [
    caloi.Robust(model=UNIFORM),
    caloi.RadicalAxis(k=6 / (3**0.5 - 1)),
    caloi.JointVelocity(),
    caloi.CaloiPeronaci(model=UNIFORM),
]
AROUND = [(10, 18), (70, 45), (130, 30), (185, 70), (250, 25), (310, 55), (340, 90)]


def local_event(place=(45.0, 10.0), depth=12.0, layout=AROUND):
    """Straight rays on the ellipsoid; the layout is of azimuths and kilometres."""
    stations, readings = [], []
    for number, (azimuth, km) in enumerate(layout):
        longitude, latitude, _ = Geod(ellps="WGS84").fwd(place[1], place[0], azimuth, 1000 * km)
        stations.append((f"S{number}", latitude, longitude))
        p = np.hypot(km, depth) / 6
        readings += [(f"S{number}", "Pg", p), (f"S{number}", "Sg", p * 3**0.5)]
    return build(stations, readings)
