"""The archive's least squares against the same problem written out in full."""

import numpy as np
import pytest

from obspy_caloi.relocation.numerics.delays import Delays, Paths
from obspy_caloi.relocation.numerics.simulation import Simulation
from obspy_caloi.relocation.numerics.sparse import FocusEquations, solve_delays

EVENTS, STATIONS = 9, 11


@pytest.fixture
def problem():
    rng = np.random.default_rng(0)
    event, station = np.indices((EVENTS, STATIONS)).reshape(2, -1)
    ones, distance_km = np.ones(len(event)), rng.uniform(5, 200, STATIONS)[station]
    paths = Paths(event, station, 0 * event, 0 * event, distance_km, 0.3 * ones, ones)
    delays = Delays(paths, rng.normal(0, 20, (EVENTS, 3)), 80.0)
    rows = np.column_stack([rng.normal(0, 0.1, (len(event), 3)), ones])
    held = np.zeros((EVENTS, 4), dtype=bool)
    held[::2, 2] = True
    weight, damping = rng.uniform(20, 200, len(event)), np.full((EVENTS, 4), 0.01)
    return delays, FocusEquations(event, rows, weight, damping, held), held, rng


def dense(delays, foci, held):
    """The design and the information of θ and of all free unknowns of the foci, together."""
    design = np.hstack([delays.matrix().toarray(), foci.design.toarray()[:, ~held.ravel()]])
    prior = np.concatenate([np.ones(len(delays.term)), foci.damping[~held]])
    return design, design.T @ (foci.weight * design) + np.diag(prior)


def test_the_sparse_solution_is_the_dense_one(problem):
    delays, foci, held, rng = problem
    residual, matrix = rng.normal(0, 0.4, (EVENTS * STATIONS, 2)), delays.matrix()
    design, information = dense(*problem[:3])
    whole = np.linalg.solve(information, design.T @ (foci.weight * residual))
    unknowns = solve_delays(matrix, foci, residual, np.zeros((len(delays.term), 2)))
    steps = foci.steps(residual - matrix @ unknowns)
    assert unknowns == pytest.approx(whole[: len(unknowns)], abs=0.01)  # The prior's error is 1.
    assert steps[~held] == pytest.approx(whole[len(unknowns) :], abs=0.01)  # km and s
    assert not steps[held].any()


def test_the_simulated_errors_are_those_of_the_dense_covariance(problem, monkeypatch):
    delays, foci, _, _ = problem
    monkeypatch.setattr(Simulation, "count", 400)
    matrix, size = delays.matrix(), len(delays.term)
    simulation = Simulation(EVENTS * STATIONS, size)
    unmoved = foci.reweighted(foci.weight[:, 0], np.full((EVENTS, 4), 1e12))
    residual = simulation.residuals(matrix, foci.weight[:, 0], unmoved)
    foci = foci.reweighted(foci.weight[:, 0], np.full((EVENTS, 4), 1e6))
    found_s = matrix @ solve_delays(matrix, foci, residual, np.zeros((size, 400)))
    missed_s = simulation.missed(matrix, found_s, np.zeros(len(found_s)), np.ones(401))
    covariance = np.linalg.inv(dense(delays, foci, problem[2])[1])[:size, :size]
    exact_s = np.sqrt(np.diag(matrix @ covariance @ matrix.T))
    assert np.linalg.norm(missed_s, axis=1) == pytest.approx(exact_s, rel=0.15)
