"""Labels that offer a choice, a doubt or nothing; vague readings; and fitted clocks."""

import io

import numpy as np
import obspy
import pytest
from hypothesis import given, settings, strategies

import obspy_caloi as caloi
from obspy_caloi.conventions import get_extra, station_name
from obspy_caloi.core.findings import duration
from obspy_caloi.events.findings import finding_of
from obspy_caloi.events.ledger import pick_uses
from obspy_caloi.geodesy import KM_PER_DEGREE, distance_azimuth
from obspy_caloi.stations import place_picks

pytestmark = pytest.mark.filterwarnings("ignore::obspy_caloi.CaloiWarning")


def example(name):
    catalog, inventory = caloi.load_example(name)
    return catalog[0], inventory


def apart_km(one, other):
    places = one.latitude, one.longitude, other.latitude, other.longitude
    return KM_PER_DEGREE * distance_azimuth(*places)[0]


def arrival_of(origin, pick):
    return next((a for a in origin.arrivals if a.pick_id == pick.resource_id), None)


def at_basel(event):
    return [pick for pick in event.picks if station_name(pick) == "Basel"]


@pytest.mark.parametrize("label", ["P/PKP", "PKP/P", "P?", "(P)", None])
def test_argentina_with_every_p_written_otherwise(label):
    event, inventory = example("argentina_1950")
    plain = caloi.locate(event, inventory, prefer=False)
    for arrival in event.origins[0].arrivals:
        arrival.phase = label or ""
    for pick in event.picks:
        pick.phase_hint = label
    origin = caloi.locate(event, inventory)
    assert apart_km(origin, plain) < 10 and abs(origin.depth - plain.depth) < 15e3
    assert [a.phase for a in origin.arrivals] == [a.phase for a in plain.arrivals]
    assert not any(get_extra(arrival, "finding") == "phase" for arrival in origin.arrivals)


@pytest.mark.parametrize(("label", "finding"), [("Pg/Sg", None), (None, None), ("Pg?", "phase")])
def test_a_later_reading_is_identified_whatever_its_label_leaves_open(label, finding):
    event, inventory = example("lake_constance_1935")
    later = at_basel(event)[1]
    later.phase_hint = label
    arrival = arrival_of(caloi.locate(event, inventory), later)
    assert arrival.phase in ("S", "Sg") and arrival.time_weight > 0.3
    assert get_extra(arrival, "finding") == finding


def test_a_time_with_no_label_that_fits_nothing_is_no_error():
    event, inventory = example("lake_constance_1935")
    plain = caloi.locate(event, inventory)
    coda = at_basel(event)[1].copy()
    coda.resource_id, coda.phase_hint, coda.time = "smi:local/coda", None, coda.time + 47
    event.picks.append(coda)
    origin = caloi.locate(event, inventory)
    assert arrival_of(origin, coda) is None and apart_km(origin, plain) < 1
    assert pick_uses(event)[-1].reason == "no phase name"


@pytest.mark.parametrize("uncertainty_s", [100, 3000, 1e9])
@pytest.mark.parametrize("which", [0, 1])
def test_a_very_vague_reading_is_no_error(uncertainty_s, which):
    event, inventory = example("lake_constance_1935")
    vague = at_basel(event)[which]
    vague.time, vague.time_errors.uncertainty = vague.time + 8, uncertainty_s
    origin = caloi.locate(event, inventory)
    assert not any(map(finding_of, origin.arrivals))
    event.picks.remove(vague)
    assert apart_km(origin, caloi.locate(event, inventory)) < 1


def test_two_readings_under_a_fitted_clock_weigh_as_one_interval():
    event, inventory = example("lake_constance_1935")
    first, later = at_basel(event)
    first.time, later.time = first.time + 23, later.time + 23.6
    origin = caloi.locate(event, inventory)
    p, s = arrival_of(origin, first), arrival_of(origin, later)
    assert p.time_correction == s.time_correction == pytest.approx(23, abs=1)
    assert p.time_residual * s.time_residual < 0
    assert 0.7 < p.time_weight + s.time_weight <= 1.001
    assert pick_uses(event)[event.picks.index(first)][:2] == ("used", "interval only")


@settings(derandomize=True, max_examples=60)
@given(strategies.floats(-6, 7))
def test_no_error_is_printed_as_zero(exponent):
    number = duration(-(10.0**exponent)).removeprefix("under ").split()[0]
    assert float(number) > 0


@pytest.mark.parametrize(
    ("travel_s", "said", "longitude"),
    [(456, "fits the list", 40), (730, "its time fits", 80), (600, "do not decide", 80)],
)
def test_the_time_decides_between_a_list_and_a_printed_distance(travel_s, said, longitude):
    start = obspy.UTCDateTime(1967, 1, 30)
    page = (
        f"# origin_time: {start}\n# origin_latitude: 0\n# origin_longitude: 0\n"
        f"station,phase,time,distance_deg,azimuth\nONE,P,{start + travel_s},80,90\n"
    )
    listed = caloi.read_stations(io.StringIO("station,latitude,longitude\nONE,0,40\n"))
    placement = place_picks(caloi.read_bulletin(io.StringIO(page))[0], listed)
    assert said in placement.notes[0]
    assert np.round([site.longitude for site in placement.sites.values()]) == [longitude]
