"""A station history that a person has written or edited."""

import io
from datetime import date, time

import numpy as np
import pytest
from synthetic import SCENES, Faults, bulletin

import obspy_caloi as caloi
from obspy_caloi.conventions import get_extra, station_name
from obspy_caloi.events.findings import findings_of
from obspy_caloi.history import PathDelay, Period, StationHistory
from obspy_caloi.history.applying import check_history


def read(text):
    return caloi.read_history(io.StringIO(text))


def located(history, late_s=0.0, north_deg=0.0):
    """The origin of an event of 1931, and the arrivals of a station that has been tampered with."""
    rng = np.random.default_rng(0)
    event, inventory, *_ = bulletin(rng, SCENES["regional"], Faults(), 10, (42, 13))
    picks = {str(pick.resource_id) for pick in event.picks if station_name(pick) == "S000"}
    for pick in event.picks:
        pick.time += late_s * (str(pick.resource_id) in picks)
    station = inventory[0][0]
    text = history.format(float(station.latitude), float(station.longitude))
    station.latitude = station.latitude + north_deg
    origin = caloi.locate(event, inventory, history=read(text) if text else None)
    return origin, [arrival for arrival in origin.arrivals if str(arrival.pick_id) in picks]


def test_a_delay_is_taken_off_and_named():
    origin, arrivals = located("station,start,end,delay_s,finding\ns000,1930,1932,17,clock", 17)
    assert all(a.time_correction == 17 and abs(a.time_residual) < 3 for a in arrivals)
    assert "S000: clock about 17 s fast, as its history shows" in str(findings_of(origin)[0])
    assert get_extra(origin, "history") and origin.resource_id != located("", 17)[0].resource_id


def test_a_row_of_other_years_changes_nothing():
    origin, _ = located("station,start,end,delay_s\nS000,1932-01-01,,17")
    plain, _ = located("")
    assert (origin.latitude, origin.longitude) == (plain.latitude, plain.longitude)


def test_the_shortest_of_two_periods_holds():
    _, arrivals = located("station,start,end,delay_s\nS000,,,5\nS000,1931,1931,17", 17)
    assert arrivals[0].time_correction == 17


def test_a_misplaced_station_is_used_from_its_true_place():
    origin, arrivals = located("station,finding,latitude,longitude\nS000,misplaced,{},{}", 0, 3)
    assert arrivals[0].distance == pytest.approx(located("")[1][0].distance, abs=0.05)
    (finding,), (plain, *_) = findings_of(origin), located("", 0, 3)[1]
    assert arrivals[0].time_weight > 0 and finding.listed_km == pytest.approx(333, abs=3)
    error_s = plain.time_residual + (plain.time_correction or 0)
    assert finding.seconds == pytest.approx(error_s, abs=3)


def test_a_row_is_not_applied_to_another_station_of_that_name():
    with pytest.warns(caloi.CaloiWarning, match="has none of this event's stations"):
        _, arrivals = located("station,delay_s,listed_latitude,listed_longitude\nS000,17,-30,20")
    assert not arrivals[0].time_correction


def test_a_batch_names_unknown_stations_and_another_model():
    event, inventory, *_ = bulletin(np.random.default_rng(0), SCENES["regional"], Faults(), 8)
    paths = (PathDelay("P", 0, 0, 1, 0.1),)
    history = StationHistory([Period("Nowhere"), Period("S000", model="jb", paths=paths)])
    with pytest.warns(caloi.CaloiWarning) as caught:
        caloi.reprocess([event], inventory, history=history)
    said = " ".join(str(warning.message) for warning in caught)
    assert "station list lacks: Nowhere" in said and "learned with the model jb" in said


def test_what_a_batch_has_said_is_not_said_for_each_event():
    event, inventory, *_ = bulletin(np.random.default_rng(0), SCENES["regional"], Faults(), 8)
    stations = caloi.stations.StationIndex.of(inventory)
    with pytest.warns(caloi.CaloiWarning) as caught:
        history = check_history(StationHistory([Period("Nowhere")]), stations, "ak135")
        caloi.locate(event, inventory, history=history)
    assert sum("The history" in str(warning.message) for warning in caught) == 1


def test_a_clock_whose_delay_is_deleted_is_doubted():
    header = "station,finding,sound_share,path_delay_s,paths\n"
    doubted = located(header + "S000,clock,,,", 3)[1][0]
    edited = located(header + "S000,clock,0.99,-0.5,Lg 0 0 1 1", 3)[1][0]
    assert edited.time_weight == pytest.approx(doubted.time_weight, abs=0.05)
    assert edited.time_residual == pytest.approx(doubted.time_residual, abs=0.3)


def test_an_open_period_stays_open_in_words_and_on_disk():
    history = read("station,start,finding\nA,,clock\nB,1931,reversed")
    assert "A, at all times: its clock was wrong by an unknown" in history.periods[0].sentence
    assert "9999" not in history.to_csv() and read(history.to_csv()) == history
    assert caloi.read_history(history.to_dataframe()) == history


def test_a_time_of_day_limits_a_period_unless_it_is_a_bare_midnight():
    (period,) = read("station,start,end,delay_s\nA,1931-03-08T14:05,1931-03-09 00:00:00,1")
    assert (period.start_time, period.ends.time()) == (time(14, 5), time.max)


@pytest.mark.parametrize("days", ["8/3/1931,31/12/1932", "3/8/1931,12/31/1932"])
def test_dates_as_a_spreadsheet_rewrites_them(days):
    (period,) = read(f"station,start,end,delay_s\nA,{days},1")
    assert (period.start, period.end) == (date(1931, 3, 8), date(1932, 12, 31))
    with pytest.raises(caloi.ReadError, match="year first"):
        read(f"station,start,delay_s\nA,{days[:8]},1")


def test_a_table_as_r_saves_it():
    assert read("station,end,delay_s,finding\nNA,NA,2,NA").periods == (Period("NA", delay_s=2),)


def test_a_table_as_a_spreadsheet_saves_it(tmp_path):
    path = tmp_path / "history.csv"
    text = (
        "Station;Start;End;Delay_s;Finding;Note\r\nZürich;1931/03/08;1932;-2,5;Clock;x\r\n;;;\r\n"
    )
    path.write_bytes(text.encode("cp1252"))
    with pytest.warns(caloi.CaloiWarning, match="'note' is not used"):
        (period,) = caloi.read_history(path)
    assert period == Period(
        "Zürich", date(1931, 3, 8), date(1932, 12, 31), 0, None, -2.5, None, "clock"
    )


@pytest.mark.parametrize("name", ["=1+1", "#4", 'a "b", c', "神戸", "'s-Gravenhage"])
def test_any_name_stays_text_and_comes_back(name, tmp_path):
    history = StationHistory([Period(name, delay_s=-1.5), Period("<b>", finding="clock")])
    history.write(tmp_path / "history.csv")
    assert caloi.read_history(tmp_path / "history.csv") == history
    assert "\n=" not in history.to_csv() and "<b>" not in history._repr_html_()


def test_every_bad_line_is_named_at_once():
    rows = ["A,1931-13-01,,1,", "B,1932,1931,1,", "C,,,soon,", "D,,,1,broken", ",,,1,", "E,,,1,,9"]
    with pytest.raises(caloi.ReadError) as caught:
        read("\n".join(["station,start,end,delay_s,finding", *rows]))
    causes = [
        "not a date",
        "before the start",
        "not a number",
        "not a finding",
        "no station",
        "more cells",
    ]
    for number, (line, cause) in enumerate(
        zip(str(caught.value).splitlines(), causes, strict=False)
    ):
        assert f"line {number + 2}" in line and cause in line


@pytest.mark.parametrize("text", ["", "station,latitude,longitude\nA,1,2"])
def test_another_file_is_refused(text):
    with pytest.raises(caloi.ReadError, match="relocate --write-history"):
        read(text)
