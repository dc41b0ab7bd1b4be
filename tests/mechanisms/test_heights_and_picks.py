"""Rays that know their ends' heights, channels that point down, and picks that do not count."""

import io

import numpy as np
import obspy
import pytest
from mechanisms import p_amplitude, synthetic_event
from obspy.core.event import Catalog, Event, Origin, Pick, WaveformStreamID
from obspy.core.inventory import Channel, Inventory, Network, Station

import obspy_caloi as caloi
from obspy_caloi.conventions import get_extra, get_number, method_id, set_extra
from obspy_caloi.geodesy import KM_PER_DEGREE, destination
from obspy_caloi.mechanisms import FirstMotion, focal_mechanism, kagan_angle, signs_used

PLANE, ROCK = (40, 60, -80), "layers:0/5/2.9"
START = obspy.UTCDateTime(2021, 3, 4)


def under_a_mountain(depth_km, lowest_km=2.0, upside_down=()):
    """An event, its 40 stations up to 1.5 km above the lowest, and the rays' take-offs."""
    rng = np.random.default_rng(0)
    km, azimuth, height = rng.uniform([0.5, 0, lowest_km], [9, 360, lowest_km + 1.5], (40, 3)).T
    takeoff = np.degrees(np.arctan2(km, -(depth_km + height)))
    origin = Origin(time=START, latitude=46, longitude=8, depth=1000 * depth_km)
    origin.depth_errors.uncertainty = 200
    event, stations = Event(origins=[origin]), []
    for n, place in enumerate(zip(*destination(46, 8, km / KM_PER_DEGREE, azimuth), strict=True)):
        code, turned = f"S{n:02}", n in upside_down
        channel = Channel("HHZ", "", *place, 1000 * height[n], 0, dip=90 if turned else -90)
        stations.append(Station(code, *place, 1000 * height[n], channels=[channel]))
        up = (p_amplitude(PLANE, azimuth[n], takeoff[n]) > 0) != turned
        event.picks.append(
            Pick(
                time=START + 2,
                phase_hint="P",
                polarity="positive" if up else "negative",
                waveform_id=WaveformStreamID("XX", code, "", "HHZ"),
            )
        )
    return event, Inventory([Network("XX", stations)]), takeoff


@pytest.mark.parametrize("model", [ROCK, "ak135"])
@pytest.mark.parametrize("depth_km, lowest_km", [(0.5, 2.0), (-2.5, 2.0), (3.0, -4.0)])
def test_take_offs_know_the_heights_of_focus_and_station(depth_km, lowest_km, model):
    event, inventory, takeoff = under_a_mountain(depth_km, lowest_km)
    mechanism = focal_mechanism(event, inventory, model=model)
    signs = signs_used(mechanism)
    assert [sign.takeoff for sign in signs] == pytest.approx(takeoff, abs=1)
    assert kagan_angle(mechanism, PLANE) < get_number(mechanism, "uncertainty_deg")
    assert sum(not sign.agrees for sign in signs) <= 2


def test_a_later_run_without_stations_keeps_their_heights():
    event, inventory, _ = under_a_mountain(0.5)
    first, stream = focal_mechanism(event, inventory, model=ROCK), io.BytesIO()
    Catalog([event]).write(stream, format="QUAKEML", validate=True)
    again = obspy.read_events(io.BytesIO(stream.getvalue()))[0]
    assert focal_mechanism(again, model=ROCK).resource_id == first.resource_id


def test_verticals_that_point_down_are_named_until_they_are_reversed():
    event, inventory, _ = under_a_mountain(5.0, upside_down=(3, 17))
    with pytest.warns(caloi.CaloiWarning, match="S03, S17 point down.*--reverse S03 --reverse S17"):
        focal_mechanism(event, inventory, model=ROCK)
    mechanism = focal_mechanism(event, inventory, model=ROCK, reverse=["S03", "S17"])
    assert not any("point down" in note.text for note in mechanism.comments)


def test_the_origin_of_a_relocation_gives_its_model():
    event, inventory, takeoff = under_a_mountain(-1.0)
    event.origins[0].method_id = method_id("relocation")
    set_extra(event.origins[0], model="crust.csv", model_definition=ROCK)
    mechanism = focal_mechanism(event, inventory)
    assert get_extra(mechanism, "model") == "crust.csv"
    assert [sign.takeoff for sign in signs_used(mechanism)] == pytest.approx(takeoff, abs=0.5)


def first_sign(*others):
    """The sign used at a station whose analyst read a compression, once other picks are added."""
    event = synthetic_event(PLANE, 12, np.random.default_rng(0))
    own = event.picks[0]
    own.polarity, own.evaluation_mode = "positive", "manual"
    for delay, channel, values in others:
        if delay is None:
            own.polarity = values
            continue
        stream = WaveformStreamID("", "S000", channel_code=channel)
        event.picks.append(
            Pick(time=own.time + delay, phase_hint="P", waveform_id=stream, **values)
        )
        arrival = event.origins[0].arrivals[0].copy()
        arrival.pick_id = event.picks[-1].resource_id
        event.origins[0].arrivals.append(arrival)
    signs = signs_used(focal_mechanism(event))
    return next((sign.polarity for sign in signs if sign.station == "S000"), None)


DOWN = {"polarity": "negative"}
PICKER = DOWN | {"evaluation_mode": "automatic"}


@pytest.mark.parametrize(
    "others, sign",
    [
        ([(0.1, "Z", DOWN)], None),
        ([(0.1, "Z", DOWN | {"evaluation_status": "rejected"})], 1),
        ([(0.1, "Z", PICKER)], 1),
        ([(-8.0, "Z", PICKER)], 1),
        ([(0.1, "Z", PICKER), (None, "", None)], -1),
        ([(-8.0, "Z", PICKER), (None, "", None)], None),
        ([(0.1, "Z", PICKER), (None, "", "undecidable")], None),
        *(([(0.0, channel, DOWN)], 1) for channel in ("N-S", "E.", "NW", "HH2")),
    ],
)
def test_rejected_superseded_and_horizontal_signs_do_not_count(others, sign):
    assert first_sign(*others) == sign


def test_every_setting_is_a_keyword():
    event = synthetic_event(PLANE, 60, np.random.default_rng(1))
    by_keyword = focal_mechanism(event, fault_plane=45, wrong_fraction=0.05)
    assert by_keyword == focal_mechanism(event, None, FirstMotion(None, (), 45, 0.05))
    assert by_keyword.nodal_planes.preferred_plane
    with pytest.raises(caloi.CaloiError, match=r"no setting modle\. Give model, reverse"):
        focal_mechanism(event, modle="jb")


def test_rival_families_are_stated_by_their_probabilities(example):
    event, inventory = example("argentina_1950")
    focal_mechanism(event, inventory)
    assert len(event.focal_mechanisms) > 1
    for mechanism in event.focal_mechanisms:
        text = mechanism.comments[0].text
        wrong = sum(not sign.agrees for sign in signs_used(mechanism))
        assert f"{100 * get_number(mechanism, 'probability'):.0f} % of the probability" in text
        assert f"misfits {wrong} of the signs. Family" in text and "equally" not in text
