"""Seeded synthetic bulletins. Their Earth is iasp91 with path errors, never the locator's own."""

from typing import NamedTuple

import numpy as np
from obspy import UTCDateTime
from obspy.core.event import Event, Pick, WaveformStreamID
from obspy.core.inventory import Inventory, Network, Station

from obspy_caloi.geodesy import destination, geocentric_latitude
from obspy_caloi.traveltimes import load_model
from obspy_caloi.traveltimes.ellipticity import ellipticity_correction

ORIGIN_TIME = UTCDateTime(1931, 3, 8, 1, 50, 12.5)


class Scene(NamedTuple):
    distances_deg: tuple
    depths_km: tuple
    noise_s: float
    s_share: float = 0.6
    azimuth_span: float = 360.0


SCENES = {
    "local": Scene((0.05, 1.2), (2, 25), 0.15, 0.8),
    "regional": Scene((1, 15), (5, 35), 0.7),
    "distant": Scene((5, 95), (5, 60), 1.0),
    "oceanic, one-sided": Scene((25, 95), (5, 15), 1.5, azimuth_span=170),
    "deep": Scene((3, 95), (300, 680), 1.0),
    "PKP-heavy": Scene((60, 175), (10, 600), 1.0, 0.4),
    "explosion, P only": Scene((8, 90), (0, 0.5), 0.4, 0.0),
    "very noisy": Scene((3, 90), (5, 35), 5.0, 0.9),
}


class Faults(NamedTuple):
    """Shares of stations."""

    minute: float = 0.0
    clock: float = 0.0
    s_as_p: float = 0.0
    wild: float = 0.0


FAULTS = {
    "none": Faults(),
    "few": Faults(0.04, 0.04, 0.03, 0.05),
    "many": Faults(0.25, 0.1, 0.05, 0.12),
    "half the clocks": Faults(0.0, 0.5, 0.0, 0.0),
}


def build(stations, readings):
    """An Event and an Inventory from (code, latitude, longitude) and (code, phase, seconds)."""
    picks = [
        Pick(
            resource_id=f"smi:local/pick/{code}/{phase}/{seconds:.3f}",
            time=ORIGIN_TIME + round(float(seconds), 3),
            phase_hint=phase,
            waveform_id=WaveformStreamID("", code),
        )
        for code, phase, seconds in readings
    ]
    sites = [Station(code, float(lat), float(lon), 0.0) for code, lat, lon in stations]
    event = Event(resource_id="smi:local/event/synthetic", picks=picks)
    return event, Inventory([Network("", stations=sites)])


def anywhere(rng):
    return float(np.degrees(np.arcsin(rng.uniform(-1, 1)))), float(rng.uniform(-180, 180))


def travel_time(phase, latitude, distance, azimuth, depth):
    place = [
        np.array([value]) for value in (distance, depth, azimuth, geocentric_latitude(latitude))
    ]
    flattening = ellipticity_correction((phase,), np.array([0]), *place)[0]
    return float(load_model("iasp91").rays(phase, distance, depth).time) + flattening


def bulletin(rng, scene, faults, count=15, epicentre=None):
    """The event, its stations, its true focus, and each faulty station's fault and clock error."""
    latitude, longitude = epicentre or anywhere(rng)
    depth, facing = rng.uniform(*scene.depths_km), rng.uniform(0, 360)
    stations, readings, truth = [], [], {}
    for number in range(count):
        code, distance = f"S{number:03}", rng.uniform(*scene.distances_deg)
        distance += 20 * (100 < distance < 120)  # Nothing is read in the shadow.
        azimuth = (facing + rng.uniform(0, scene.azimuth_span)) % 360
        stations.append((code, *destination(latitude, longitude, distance, azimuth)))
        phases = {"P": "P"} if distance < 110 else {"PKP": "PKPdf"}
        if distance < 82 and rng.random() < scene.s_share:
            phases["S"] = "S"
        if 30 < distance < 95 and depth > 40 and rng.random() < 0.25:
            phases["pP"] = "pP"
        path = rng.normal() * min(0.8, 0.05 + 0.3 * distance)
        times = {
            label: travel_time(phase, latitude, distance, azimuth, depth)
            + (1.8 if label == "S" else 1) * (path + scene.noise_s * rng.normal())
            for label, phase in phases.items()
        }
        fault = rng.choice([*Faults._fields, "none"], p=[*faults, 1 - sum(faults)])
        sign = rng.choice([-1, 1])
        clock = sign * {
            "minute": rng.choice([60, 60, 60, 120, 3600]),
            "clock": rng.uniform(5, 90),
        }.get(fault, 0)
        if fault == "s_as_p" and "S" in times:
            times = {"P": times["S"]}
        elif fault == "wild":
            times[rng.choice(list(times))] += sign * rng.uniform(10, 200)
        if fault != "none":
            truth[code] = (fault, clock)
        readings += [
            (code, label, time + clock) for label, time in times.items() if np.isfinite(time)
        ]
    return *build(stations, readings), (latitude, longitude, depth), truth
