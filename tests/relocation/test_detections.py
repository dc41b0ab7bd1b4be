"""What the stations that did not report an earthquake say of its place."""

import numpy as np
import pytest
from archives import sound_archive
from scipy.optimize import minimize_scalar
from scipy.special import log_expit

import obspy_caloi as caloi
from obspy_caloi.conventions import station_name
from obspy_caloi.geodesy import KM_PER_DEGREE, distance_azimuth, unit_vectors
from obspy_caloi.observations.detections import SIZE_VARIANCE, Detections, remoteness
from obspy_caloi.relocation import rounds
from obspy_caloi.relocation.catalog import relocation_method


def test_the_likelihood_is_that_of_the_best_size():
    rng = np.random.default_rng(0)
    stations, foci = (unit_vectors(*rng.uniform(40, 44, (2, count))) for count in (30, 5))
    silence = Detections(stations, rng.normal(size=30), rng.random(30) < 0.3, 4.0, 50.0)
    depth_km, sign = np.full(5, 10.0), np.where(silence.reported, 1, -1)
    best = [
        -minimize_scalar(
            lambda m, z=z: m**2 / (2 * SIZE_VARIANCE) - log_expit(sign * (z + m)).sum()
        ).fun
        for z in silence.sensitivity - 4 * remoteness(foci, depth_km, stations, 50.0)
    ]
    assert silence.log_likelihood(foci, depth_km) == pytest.approx(best, abs=0.05)


def test_an_archive_of_near_reports_teaches_where_its_events_are(monkeypatch):
    monkeypatch.setattr(rounds, "ROUNDS", 1)
    events, inventory, truth = sound_archive(np.random.default_rng(4), 60, 40, 4, noise_s=1.0)
    places = {station.code: (station.latitude, station.longitude) for station in inventory[0]}
    for event, focus in zip(events, truth.values(), strict=True):
        nearest = sorted(places, key=lambda code: distance_azimuth(*focus[:2], *places[code])[0])
        event.picks = [pick for pick in event.picks if station_name(pick) in nearest[:9]]
    archive = rounds.Rounds(events, caloi.stations.StationIndex.of(inventory), relocation_method())
    archive.learn([], None)
    gains = []
    for row, (latitude, longitude, _) in enumerate(truth.values()):
        if (silence := archive.estimates.for_event(row).expected.detections) is not None:
            trials = unit_vectors(latitude + np.array([0, 150, -150]) / KM_PER_DEGREE, longitude)
            here, *elsewhere = silence.log_likelihood(trials, np.full(3, 10.0))
            gains.append(here - max(elsewhere))
    assert len(gains) > 30 and np.mean(np.array(gains) > 0) > 0.7
