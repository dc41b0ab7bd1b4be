"""Foci above sea level, and sensors on summits, in boreholes and on the sea floor."""

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from obspy_caloi import CaloiError, load_model
from obspy_caloi.geodesy import KM_PER_DEGREE
from obspy_caloi.traveltimes import LayeredModel

# With a layer above sea level, and slow rock under fast.
CRUST = LayeredModel((-3, -1, 1, 3, 6), (3.0, 4.0, 6.0, 4.5, 6.5), (1.7, 2.3, 3.5, 2.6, 3.7))


def ends(seed, count, farthest_km, deepest_km):
    """Distances in km, focal depths and elevations."""
    rng = np.random.default_rng(seed)
    distance = farthest_km * rng.uniform(0, 1, count) ** 2
    return distance, rng.uniform(-3, deepest_km, count), rng.uniform(-4, 4, count)


def least_time(model, distance_km, depth_km, sensor_km, nodes=161):
    """The shortest path through points on every interface, which knows nothing of rays."""
    levels = np.unique([*model.tops_km[1:], depth_km, sensor_km])
    x, index = np.linspace(0, distance_km, nodes), np.arange(nodes)
    speed = np.array(model.vp)[np.searchsorted(model.tops_km[1:], [-99, *levels], "right")]
    one, other = (grid.ravel() for grid in np.meshgrid(index, index))
    links = []
    for n in range(len(levels)):
        along = np.diff(x) / max(speed[n], speed[n + 1])
        links.append((n * nodes + index[:-1], n * nodes + index[1:], along))
        if n:
            across = np.hypot(x[one] - x[other], levels[n] - levels[n - 1]) / speed[n]
            links.append(((n - 1) * nodes + one, n * nodes + other, across))
    start, end, time = map(np.concatenate, zip(*links, strict=True))
    graph = coo_array((time, (start, end)), shape=(len(levels) * nodes,) * 2).tocsr()
    source, sensor = np.searchsorted(levels, [depth_km, sensor_km]) * nodes
    return dijkstra(graph, directed=False, indices=source)[sensor + nodes - 1]


def test_layers_give_the_least_time_between_any_two_depths():
    cases = [*zip(*ends(0, 25, 30, 8), strict=True), (12.0, 3.5, -3.4), (9.0, 1.0, -1.0)]
    for distance, depth, elevation in cases:
        ours = CRUST.rays("P", distance / KM_PER_DEGREE, depth, elevation).time
        assert ours == pytest.approx(least_time(CRUST, distance, depth, -elevation), abs=0.003)


@pytest.mark.parametrize(
    "model, s_per_km", [(CRUST, 1e-4), ("ak135", 0.004), ("tuscany-1942", 0.004)]
)
def test_derivatives_are_the_slopes_of_the_times_at_any_height(model, s_per_km):
    model, step = load_model(model), 1e-4
    distance, depth, elevation = ends(1, 400, 200, 25)
    ray, farther, deeper = (
        model.rays("P", (distance + dx) / KM_PER_DEGREE, depth + dz, elevation)
        for dx, dz in ((0, 0), (step, 0), (0, step))
    )
    across = (farther.time - ray.time) / step - ray.slowness / KM_PER_DEGREE
    down = (deeper.time - ray.time) / step - ray.depth_derivative
    assert np.percentile(np.abs([across, down]), 90, axis=1).max() < s_per_km


@pytest.mark.parametrize("model", ["ak135", "layers:0/5.8/3.46"])
def test_rays_in_uniform_rock_are_straight(model):
    distance, depth, elevation = ends(2, 500, 12, 8)
    distance[:20], depth[10:30] = 0, 0
    ray = load_model(model).rays("S", distance / KM_PER_DEGREE, depth, elevation)
    rise = depth + elevation
    np.testing.assert_allclose(ray.time, np.hypot(distance, rise) / 3.46, atol=0.01)
    np.testing.assert_allclose(ray.takeoff, np.degrees(np.arctan2(distance, -rise)), atol=1)


def test_a_continued_global_model_agrees_with_its_crust_as_layers():
    layers = load_model("layers:0/5.8/3.46,20/6.5/3.85,35/8.04/4.48")
    distance, depth, elevation = ends(3, 2000, 250, 34)
    moves = []
    for model in (layers, load_model("ak135")):
        ray = model.rays("P", distance / KM_PER_DEGREE, depth, elevation)
        level = model.rays("P", distance / KM_PER_DEGREE, np.maximum(depth, 0))
        moves.append(np.array([ray.time - level.time, ray.takeoff - level.takeoff]))
    seconds, degrees = np.percentile(np.abs(moves[0] - moves[1]), 95, axis=1)
    assert seconds < 0.03 and degrees < 1.5


def test_the_first_arrival_does_not_jump_where_its_branches_cross():
    time = load_model("ak135").rays("P", np.arange(80, 220, 0.1) / KM_PER_DEGREE, 5, 3.0).time
    assert np.abs(np.diff(time)).max() < 0.03


def test_a_converted_phase_climbs_the_mountain_as_the_wave_that_arrives():
    model = load_model("ak135")
    for phase, velocity in (("SKPdf", 5.8), ("PKSdf", 3.46)):
        low, high = model.rays(phase, 170, 10, [0, 3]).time
        assert high - low == pytest.approx(3 / velocity, abs=0.005)


def test_a_sea_is_accepted_and_no_ray_crosses_it():
    sea, rock = load_model("layers:0/1.5/0,3.5/5.5/3.2"), load_model("layers:0/5.5/3.2")
    assert (sea.sea_floor_km, rock.sea_floor_km) == (3.5, None)
    assert sea.surface_velocities == (5.5, 3.2)
    assert load_model(sea.definition) == sea
    for phase in "PS":
        np.testing.assert_allclose(*(m.rays(phase, 0.1, 6, [-4, -3, 0.2]) for m in (sea, rock)))


@pytest.mark.parametrize("layers", ["0/1.5/0", "0/5.5/0,9/6/3.5", "0/5/3,2/1.5/0,4/6/3.5"])
def test_vs_of_zero_is_refused_where_it_is_no_sea(layers):
    with pytest.raises(CaloiError, match="Only a sea on top"):
        load_model(f"layers:{layers}")
