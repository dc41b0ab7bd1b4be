"""What the locators are told of a pick beyond its time."""

import numpy as np
import pytest
from obspy.core.event import Arrival, Origin, WaveformStreamID

import obspy_caloi as caloi
from obspy_caloi.core.station_names import station_key
from obspy_caloi.events.extras import set_extra
from obspy_caloi.events.picks import bulletin_phases, standing_picks
from obspy_caloi.location.unpack import extract_readings

STATIONS = "station,network,latitude,longitude,uncertainty_km\nST01,XX,44,10,\nST02,XX,45,11,5\n"


@pytest.fixture
def unpacked(tmp_path):
    def unpack(*rows):
        header = "# date: 1950-01-01\nstation,phase,time,uncertainty,suspect"
        (tmp_path / "b.csv").write_text("\n".join([header, *rows]))
        (tmp_path / "s.csv").write_text(STATIONS)
        event = caloi.read_bulletin(tmp_path / "b.csv")[0]
        return extract_readings(event, caloi.read_stations(tmp_path / "s.csv"))

    return unpack


def test_choices_doubts_and_missing_labels(unpacked):
    labels = ["eP or PKP", "(S)", "SS?", "e", "?", "coda"]
    readings = unpacked(*(f"ST01,{label},10:0{n}:05,," for n, label in enumerate(labels)))
    assert readings.labels == ("P/PKP", "S", "SS", "", "", "coda")
    assert readings.doubtful.tolist() == [False, True, True, False, False, False]


def test_coarse_times_suspect_lines_and_rough_places(unpacked):
    readings = unpacked("ST01,P,10h02m,,", "ST01,S,10:03:07,30,", "ST02,P,10:02:30,,wrong O-C")
    assert readings.resolution.tolist() == [60, 0, 0]
    assert readings.suspect.tolist() == [False, False, True]
    assert readings.position_error_km.tolist() == [0, 5]
    plain = unpacked("ST01,P,10:02:00,,")
    assert plain.resolution is plain.suspect is plain.doubtful is plain.position_error_km is None


def test_all_spellings_of_a_station_share_its_clock(unpacked):
    spellings = ["ST01", "st01", "XX.ST01..HHZ", "xx.st01", "XX_ST01_00"]
    rows = [f"{name},P,10:00:0{n},," for n, name in enumerate(spellings)]
    assert len(set(map(station_key, spellings))) == 1
    for readings in (unpacked(*rows), unpacked(*reversed(rows))):
        assert (readings.names, len(readings.time)) == (("ST01",), 5)


def test_an_analyst_replaces_a_picker_under_another_spelling_and_without_a_hint(example):
    event, _ = example("lake_constance_1935")
    manual, automatic = event.picks = event.picks[:2]
    manual.evaluation_mode, automatic.evaluation_mode = "manual", "automatic"
    manual.waveform_id = WaveformStreamID("XX", "ST01")
    manual.phase_hint = None
    set_extra(manual, station_name="XX.ST01..HHZ")
    set_extra(automatic, station_name="st01")
    assert len(standing_picks(event)) == 2
    event.origins = [Origin(arrivals=[Arrival(pick_id=manual.resource_id, phase="Sg")])]
    assert standing_picks(event) == [manual]


def test_a_phase_that_only_an_arrival_of_a_second_origin_names(example):
    event, _ = example("lake_constance_1935")
    pick = event.picks[0]
    pick.phase_hint = None
    event.origins = [Origin(arrivals=[Arrival(pick_id=pick.resource_id, phase="P*")]), Origin()]
    assert bulletin_phases(event)[str(pick.resource_id)] == "Pb"


@pytest.mark.parametrize("percent", [None, 1e-300, 95])
def test_a_very_large_stated_uncertainty_stays_a_number(example, percent):
    event, stations = example("lake_constance_1935")
    event.picks[0].time_errors.uncertainty = np.finfo(float).max
    event.picks[0].time_errors.confidence_level = percent
    assert extract_readings(event, stations).uncertainty.max() == 86400
