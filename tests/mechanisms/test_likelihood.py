"""The mathematics of the posterior, against simulation and plain sums."""

import numpy as np
import pytest

from obspy_caloi.mechanisms.numerics import cells, quality
from obspy_caloi.mechanisms.numerics.double_couple import couple_from_plane, rotation_angle
from obspy_caloi.mechanisms.numerics.families import uncertainty
from obspy_caloi.mechanisms.numerics.likelihood import SignLikelihood, Signs, clusters
from obspy_caloi.mechanisms.numerics.posterior import search
from obspy_caloi.mechanisms.numerics.radiation import Directions, Pattern, amplitude, tensors

COUPLE = couple_from_plane(40, 60, 70)


def signs_of(azimuth, takeoff, polarity=None, wave=0):
    azimuth, takeoff = np.asarray(azimuth, float), np.asarray(takeoff, float)
    ones = np.ones(len(azimuth))
    polarity = np.sign(amplitude(COUPLE, wave, azimuth, takeoff)) if polarity is None else polarity
    rays = Directions(azimuth, takeoff[None], 3 * ones, 5 * ones, 0.05 * ones)
    return Signs(np.asarray(polarity, float), wave * ones.astype(int), ones, rays)


@pytest.mark.parametrize("wave", range(3))
def test_the_variance_is_that_of_simulated_rays(wave):
    random = np.random.default_rng(0)
    azimuth, takeoff = random.uniform(0, (360, 180), (20, 2)).T
    pattern = Pattern.of(wave, signs_of(azimuth, takeoff).rays, 0)
    errors = random.normal(0, 1, (3, 4000, 20))
    seen = amplitude(COUPLE, wave, azimuth + 3 * errors[0], takeoff + 5 * errors[1])
    scatter = (seen + 0.05 * errors[2]).std(axis=0)
    assert np.sqrt(pattern(tensors(COUPLE)[:, None])[1][:, 0]) == pytest.approx(scatter, rel=0.08)


def test_the_probabilities_of_all_patterns_of_signs_add_up_to_one():
    azimuth, takeoff, couples = [10, 14, 18, 200], [40, 42, 44, 100], cells.grid()[::97]
    total = 0
    for pattern in np.ndindex(2, 2, 2, 2):
        signs = signs_of(azimuth, takeoff, 2 * np.array(pattern) - 1)
        total += np.exp(SignLikelihood(signs, clusters(signs.rays, signs.wave))(couples, 0)) / 16
    assert total == pytest.approx(1, abs=1e-4)


def test_a_sign_is_predicted_as_if_it_were_left_out():
    random = np.random.default_rng(2)
    signs = signs_of(random.uniform(0, 90, 25), random.uniform(20, 90, 25))
    signs.polarity[3] *= -1
    posterior = search(signs)
    for index in (0, 3, 9):
        turned = signs._replace(polarity=signs.polarity * np.where(np.arange(25) == index, -1, 1))
        odds = np.exp(posterior.log_evidence - search(turned).log_evidence)
        assert posterior.predicted_by_others()[index] == pytest.approx(odds / (1 + odds), abs=0.06)


def test_splitting_only_the_best_cells_loses_nothing():
    random = np.random.default_rng(3)
    posterior = search(signs_of(*random.uniform(0, (360, 180), (40, 2)).T))
    every = cells.split(cells.grid(), cells.SPACING_DEG)
    density, angles = posterior.density_at(every), rotation_angle(every, COUPLE)
    assert density.sum() / 8 == pytest.approx(1, abs=0.1)
    held = density[angles <= uncertainty(posterior, COUPLE)].sum() / density.sum()
    assert held == pytest.approx(0.9, abs=0.03)


def test_a_thousand_signs_from_one_spot_outweigh_nothing():
    random = np.random.default_rng(4)
    azimuth, takeoff = random.uniform(0, (360, 180), (60, 2)).T
    signs = signs_of(
        [*azimuth, *random.normal(130, 1, 1000)], [*takeoff, *random.normal(20, 1, 1000)]
    )
    for turned in (slice(60, None), slice(60, 560)):  # a reversed network, and one that is noise
        signs.polarity[turned] *= -1
        posterior = search(signs)
        assert rotation_angle(posterior.couples[posterior.density.argmax()], COUPLE) < 20


@pytest.mark.parametrize("rate", [0.0, 0.25])
def test_the_rate_of_wrong_signs_is_estimated(rate):
    random = np.random.default_rng(5)
    signs = signs_of(*random.uniform(0, (360, 180), (300, 2)).T)
    signs.polarity[random.random(300) < rate] *= -1
    assert search(signs).wrong_fraction() == pytest.approx(rate, abs=0.06)


def test_coverage_is_the_area_of_caps():
    cap = 1 - np.cos(np.radians(quality.COVERED_DEG))  # of a hemisphere
    assert quality.coverage(np.array([0, 180]), np.array([40, 140])) == pytest.approx(cap, abs=0.01)
    assert quality.coverage(np.array([0, 90]), np.array([90, 90])) == pytest.approx(
        2 * cap, abs=0.01
    )
    fit = quality.score(np.ones(20))
    assert [quality.grade(fit, 10, share, False) for share in (0.9, 0.6, 0.4, 0.2)] == list("ABCD")
