"""What must not matter to a location or a relocation."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import error_km, semi_major_km
from scenes import draw, make

import obspy_caloi as caloi

SEEDS = st.integers(0, 999)


def few(examples):
    return settings(max_examples=examples, derandomize=True, deadline=None, database=None)


def scene_of(seed, events=1):
    scene = draw(seed)
    scene = scene._replace(width_km=min(scene.width_km, 10_000))  # No station is in the shadow.
    return make(
        scene._replace(events=events, stations=min(max(scene.stations, 7), 14), model="ak135")
    )[:2]


def assert_alike(one, other, turn_deg=0.0, later_s=0.0):
    """Within half the standard errors, which is how well the posterior's sample fixes a focus."""
    error = semi_major_km(one) / 2.146
    assert error_km(one, other.latitude, other.longitude - turn_deg) < error / 2
    assert abs(one.depth - other.depth) <= one.depth_errors.uncertainty / 2
    assert abs(other.time - later_s - one.time) <= one.time_errors.uncertainty / 2 + 0.001


def turn(inventory, degrees):
    for station in inventory[0]:
        station.longitude = (station.longitude + degrees + 180) % 360 - 180


@few(6)
@given(SEEDS, st.randoms(use_true_random=False))
def test_the_order_of_the_readings(seed, random):
    (event,), inventory = scene_of(seed)
    first = caloi.locate(event.copy(), inventory)
    random.shuffle(event.picks)
    second = caloi.locate(event, inventory)
    assert (first.latitude, first.depth, first.time) == (second.latitude, second.depth, second.time)


@few(8)
@given(SEEDS, st.floats(-1e5, 1e5), st.floats(-180, 180))
def test_a_shift_in_time_and_a_turn_about_the_axis(seed, seconds, degrees):
    (event,), inventory = scene_of(seed)
    first = caloi.locate(event.copy(), inventory)
    for pick in event.picks:
        pick.time += seconds
    turn(inventory, degrees)
    assert_alike(first, caloi.locate(event, inventory), degrees, seconds)


@few(2)
@given(SEEDS, st.floats(-180, 180))
def test_nor_do_they_or_a_millisecond_matter_to_a_relocation(seed, degrees):
    events, inventory = scene_of(seed, 5)
    first = caloi.relocate(events.copy(), inventory).outcomes
    events[0].picks[0].time += 0.001
    for pick in (pick for event in events for pick in event.picks):
        pick.time += 1000.5
    turn(inventory, degrees)
    second = caloi.relocate(events[::-1], inventory).outcomes[::-1]
    assert np.all([outcome.origin is not None for outcome in first])
    for one, other in zip(first, second, strict=True):
        assert_alike(one.origin, other.origin, degrees, 1000.5)
