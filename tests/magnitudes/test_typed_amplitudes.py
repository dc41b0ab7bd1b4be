"""Amplitudes as people type them, and a second run after a correction. All are made up."""

import io

import pytest
from amplitude_events import quake
from obspy.core.event import Arrival

import obspy_caloi as caloi
from obspy_caloi.core.errors import collect_warnings
from obspy_caloi.events.authorship import method_id
from obspy_caloi.magnitudes import amplitude_uses, unpack

TITLE = """# date: 1930-05-05
# origin_time: 1930-05-05 13:45:57
# origin_latitude: 17.3
# origin_longitude: 96.5
# origin_depth_km: 15
station,distance_deg,phase,time,"""
ROWS = (
    "ALFA,48,M,14:14:30,160,190,16\nBRAVO,61,M,14:22:10,150,110,18\nDELTA,69,M,14:27:00,95,120,17\n"
)


def measured(text):
    with collect_warnings() as said:
        (event,) = caloi.read_bulletin(io.StringIO(text))
        found = caloi.estimate_magnitudes(event)
    return event, found[0] if found else None, " ".join(said)


@pytest.mark.parametrize("mark", [",", " ", "'"])
def test_thousands_are_not_decimals(mark):
    rows = [("ALFA,48", 160), ("BRAVO,61", 150), ("DELTA,69", 95)]
    text = "".join(f'{place},LR,14:14:30,"{size}{mark}000",20\n' for place, size in rows)
    assert measured(TITLE + "amplitude_nm,period\n" + text)[1].mag == 7.03


@pytest.mark.parametrize(
    "size, period, nm",
    [
        ("1,250", "1,5", 1.25),
        ("1.250", "1,5", 1250),
        ("1.250", "2", 1.25),
        ("0,125", "2", 0.125),
        ("1,250", "1.5", 1250),
        ("1,250,000", "2", 1.25e6),
        ("1.250,5", "2", 1250.5),
    ],
)
def test_the_files_habit_tells_decimals_from_thousands(size, period, nm):
    text = f"station;P;amplitude_nm;period\nA;1930-05-05 13:50:01;{size};{period}\n"
    (amplitude,) = caloi.read_bulletin(io.StringIO(text))[0].amplitudes
    assert amplitude.generic_amplitude == pytest.approx(nm * 1e-9)


def test_a_point_in_a_file_of_both_habits_is_quoted():
    with pytest.warns(caloi.CaloiWarning, match="'160.000'.*decimals or thousands"):
        text = "station;P;amplitude_nm;period\nA;1930-05-05 13:50:01.5;160.000;1,5\n"
        assert not caloi.read_bulletin(io.StringIO(text))[0].amplitudes


def test_a_comma_that_nothing_explains_is_quoted():
    with pytest.warns(caloi.CaloiWarning, match="'160,000'.*decimals or thousands"):
        text = "station;P;amplitude_nm\nA;1930-05-05 13:50:01;160,000\n"
        assert not caloi.read_bulletin(io.StringIO(text))[0].amplitudes


@pytest.mark.parametrize("column, no, yes", [("use", "no", "yes"), ("status", "rejected", "")])
def test_a_row_that_is_left_out_gives_no_magnitude(column, no, yes):
    rows = f"ALFA,48,M,14:14:30,800,950,16,{no}\nBRAVO,61,M,14:22:10,150,110,18,{yes}\n"
    event, magnitude, _ = measured(TITLE + f"AN (µm),AE (µm),T,{column}\n" + rows)
    assert magnitude.station_count == 1
    assert [use.status for use in amplitude_uses(event)] == ["set aside"] * 2 + ["used"] * 2


def test_millimetres_need_their_quantity():
    text = TITLE + "AN (mm),AE (mm),T\n" + ROWS
    event, magnitude, said = measured(text)
    assert magnitude is None and "'AN (mm)' is in mm" in said and "no amplitudes" not in said
    assert {use.status for use in amplitude_uses(event)} == {"unusable"}
    small = TITLE + "AN (mm),AE (mm),T\nALFA,48,M,14:14:30,0.16,0.19,16\n"
    in_microns = TITLE + "AN,AE,T\n" + ROWS.splitlines()[0]
    assert measured("# amplitude_quantity: ground\n" + small)[1].mag == measured(in_microns)[1].mag


def test_a_trace_of_one_millimetre_at_100_km_is_ml_3():
    text = TITLE.replace("_km: 15", "_km: 0") + "amplitude_mm,period\nA,0.8993,S,13:46:27,1,0.8\n"
    assert measured("# amplitude_quantity: Wood-Anderson\n" + text)[1].mag == 3.0


@pytest.mark.parametrize("form", ["CALOI", "CALOI_ISF", "QUAKEML"])
def test_our_old_magnitude_gives_way_to_corrected_amplitudes(form, tmp_path):
    event, first, _ = measured(TITLE + "AN (µm),AE (µm),T\n" + ROWS)
    with collect_warnings():
        caloi.io.write_events([event], tmp_path / "first", form)
        (again,) = caloi.read_bulletin(tmp_path / "first")
    for amplitude in again.amplitudes:
        amplitude.generic_amplitude /= 1000
    with collect_warnings() as said:
        second = caloi.estimate_magnitudes(again)[0]
    assert (first.mag, second.mag, said) == (7.28, pytest.approx(4.28, abs=0.011), [])
    assert again.preferred_magnitude() is second and max(m.mag for m in again.magnitudes) < 6


def test_a_station_that_was_corrected_is_no_longer_misplaced(monkeypatch):
    finding = type("Finding", (), {"kind": "misplaced", "likely": True})
    monkeypatch.setattr(unpack, "finding_of", lambda arrival: finding)
    event, stations = quake({"at": 60, "nm": 100})
    event.origins[0].method_id = method_id("robust")
    for distance, status in ((60, "set aside"), (45, "used")):
        event.origins[0].arrivals = [Arrival(pick_id=event.picks[0].resource_id, distance=distance)]
        with collect_warnings():
            caloi.estimate_magnitudes(event, stations)
        assert [use.status for use in amplitude_uses(event)] == [status]
