"""The observation model against numerical integration and differences."""

import dataclasses

import numpy as np
import pytest
from scenes import draw, make
from scipy import integrate, stats

import obspy_caloi as caloi
from obspy_caloi.association.numerics import errors as first_onset
from obspy_caloi.geodesy import KM_PER_DEGREE, unit_vectors
from obspy_caloi.location.steps import unpack
from obspy_caloi.observations import clocks, errors, least_squares, search
from obspy_caloi.observations.candidates import all_candidates
from obspy_caloi.observations.known_focus import KnownEpicentre
from obspy_caloi.observations.likelihood import Mixture
from obspy_caloi.observations.parameters import Constraints, Foci, arc_deg
from obspy_caloi.observations.posterior import Posterior
from obspy_caloi.observations.priors import FocusPrior
from obspy_caloi.observations.times import ArrivalTimes

FIELD = caloi.Robust().field()


def bulletin(width_km, **changes):
    """The readings of one event with P and S, and its true focus."""
    scene = draw(3)._replace(
        width_km=width_km, stations=12, with_s=True, depth_km=12.3, events=1, model="ak135"
    )
    scene = scene._replace(one_sided=False, noise_s=0.3, delay_s=0, layout="of one template")
    (event,), inventory, truth = make(scene._replace(clocks="right", outlier_share=0, **changes))
    readings, (*place, depth_km, time) = unpack(event, inventory), truth["E000"]
    time = time - readings.reference - ArrivalTimes(readings, FIELD).epoch
    return readings, Foci(unit_vectors(*place)[None], *np.array([[depth_km], [time], [-1.0]]))


def test_students_t_is_scipys():
    error = np.linspace(-30, 30, 61)
    assert errors.student_t(error, 1.7) == pytest.approx(stats.t.pdf(error, errors.NU, scale=1.7))
    assert errors.cauchy(error, 20.0) == pytest.approx(stats.cauchy.pdf(error, scale=20))


@pytest.mark.parametrize("stretch", [1.0, 1.6])
def test_a_good_readings_density_integrates_to_one_and_its_weight_is_its_slope(stretch):
    def density(error):
        return errors.skewed_t(np.array(error), np.array(0.7), np.array(stretch))[0]

    assert integrate.quad(density, -np.inf, np.inf)[0] == pytest.approx(1, abs=1e-6)
    error = np.array([-3.0, -0.4, 0.5, 6.0])
    slope = (np.log(density(error + 1e-6)) - np.log(density(error - 1e-6))) / 2e-6
    assert -slope == pytest.approx(errors.skewed_t(error, 0.7, stretch)[1] * error, rel=1e-5)


def test_each_kind_of_clock_integrates_to_one():
    assert integrate.quad(clocks.free_density, -np.inf, np.inf, 2.0)[0] == pytest.approx(1)
    assert 2 * clocks.WHOLE_MINUTES.sum() == pytest.approx(1, abs=0.05)
    assert clocks.CLOCK_REGIMES.sum(axis=1) == pytest.approx(1)
    for year in (1900, 1928, 1950, 2020):
        assert clocks.regime_prior(year).sum() == pytest.approx(1)


def lone_p(width_km, seconds, label="P"):
    """The likelihood of one station's one reading as a function of its residual, and its σ."""
    readings, focus = bulletin(width_km)
    one = np.flatnonzero(np.array(readings.labels) == "P")[:1]
    readings = dataclasses.replace(
        readings,
        labels=tuple(label if n in one else "unknown" for n in range(len(readings.labels))),
    )
    arrivals = ArrivalTimes(readings, FIELD)
    mixture = Mixture(arrivals, FIELD, *all_candidates(arrivals, FIELD), near=False)
    terms = mixture.evaluate(focus)
    foci = focus.take([0] * len(seconds))
    foci = foci._replace(time=foci.time + terms.error[0, 0, 0] - seconds)
    return np.exp(mixture.evaluate(foci).log_density), terms, arrivals


@pytest.mark.parametrize("width_km", [100, 1500, 12_000])
@pytest.mark.parametrize("label", ["P", "P/PKP", "Pn/Pg"])
def test_a_stations_likelihood_integrates_to_one_over_its_time(width_km, label):
    """Half of the outliers fall anywhere, with the density 1 / window: that floor is counted over
    one window. The rest that is missing is clocks that are out by hours; and, where a choice of
    phases comes at two times, a free clock, which is integrated at the first of them alone."""
    seconds = np.arange(-800, 800, 0.05)
    density, _, arrivals = lone_p(width_km, seconds, label)
    floor = density.min()
    total = integrate.trapezoid(density - floor, seconds) + floor * arrivals.window_s
    assert total == pytest.approx(1, abs=0.1 if label == "Pn/Pg" else 0.06)


@pytest.mark.parametrize("width_km", [300, 3000, 12_000])
def test_the_cheap_densities_are_close_to_the_likelihood(width_km):
    """In total variation: the probability that would have to move to make them the same."""
    seconds = np.arange(-100, 100, 0.05)
    density, terms, arrivals = lone_p(width_km, seconds)
    sigma_s = np.sqrt(terms.variance[0, 0]) * (1 + terms.stretch[0, 0]) / 2 + 0 * seconds
    shares = np.append(arrivals.regime_prior @ clocks.CLOCK_REGIMES, 0)
    of_association = first_onset.onset_terms(
        seconds, seconds, sigma_s, shares, np.zeros((2, len(seconds)))
    )[0].sum(axis=0)
    of_search = np.add(*clocks.rough_densities(seconds, sigma_s))
    for cheap in (of_association, of_search):
        assert integrate.trapezoid(np.abs(cheap - density), seconds) / 2 < 0.2


def test_the_searchs_model_error_is_within_a_factor_of_three():
    distance = np.geomspace(0.05, 95, 40)
    travel = FIELD.lookup(np.array(FIELD.row["P"]), distance, np.zeros(1)).time
    ratio = search.rough_model_error_s(travel) / errors.model_error(distance * KM_PER_DEGREE)
    assert ratio.min() > 1 / 3 and ratio.max() < 3


def posterior_of(readings, near, others=()):
    arrivals = ArrivalTimes(readings, FIELD)
    prior = FocusPrior(arrivals, Constraints(), None)
    return Posterior(prior, others, FIELD, *all_candidates(arrivals, FIELD), near)


@pytest.mark.parametrize("width_km", [40, 800, 9000])
def test_partial_derivatives_match_differences(width_km):
    readings, focus = bulletin(width_km)
    posterior, step_km = posterior_of(readings, width_km < 100), 0.25
    positions = posterior.arrivals.positions

    def rays(foci):
        return posterior.paths.times(arc_deg(positions, foci.position), foci.depth_km, True)

    east, north = least_squares.bearings(focus.position, positions)[0][:, posterior.station, None]
    rows = least_squares.partial_derivatives(east, north, rays(focus))[posterior.own, 0]
    for unknown, step in enumerate(step_km * np.eye(5)[:3, None]):
        change = (rays(focus.moved(step)).time - rays(focus.moved(-step)).time)[posterior.own, 0]
        assert rows[:, unknown] == pytest.approx(change / (2 * step_km), abs=0.006)  # s/km


@pytest.mark.parametrize("wrong_clock_s", [0, 60, 25])
def test_the_gradient_is_that_of_the_log_posterior(wrong_clock_s):
    readings, focus = bulletin(9000)
    time = readings.time + wrong_clock_s * (readings.station == 3)
    known = KnownEpicentre(focus.position[0], 20.0)
    posterior = posterior_of(dataclasses.replace(readings, time=time), False, (known,))
    focus = focus.moved(np.array([[9.0, -7.0, 0.2, 0.8, 0.3]]))
    information, gradient = posterior.normal_equations(
        focus, posterior.evaluate(focus, derivatives=True)
    )
    errors_ = np.diag(information[0]) ** -0.5
    steps = np.diag(0.1 * errors_)
    higher, lower = (posterior.evaluate(focus.take([0] * 5).moved(s)) for s in (steps, -steps))
    per_error = (higher.log_density - lower.log_density) / 0.2
    assert gradient[0] * errors_ == pytest.approx(per_error, abs=0.08)


def test_the_prior_of_depth_integrates_to_one():
    prior = posterior_of(bulletin(300)[0], False).prior
    depth_km = np.arange(0.05, 3000, 0.1)
    assert 0.1 * prior.depth_densities(depth_km).sum(axis=(1, 2)) == pytest.approx(1, abs=1e-3)


def test_a_held_unknown_does_not_move_and_the_rest_are_least_squares():
    rng = np.random.default_rng(0)
    rows, error, weight = rng.normal(size=(30, 4)), rng.normal(size=30), rng.random(30)
    held = np.array([False, True, False, False])
    step = least_squares.solve(*least_squares.normal_equations(rows, weight, weight * error), held)
    root = np.sqrt(weight)
    assert step[1] == 0
    assert step[~held] == pytest.approx(
        np.linalg.lstsq(rows[:, ~held] * root[:, None], error * root, rcond=None)[0]
    )


def test_the_first_cells_cover_the_globe():
    station, anywhere = unit_vectors(10, 20), np.random.default_rng(0).normal(size=(500, 3))
    cells = search.cells_about(station)
    places = anywhere / np.linalg.norm(anywhere, axis=1)[:, None]
    assert (arc_deg(places, cells.position) * KM_PER_DEGREE / cells.width_km).min(
        axis=1
    ).max() < 0.8
