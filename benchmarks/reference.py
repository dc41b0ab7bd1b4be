"""The reference data, and how far an origin is from the truth. The tests use this too."""

import csv
import os
from pathlib import Path

import numpy as np

from obspy_caloi.geodesy import offsets_km, unit_vectors

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("OBSPY_CALOI_DATA", ROOT.parent / "shared" / "data"))


def rows(path):
    with open(path, encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def true_foci(folder):
    """Latitude, longitude and depth in km, by event."""
    keys = ("origin_latitude", "origin_longitude", "origin_depth_km")
    return {r["event"]: tuple(float(r[k]) for k in keys) for r in rows(folder / "reference.csv")}


def offset(origin, latitude, longitude):
    here = unit_vectors(origin.latitude, origin.longitude)
    return np.array(offsets_km(here, unit_vectors(latitude, longitude)))


def error_km(origin, latitude, longitude):
    return float(np.hypot(*offset(origin, latitude, longitude)))


def semi_major_km(origin):
    return origin.origin_uncertainty.max_horizontal_uncertainty / 1000


def inside_ellipse(origin, latitude, longitude):
    ellipse = origin.origin_uncertainty
    east, north = 1000 * offset(origin, latitude, longitude)
    angle = np.radians(ellipse.azimuth_max_horizontal_uncertainty)
    along = (east * np.sin(angle) + north * np.cos(angle)) / ellipse.max_horizontal_uncertainty
    across = (east * np.cos(angle) - north * np.sin(angle)) / ellipse.min_horizontal_uncertainty
    return bool(along**2 + across**2 <= 1)
