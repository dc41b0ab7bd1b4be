"""What holds for every locator: on synthetic events, on bad input, and in the QuakeML."""

import io
import random

import numpy as np
import obspy
import pytest
from local_events import AROUND, LOCAL, NAMES, local_event
from obspy.core.event import Catalog
from obspy.taup import TauPyModel
from reference import error_km, inside_ellipse
from synthetic import ORIGIN_TIME, anywhere, build

import obspy_caloi as caloi
from obspy_caloi.conventions import get_extra, get_number
from obspy_caloi.geodesy import destination

PLACES = [
    (10.0, 179.95),
    (-89.9, 30.0),
    (90.0, 0.0),
    *(anywhere(np.random.default_rng(n)) for n in range(4)),
]


def quakeml(event):
    stream = io.BytesIO()
    Catalog([event], resource_id="smi:local/c").write(stream, "QUAKEML", validate=True)
    return stream.getvalue()


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("method", LOCAL, ids=NAMES)
def test_local_events_are_recovered_anywhere(method, place):
    origin = caloi.locate(*local_event(place), method)
    assert error_km(origin, *place) < 0.4
    assert origin.depth == pytest.approx(12_000, abs=1000)
    assert abs(origin.time - ORIGIN_TIME) < 0.15


@pytest.mark.parametrize("number", range(len(PLACES)))
def test_distant_events_are_recovered_anywhere(number):
    place, rng, taup = PLACES[number], np.random.default_rng(number), TauPyModel("jb")
    depth, stations, readings = rng.uniform(20, 650), [], []
    for code, distance in enumerate([3, 9, *rng.uniform(25, 95, 8)]):
        stations.append((f"S{code}", *destination(*place, distance, code * 137.5)))
        readings.append(
            (f"S{code}", "P", taup.get_travel_times(depth, distance, ["p", "P"])[0].time)
        )
    origin = caloi.locate(*build(stations, readings), "caloi-peronaci")
    assert error_km(origin, *place) < 0.5
    assert origin.depth / 1000 == pytest.approx(depth, abs=1)


@pytest.mark.parametrize("name", NAMES)
def test_order_does_not_matter(example, name):
    event, stations = example("lake_constance_1935")
    expected = caloi.locate(event.copy(), stations, name)
    for seed in range(3):
        random.Random(seed).shuffle(event.picks)
        random.Random(seed).shuffle(stations[0].stations)
        assert caloi.locate(event.copy(), stations, name) == expected


@pytest.mark.parametrize("name", NAMES)
def test_the_origin_is_full_and_valid_and_a_second_run_adds_nothing(example, name):
    event, stations = example("lake_constance_1935")
    before, twin = [pick.copy() for pick in event.picks], event.copy()
    origin = caloi.locate(event, stations, name)
    assert event.preferred_origin() is origin
    assert event.picks == before == twin.picks
    assert str(origin.method_id).endswith(name)
    assert origin.origin_uncertainty.confidence_level == 90
    assert origin.quality.used_station_count == 7
    assert 0 < origin.quality.azimuthal_gap < origin.quality.secondary_azimuthal_gap < 360
    for arrival in origin.arrivals:
        assert any(arrival.pick_id.get_referred_object() is pick for pick in event.picks)
        assert None not in (
            arrival.distance,
            arrival.azimuth,
            arrival.takeoff_angle,
            arrival.time_residual,
        )
    written = quakeml(event)
    again = obspy.read_events(io.BytesIO(written))[0]
    caloi.locate(again, stations, name)
    assert len(again.origins) == 1
    assert again.origins[0] == origin


def test_other_settings_add_an_origin_and_prefer_can_be_declined(example):
    event, stations = example("lake_constance_1935")
    first = caloi.locate(event, stations, caloi.RadicalAxis(k=8))
    caloi.locate(event, stations, caloi.RadicalAxis(k=8.0))
    caloi.locate(event, stations, caloi.RadicalAxis(k=8.1), prefer=False)
    assert len(event.origins) == 2
    assert event.preferred_origin_id == first.resource_id


@pytest.mark.parametrize(
    "method", [caloi.Robust, caloi.RadicalAxis, caloi.JointVelocity, caloi.CaloiPeronaci]
)
def test_a_fixed_depth_says_so(method):
    origin = caloi.locate(*local_event(), method(fix_depth_km=9))
    assert (origin.depth, origin.depth_type) == (9000, "operator assigned")
    assert error_km(origin, 45, 10) < 2
    for depth in (-10, 5000, float("nan")):
        with pytest.raises(caloi.CaloiError, match="-9 to 760"):
            method(fix_depth_km=depth)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "layout, said",
    [
        ([], "needs"),
        (AROUND[:2], "needs"),
        ([(0, 10), (0, 30), (180, 20), (180, 50), (0, 70)], "in a line"),
        ([(0, 10)] * 5, "needs|in a line"),
    ],
)
def test_a_refusal_names_the_event_and_leaves_it_untouched(name, layout, said):
    event, stations = local_event(layout=layout)
    if (name, said) == ("robust", "in a line"):
        # It answers with an ellipse that holds both sides of the line.
        assert inside_ellipse(caloi.locate(event, stations), 45, 10)
        return
    before = quakeml(event)
    with pytest.raises(caloi.CaloiError, match=f"^synthetic: .*({said})"):
        caloi.locate(event, stations, name)
    assert quakeml(event) == before


@pytest.mark.parametrize("name", NAMES)
def test_unknown_stations_are_named(name):
    event, stations = local_event()
    del stations[0].stations[-1]
    with pytest.warns(caloi.CaloiWarning, match="synthetic.*S6"):
        assert caloi.locate(event, stations, name).quality.used_station_count == 6
    with pytest.raises(caloi.CaloiError, match="S0") as caught:
        caloi.locate(local_event()[0], None, name)
    assert not isinstance(caught.value, caloi.TooFewReadings)


@pytest.mark.parametrize("method", LOCAL[:3], ids=NAMES[:3])
def test_s_before_p_is_set_aside_with_a_sentence(method):
    event, stations = local_event()
    event.picks[1].time -= 15
    origin = caloi.locate(event, stations, method)
    assert error_km(origin, 45, 10) < 0.5
    (arrival,) = (a for a in origin.arrivals if a.pick_id == event.picks[1].resource_id)
    assert arrival.time_weight == 0
    assert arrival.comments[0].text.startswith("S0: ")


@pytest.mark.parametrize("method", LOCAL[1:3], ids=NAMES[1:3])
def test_a_bad_clock_harms_neither_the_epicentre_nor_the_wadati_line(method):
    event, stations = local_event()
    for pick in event.picks[2:4]:
        pick.time += 40
    with pytest.warns(caloi.CaloiWarning, match="S1: times about 40 s late"):
        origin = caloi.locate(event, stations, method)
    assert abs(origin.time - ORIGIN_TIME) < 0.05
    assert get_number(origin, "vp") == pytest.approx(6, abs=0.02)


def test_the_least_stations_suffice():
    assert error_km(caloi.locate(*local_event(layout=AROUND[:5:2]), LOCAL[1]), 45, 10) < 0.05
    with pytest.warns(caloi.CaloiWarning, match="nothing to check"):
        origin = caloi.locate(*local_event(layout=AROUND[:4]), "joint-velocity")
    assert error_km(origin, 45, 10) < 0.1
    assert origin.origin_uncertainty.min_horizontal_uncertainty > 500


def test_only_the_printed_pairings_fail_on_a_meridian():
    event, stations = local_event(layout=[(0, 20), (180, 30), (90, 40), (270, 25)])
    assert error_km(caloi.locate(event, stations, LOCAL[1]), 45, 10) < 0.05
    with pytest.raises(caloi.CaloiError, match=r"meridian.*'all'"):
        caloi.locate(event, stations, caloi.RadicalAxis(pairing="reference"))


def test_joint_velocity_at_the_surface():
    origin = caloi.locate(*local_event(depth=0.0), "joint-velocity")
    assert origin.depth < 1000
    assert get_number(origin, "k") == pytest.approx(8.196, abs=0.01)


@pytest.mark.parametrize("name", NAMES)
def test_random_times_never_give_a_confident_origin(name):
    for seed in range(12):
        rng = np.random.default_rng(seed)
        event, stations = local_event(layout=rng.uniform([0, 10], [360, 100], (8, 2)))
        for pick in event.picks:
            pick.time = ORIGIN_TIME + rng.uniform(0, 30 if seed % 2 else 600)
        try:
            origin = caloi.locate(event, stations, name)
        except caloi.CaloiError:
            continue
        quakeml(event)
        doubted = any(
            w in c.text for c in origin.comments for w in ("poorly", "check", "unseen", "second")
        )
        assert doubted or origin.origin_uncertainty.max_horizontal_uncertainty > 20_000, seed


def test_unknown_methods_and_wrong_arguments(example):
    event, stations = example("lake_constance_1935")
    with pytest.raises(caloi.CaloiError, match="radical-axis"):
        caloi.locate(event, stations, "geiger")
    with pytest.raises(caloi.CaloiError, match=r"catalog\[0\]"):
        caloi.locate(Catalog([event]), stations)
    for slip, said in [
        (lambda: caloi.locate(event, "stations.csv"), "read_stations"),
        (lambda: caloi.locate(event, "joint-velocity"), "Inventory"),
        (lambda: caloi.locate(event, stations, caloi.Robust(model=TauPyModel())), "its name"),
        (lambda: caloi.reprocess("bulletin.csv", stations), "read_bulletin"),
        (lambda: caloi.reprocess(stations, Catalog([event])), "not Inventory"),
        (lambda: caloi.reprocess(event, stations, "robust"), "method="),
    ]:
        with pytest.raises(caloi.CaloiError, match=said):
            slip()
    assert get_extra(caloi.locate(event, stations), "model") == "ak135"
