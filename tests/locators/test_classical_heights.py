"""The papers' locators on mountains, in boreholes, on the sea floor, and with many stations."""

import tracemalloc

import numpy as np
import pytest
from obspy import UTCDateTime

import obspy_caloi as caloi
from obspy_caloi.geodesy import LocalPlane
from obspy_caloi.locators.radical_axis import radical_centre
from obspy_caloi.locators.readings import Readings

VP, VS = 5.5, 3.2
PLANE = LocalPlane(37.75, 15.0)
METHODS = {
    "radical-axis": caloi.RadicalAxis(k=VP * VS / (VP - VS)),
    "joint-velocity": caloi.JointVelocity(),
    "caloi-peronaci": caloi.CaloiPeronaci(model=f"layers:0/{VP}/{VS}"),
}
AZIMUTHS = np.radians([10, 140, 260, 70, 200, 320, 105, 235])
RADII = np.array([0.5, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0, 9.0])
# The network's size as a multiple of RADII, the stations' elevations and the depth, in km.
SCENES = {
    "volcano": (1.0, [3.2, 2.9, 2.8, 2.4, 2.1, 1.8, 1.4, 1.0], -2.0),
    "boreholes": (1.0, [-2.4, 0.3, -1.2, 0.3, -0.4, 0.3, -0.3, 0.3], 4.5),
    "sea floor": (2.0, [-4.0, -4.1, -3.9, -4.0, -4.2, -3.8, -4.0, -4.0], 6.0),
    "mine": (0.05, [0.0] * 8, 0.3),
}


def straight_rays(x, y, elevation_km, depth_km):
    """Exact Pg and Sg from the plane's origin, stated as good to 2 ms."""
    count, elevation_km = len(x), np.array(elevation_km)
    length = np.sqrt(x**2 + y**2 + (depth_km + elevation_km) ** 2)
    latitude, longitude = np.array([PLANE.unproject(*place) for place in zip(x, y, strict=True)]).T
    return Readings(
        pick_ids=tuple(map(str, range(2 * count))),
        labels=("Pg", "Sg") * count,
        time=np.outer(length, [1 / VP, 1 / VS]).ravel(),
        uncertainty=np.full(2 * count, 0.002),
        station=np.arange(count).repeat(2),
        names=tuple(f"S{number}" for number in range(count)),
        latitude=latitude,
        longitude=longitude,
        elevation_m=1000 * elevation_km,
        clockless=np.zeros(count, dtype=bool),
        bulletin_order=np.arange(count),
        reference=UTCDateTime(2021, 3, 4),
    )


def network(scale, elevation_km, depth_km):
    x, y = scale * RADII * np.sin(AZIMUTHS), scale * RADII * np.cos(AZIMUTHS)
    return straight_rays(x, y, elevation_km, depth_km)


def miss_km(solution):
    return np.hypot(*PLANE.project(solution.latitude, solution.longitude))[0]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scene", SCENES)
def test_exact_times_give_the_focus_at_any_height(scene, method):
    solution, depth_km = METHODS[method].solve(network(*SCENES[scene])), SCENES[scene][2]
    assert miss_km(solution) < 0.02
    assert solution.depth.km == pytest.approx(depth_km, abs=0.05)
    assert solution.depth.interval[0] < depth_km < solution.depth.interval[1]
    assert solution.time == pytest.approx(0, abs=0.01)
    assert not solution.warnings


@pytest.mark.parametrize("method", METHODS)
def test_a_focus_above_its_nearest_sensors_stays_in_the_depth_interval(method):
    solution = METHODS[method].solve(network(1.0, [-2.4, -2.4, -2.3, -2.4, -2.4, 0, -2.4, 0], 1.0))
    assert solution.depth.interval[0] <= 1.0 <= solution.depth.interval[1]


def test_no_focus_lies_above_the_highest_station_or_in_the_sea():
    in_air = METHODS["caloi-peronaci"].solve(network(1.0, SCENES["volcano"][1], -6.0))
    assert in_air.depth.km >= -3.2
    sea = caloi.CaloiPeronaci(model=f"layers:0/1.5/0,3.5/{VP}/{VS}")
    assert sea.solve(network(2.0, SCENES["sea floor"][1], 4.1)).depth.interval[0] >= 3.5


def test_a_k_that_the_intervals_contradict_is_named_and_widens_the_errors():
    solution = caloi.RadicalAxis(k=11).solve(network(4.0, [0.0] * 8, 6.0))
    assert any("fit k = 7.7 km/s, not 11" in warning for warning in solution.warnings)
    assert solution.depth.interval[0] < 6.0 < solution.depth.interval[1]


@pytest.mark.parametrize("pairing", ["all", "reference", "consecutive"])
def test_the_gain_is_the_derivative_of_the_radical_centre(pairing):
    x, y, seconds = np.random.default_rng(0).uniform(
        [[-90], [-90], [5]], [[90], [90], [20]], (3, 6)
    )
    centre = radical_centre(x, y, seconds, 8.0, pairing)
    moved = [radical_centre(x, y, seconds, 8.0, pairing, relief=one)[:2] for one in np.eye(6)]
    np.testing.assert_allclose(np.subtract(moved, centre[:2]).T, centre.gain, atol=1e-9)


@pytest.mark.parametrize("method", [*METHODS.values(), caloi.RadicalAxis(pairing="reference")])
def test_memory_grows_only_with_the_readings(method):
    x, y = np.random.default_rng(1).uniform(-60, 60, (2, 3000))
    x[0] = 70  # clear of the others' meridians
    readings = straight_rays(x, y, 0 * x, 9.0)
    tracemalloc.start()
    try:
        solution = method.solve(readings)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert miss_km(solution) < 10
    assert peak < 8 * len(x) ** 2  # one matrix of stations by stations
