"""The tabulated values are Marcelli's (1942), with her misprints corrected."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from obspy_caloi import CaloiError, load_model
from obspy_caloi.geodesy import KM_PER_DEGREE
from obspy_caloi.traveltimes import TUSCANY_1942 as TUSCANY
from obspy_caloi.traveltimes import MarcelliCrust

# Critical distance in km, then its emergence angle in degrees, minutes and seconds, for 1 to 30 km.
TABLE_2 = """
    28.46 4 01 00    40.17 5 42 00    49.10 6 58 00    56.66 8 04 00    63.12 9 01 15
    68.93 9 52 30    74.40 10 41 00   79.30 11 26 30   83.97 12 08 00   88.33 12 47 28
    92.40 13 24 52   96.38 14 02 00   100.05 14 36 24  103.56 15 09 52.5 107.03 15 43 00
    110.26 16 14 15  113.37 16 44 51  116.46 17 15 15  119.35 17 44 09  122.15 18 12 06
    124.94 18 40 27  127.56 19 07 15  130.10 19 33 42  132.57 19 59 21  135.05 20 25 39
    137.38 20 50 30  139.65 21 15 00  141.93 21 40 00  144.01 22 03 36  146.17 22 26 57.6
"""
# Distance in km, emergence angle, and the deepest point in km.
TABLE_3 = """
    25 1 45 42.80 0.19     50 3 31 45.25 0.77     75 5 18 27.75 1.74     100 7 06 11.75 3.11
    150 10 46 21.85 7.12   200 14 36 07.64 12.99  250 18 41 04.36 21.04  300 23 10 31.60 31.88
"""
DMS = [1, 1 / 60, 1 / 3600]


def test_constant_and_table_1():
    assert TUSCANY.c == pytest.approx(14.6526, abs=1e-4)
    printed = [5.2, 5.26, 5.32, 5.39, 5.46, 5.53, 5.60]
    np.testing.assert_allclose(TUSCANY.velocity(np.arange(0, 31, 5)), printed, atol=0.01)


def test_table_2():
    table, depth = np.array(TABLE_2.split(), float).reshape(30, 4), np.arange(1, 31)
    np.testing.assert_allclose(TUSCANY.critical_distance(depth), table[:, 0], atol=0.1)
    np.testing.assert_allclose(
        TUSCANY.critical_emergence_angle(depth), table[:, 1:] @ DMS, atol=0.02
    )


def test_table_3():
    """She computed it with c = 14.6531, where her velocities give 14.6526."""
    table = np.array(TABLE_3.split(), float).reshape(8, 5)
    crust = MarcelliCrust(5.2, 5.2 / np.sqrt(1 - 14.6531 * (1 - (6337 / 6367) ** 2)), 30)
    angle = crust.emergence_angle(table[:, 0], 0)
    np.testing.assert_allclose(angle, table[:, 1:4] @ DMS, atol=0.004)
    np.testing.assert_allclose(crust.deepest_point(table[:, 0]), table[:, 4], atol=0.015)
    np.testing.assert_allclose(TUSCANY.emergence_angle(table[:, 0], 0), angle, atol=0.0011)
    e, theta = np.radians(angle), table[:, 0] / 6367
    np.testing.assert_allclose(np.sin(2 * e - theta), 14.6531 * np.sin(theta))  # Equation [10].


def test_times_and_reception_limits():
    assert TUSCANY.vertical_time(10) == pytest.approx(1.9008, abs=1e-4)
    times = np.array([6.0051, 16.7871, 28.3804, 43.0837])
    np.testing.assert_allclose(TUSCANY.travel_time([30, 88, 150, 230], 10), times, atol=1e-4)
    np.testing.assert_allclose(TUSCANY.time_after_epicentre(30, 10), times[0] - 1.9008, atol=2e-4)
    np.testing.assert_allclose(
        TUSCANY.reception_limit([0, 10, 20]), [292.4, 265.7, 230.8], atol=0.05
    )
    assert np.isnan(TUSCANY.rays("Pg", 270 / KM_PER_DEGREE, 10).time)


def shoot(crust, depth, takeoff):
    """Integrate the ray equations in time: distance, time, emergence angle and deepest point."""
    r0 = crust.radius_km

    def speed(r):
        ratio = (crust.surface_velocity / crust.bottom_velocity) ** 2
        fraction = (r0**2 - r**2) / (r0**2 - (r0 - crust.thickness_km) ** 2)
        return crust.surface_velocity / np.sqrt(1 - (1 - ratio) * fraction)

    def slopes(_, state):
        r, _, i = state
        v, gradient = speed(r), (speed(r + 1e-3) - speed(r - 1e-3)) / 2e-3
        return [-v * np.cos(i), v * np.sin(i) / r, np.sin(i) * (v / r - gradient)]

    def surface(_, state):
        return state[0] - r0

    surface.terminal, surface.direction = True, 1
    start = [r0 - depth, 0, np.radians(takeoff)]
    path = solve_ivp(
        slopes, (0, 500), start, events=surface, rtol=1e-11, atol=1e-11, dense_output=True
    )
    lowest = path.sol(np.linspace(0, path.t[-1], 4000))[0].min()
    return path.y[1, -1] * r0, path.t[-1], np.degrees(path.y[2, -1]) - 90, r0 - lowest


@pytest.mark.parametrize("crust", [TUSCANY, MarcelliCrust(4.5, 6.5, 20), MarcelliCrust(6, 6, 35)])
def test_closed_forms_follow_numerical_ray_tracing(crust):
    rng = np.random.default_rng(3)
    for depth, takeoff in [*rng.uniform([1, 95], [15, 175], (5, 2)), (3, 89.0), (3, 88.5)]:
        distance, time, emergence, deepest = shoot(crust, depth, takeoff)
        ray = crust.rays("Pg", distance / KM_PER_DEGREE, depth)
        assert ray.time == pytest.approx(time, abs=1e-4)
        assert ray.takeoff == pytest.approx(takeoff, abs=1e-3)
        assert crust.emergence_angle(distance, depth) == pytest.approx(emergence, abs=1e-3)
        assert crust.deepest_point(distance, depth) == pytest.approx(deepest, abs=1e-3)
        assert crust.rays("S", distance / KM_PER_DEGREE, depth).time == pytest.approx(
            time * 3**0.5, abs=1e-3
        )


def test_under_a_steep_gradient_the_limit_is_the_farthest_ray():
    crust = MarcelliCrust(3.0, 6.5, 10)
    farthest = max(shoot(crust, 2.0, takeoff)[0] for takeoff in np.arange(44.0, 56.0))
    assert crust.reception_limit(2.0) == pytest.approx(farthest, abs=0.02)


def test_names_definitions_and_bad_values():
    assert load_model("Tuscany-1942") is TUSCANY
    assert load_model("marcelli:5.2/5.6/30") == load_model(TUSCANY.definition) == TUSCANY
    for text in ("marcelli:5.6/5.2/30", "marcelli:5.2/5.6/0", "marcelli:5.2", "marcelli:nan/5/5"):
        with pytest.raises(CaloiError):
            load_model(text)
