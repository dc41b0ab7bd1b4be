from pathlib import Path

import pytest
from made_up_lists import LocalNetwork
from obspy import read_events

from obspy_caloi.association import blocks


@pytest.fixture
def lists(tmp_path):
    """One file for each of six stations, with eight earthquakes a day apart and some strays."""
    network = LocalNetwork(6)
    picks = network.strays(6, 7e5)
    for day in range(8):
        picks += network.earthquake(str(day), 86400 * day + 600, (46, 11))
    for code in network.places:
        own = sorted((p.time, p.phase_hint) for p in picks if p.waveform_id.station_code == code)
        lines = [f"# station: {code}", "phase,time", *(f"{phase},{time}" for time, phase in own)]
        (tmp_path / f"{code}.csv").write_text("\n".join(lines))
    places = [f"{code},{north},{east}" for code, (north, east) in network.places.items()]
    (tmp_path / "stations.csv").write_text("\n".join(["station,latitude,longitude", *places]))
    return [*(f"{code}.csv" for code in network.places), "--stations", "stations.csv"]


def test_from_lists_to_locations(run, lists):
    result = run("associate", *lists, "-o", "events.xml")
    assert result.code == 0 and result.err == "102 readings: 96 in 8 events, 6 in no event.\n"
    assert len(result.out.splitlines()) == 9
    picks = [str(p.resource_id) for event in read_events("events.xml") for p in event.picks]
    assert len(set(picks)) == len(picks) == 102
    located = run("locate", "events.xml", *lists[-2:])
    assert located.code == 0 and "8 located" in located.err


def test_jobs_change_nothing(run, lists, monkeypatch):
    monkeypatch.setattr(blocks, "READINGS_PER_BLOCK", 20)
    monkeypatch.setattr(blocks, "_CUT_CHOICES", 5)
    one = run("associate", *lists, "-o", "one.xml")
    assert run("associate", *lists, "-o", "two.xml", "--jobs", 2) == one
    assert Path("one.xml").read_bytes() == Path("two.xml").read_bytes()


def test_origins_keep_their_labels(run, lists):
    Path("old.csv").write_text(
        "event,origin_time,origin_latitude,origin_longitude\n"
        "Trento,1931-03-02T00:10:20,46.5,11.5\nunread,1920-01-01T00:00:00,46,11\n"
    )
    result = run("associate", *lists, "--origins", "old.csv")
    assert "(1 of the catalogue, 7 new)" in result.err and "No reading fits 1 event" in result.err
    (line,) = [line for line in result.out.splitlines() if line.startswith("Trento")]
    assert line.split()[-3:] == ["6", "12", "given"]


def test_nothing_is_written_over_an_input_or_without_stations(run, lists):
    before = Path("S0.csv").read_bytes()
    assert run("associate", *lists, "-o", "S0.csv").code == 2
    result = run("associate", "S0.csv", "-o", "events.xml")
    assert result.code == 2 and "--stations" in result.err
    assert Path("S0.csv").read_bytes() == before and not Path("events.xml").exists()


def test_a_folder_stands_for_its_files(run, lists):
    Path("lists").mkdir()
    assert "without files" in run("associate", "lists", *lists[-2:]).err
    expected = run("associate", *lists)
    for name in lists[:-2]:
        Path(name).rename(Path("lists", name))
    assert run("associate", "lists", *lists[-2:]) == expected
