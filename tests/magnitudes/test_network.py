"""The network's value, wrong amplitudes, and what the event holds afterwards."""

import io

import numpy as np
import obspy
import pytest
from amplitude_events import START, quake
from magnitudes import differences, tunisia
from obspy.core.event import Magnitude, Origin, OriginUncertainty

import obspy_caloi as caloi
from obspy_caloi.io import event_xml
from obspy_caloi.magnitudes import amplitude_findings, own_magnitudes, unused_amplitudes
from obspy_caloi.magnitudes.network import network_value

SCATTER = (0.1, -0.2, 0.0, 0.15, -0.1, 0.05, -0.05)


def network(*residuals, **more):
    """Stations at which Ms_20 is 6.62 plus a residual."""
    wave = {"at": 100, "period": 20, "phase": "LR"} | more
    return [wave | {"nm": 20_000 * 10**residual} for residual in residuals]


@pytest.mark.parametrize(
    "power, said",
    [(3, "1000 times too large"), (-3, "1000 times too small"), (1, "10 times too large")],
)
def test_a_power_of_ten_is_named_and_set_aside(power, said):
    event, stations = quake(*network(power, *SCATTER))
    magnitude = caloi.estimate_magnitudes(event, stations)[0]
    assert magnitude.mag == pytest.approx(6.62, abs=0.02) and magnitude.station_count == 7
    assert [c.weight for c in magnitude.station_magnitude_contributions] == [0] + [1] * 7
    document = io.BytesIO()
    obspy.Catalog([event]).write(document, format="QUAKEML", validate=True)
    (finding,) = amplitude_findings(obspy.read_events(io.BytesIO(document.getvalue()))[0])
    assert (finding.station, finding.power, finding.likely) == ("S0", power, True)
    assert said in unused_amplitudes(event)[finding.amplitude_id]


def test_a_wrong_component_does_not_condemn_the_other():
    pair = [r | {"station": "A", "channel": c} for r, c in zip(network(3, 0), "NE", strict=True)]
    event, stations = quake(*pair, *network(*SCATTER, channel="E"))
    caloi.estimate_magnitudes(event, stations)
    assert [(f.station, f.component) for f in amplitude_findings(event)] == [("A", "N")]
    assert event.station_magnitudes[1].mag == 6.77


def test_two_stations_that_disagree_give_a_wide_error_unless_the_bulletin_decides():
    event, stations = quake(*network(0, -3))
    assert caloi.estimate_magnitudes(event, stations)[0].mag_errors.uncertainty > 1
    event.magnitudes.append(Magnitude(mag=6.8))
    assert caloi.estimate_magnitudes(event, stations)[0].mag == 6.62


def test_a_whole_column_in_the_wrong_unit_does_not_pass_in_silence():
    event, stations = quake(*network(*np.add(SCATTER, -3)))
    event.magnitudes.append(Magnitude(mag=6.6))
    with pytest.warns(caloi.CaloiWarning, match="Check the unit"):
        caloi.estimate_magnitudes(event, stations)
    with pytest.warns(caloi.CaloiWarning, match="no magnitude.*Ms_20 10.6.*check their unit"):
        assert not caloi.estimate_magnitudes(*quake(*network(*np.add(SCATTER, 4))))


@pytest.mark.parametrize("count", [1, 3, 8, 40])
def test_the_standard_error_holds_two_thirds(count):
    draws = np.random.default_rng(count).normal(5, 0.3, (1000, count))
    values, errors = np.transpose([network_value(row) for row in draws])
    assert 0.62 < np.mean(abs(values - 5) < errors) < 0.75


def test_a_new_origin_changes_the_magnitude_and_its_error():
    event, stations = quake(*network(*SCATTER, at=40))
    before = caloi.estimate_magnitudes(event, stations)[0]
    moved = Origin(time=START, latitude=0, longitude=20, depth=1e4)
    moved.origin_uncertainty = OriginUncertainty(horizontal_uncertainty=500e3)
    event.origins.append(moved)
    event.preferred_origin_id = moved.resource_id
    after = caloi.estimate_magnitudes(event, stations)[0]
    assert after.mag - before.mag == pytest.approx(1.66 * np.log10(30 / 40), abs=0.011)
    # 500 km in 30° is 15 % of the distance, and 0.11 in magnitude.
    expected = np.hypot(before.mag_errors.uncertainty, 0.11)
    assert after.mag_errors.uncertainty == pytest.approx(expected, abs=0.015)
    assert event.preferred_magnitude() is after and after.origin_id == moved.resource_id
    assert len(event.magnitudes) == 2 and len(event.station_magnitudes) == len(SCATTER)


def test_others_results_stay_and_a_second_run_adds_nothing():
    event, stations = quake(*network(*SCATTER), {"at": 5, "nm": 1})
    event.magnitudes.append(Magnitude(mag=6.5, magnitude_type="MS"))
    before = event.copy()
    ours = caloi.estimate_magnitudes(event, stations)
    assert event.preferred_magnitude_id is None and own_magnitudes(event) == ours
    assert (event.amplitudes, event.picks) == (before.amplitudes, before.picks)
    assert event.magnitudes[0] == before.magnitudes[0]
    once = event_xml(event)
    caloi.estimate_magnitudes(event, stations)
    assert event_xml(event) == once


def test_no_origin_is_refused():
    event, stations = quake(*network(0))
    event.origins = []
    with pytest.raises(caloi.TooFewReadings, match="Locate the event first"):
        caloi.estimate_magnitudes(event, stations)


def test_nordic_amplitudes_give_the_agencys_ml(data):
    (event,) = caloi.read_bulletin(data / "programs" / "seisan" / "select.out")
    published = next(m.mag for m in event.magnitudes if m.magnitude_type == "ML")
    (ours,) = caloi.estimate_magnitudes(event)
    assert (ours.magnitude_type, ours.station_count) == ("ML", 7)
    # The agency's scale has Norway's weaker attenuation, and so is lower at these distances.
    assert 0 < ours.mag - published < 0.6


def test_the_iscs_magnitudes_of_tunisia(data):
    events = [pair for pair in tunisia(data) if pair[1]]
    for event, _ in events:
        caloi.estimate_magnitudes(event)
    for ours, theirs, least in (("mb", "mb", 30), ("Ms_20", "MS", 6)):
        gaps = abs(differences(events, ours, theirs))
        assert len(gaps) >= least and np.median(gaps) <= 0.06 and np.mean(gaps <= 0.2) >= 0.85
