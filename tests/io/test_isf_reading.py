import io
from pathlib import Path

import obspy
import pytest
from obspy import UTCDateTime
from obspy.core.util import get_example_file

from obspy_caloi import conventions
from obspy_caloi.core.errors import CaloiWarning
from obspy_caloi.io import read_bulletin

pytestmark = pytest.mark.filterwarnings("error::obspy_caloi.CaloiWarning")
SPITAK = Path(get_example_file("19670130012028.isf"))
ORIGINS = "   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth"
PHASES = "Sta     Dist  EvAz Phase        Time      TRes  Azim AzRes   Slow   SRes Def"


def line(fields):
    """A line with each text starting in its column."""
    text = ""
    for column, value in fields.items():
        text = text.ljust(column - 1) + value
    return text


ORIGIN = line({1: "1950/12/31 23:59:30.00", 38: "40.0000", 48: "15.0000", 119: "XYZ", 129: "1"})


def phase(time, more=None):
    return line({1: "AAA", 9: "5.00", 15: "90.0", 20: "PN", 29: time} | (more or {}))


def read(*lines, header="DATA_TYPE BULLETIN IMS1.0:short"):
    text = "\n".join([header, "Event 612345678 Somewhere", ORIGINS, *lines, "STOP"])
    return read_bulletin(io.StringIO(text))


def test_download_as_saved(data):
    path = data / "isc" / "tunisia_1961_2018.isf"
    with pytest.warns(CaloiWarning, match="more than 4 hours") as caught:
        catalog = read_bulletin(path)
    picks = [pick for event in catalog for pick in event.picks]
    labels = [text.split()[1] for text in path.read_text().splitlines() if text[:6] == "Event "]
    assert len(caught) == 4
    assert [conventions.event_label(event) for event in catalog] == labels
    assert len(set(labels)) == 215
    assert len({str(pick.resource_id) for pick in picks}) == len(picks)
    assert sum(not conventions.nominal_time(pick) for pick in picks) == 7530
    assert sum(pick.polarity is not None for pick in picks) == 504
    catalog.write(io.BytesIO(), format="QUAKEML", validate=True)


def test_spitak_has_all_that_obspy_reads_and_is_valid():
    (ours,), (theirs,) = read_bulletin(SPITAK), obspy.read_events(SPITAK, "IMS10BULLETIN")
    for kind, keys in {
        "picks": ["time", "polarity", "onset"],
        "origins": ["time", "latitude", "longitude", "depth"],
        "magnitudes": ["mag", "station_count"],
        "station_magnitudes": ["mag"],
    }.items():
        for key in keys:
            assert [item[key] for item in ours[kind]] == [item[key] for item in theirs[kind]]
    assert ours.preferred_origin().creation_info.author == "ISC"
    assert ours.preferred_magnitude().mag == 5.0
    assert ours.origins[2].origin_uncertainty.max_horizontal_uncertainty == 4091
    assert ours.origins[2].comments[0].text == "Spitak, Armenia"
    assert any("Earthquakes in USSR" in comment.text for comment in ours.comments)
    obspy.Catalog([ours]).write(io.BytesIO(), format="QUAKEML", validate=True)


def test_without_a_prime_origin_the_last_one_has_the_arrivals():
    (event,) = read_bulletin(io.BytesIO(SPITAK.read_bytes().replace(b" (#PRIME)\n", b"")))
    assert len(event.preferred_origin().arrivals) == len(event.picks) == 255


def test_origin_without_an_epicentre_becomes_a_comment():
    with pytest.warns(CaloiWarning, match="line 59"):
        catalog = read_bulletin(get_example_file("ipe202409sel_ims.txt"))
    assert [len(event.picks) for event in catalog] == [6, 7, 8]
    assert "IPEC at 2024-09-01T11:18:16.35" in catalog[0].comments[-1].text
    catalog.write(io.BytesIO(), format="QUAKEML", validate=True)


def test_midnight_second_sixty_and_times_to_the_minute():
    (event,) = read(ORIGIN, PHASES, phase("23:59:60.0"), phase("00:00:45.5"), phase("00:03"))
    assert [pick.time - UTCDateTime(1951, 1, 1) for pick in event.picks] == [0, 45.5, 180]
    assert event.picks[2].time_errors.uncertainty == 30
    assert str(event.resource_id).endswith("/612345678")


@pytest.mark.parametrize("name", ["ISF2.1", "IMS1.0:long", "IMS1.0:short with ISF2.0 extensions"])
def test_later_forms_with_a_repeated_arrival_id(name):
    more = {88: "120.0", 101: "d", 104: "mb", 111: "5.1", 115: "12345678901", 127: "FDSN"}
    more |= {133: "MN", 142: "00", 157: "BHZ", 168: "42.3540"}
    lines = ORIGIN, PHASES, phase("00:00:45.5", more), phase("", more | {20: "", 101: "_"})
    catalog = read(*lines, header=f"DATA_TYPE BULLETIN {name}")
    (pick,) = catalog[0].picks
    assert (pick.waveform_id.id, pick.polarity) == ("MN.AAA.00.BHZ", "negative")
    assert str(pick.resource_id).endswith("/12345678901")
    assert conventions.get_number(pick, "station_latitude") == 42.354
    assert [a.generic_amplitude for a in catalog[0].amplitudes] == [1.2e-7] * 2
    assert len({str(m.resource_id) for m in catalog[0].station_magnitudes}) == 2


@pytest.mark.parametrize(
    "damaged",
    [phase("00:0x:45.5"), " " + phase("00:00:45.5"), phase("00:00:4"), "A\0\0", PHASES[1:]],
)
def test_a_damaged_line_costs_only_itself(damaged):
    with pytest.warns(CaloiWarning, match="line 5.*kept as a comment"):
        (event,) = read(ORIGIN, damaged, phase("00:00:40.0"), phase("00:00:50.0"))
    assert [pick.time.second for pick in event.picks] == [40, 50]
    assert event.comments[0].text == "Unread line 5: " + damaged.replace("\0", "\ufffd")


def test_a_damaged_event_line_does_not_merge_two_events():
    lines = ORIGIN, PHASES, phase("00:00:40.0"), "Evxnt 2 Elsewhere", ORIGINS, ORIGIN
    with pytest.warns(CaloiWarning):
        catalog = read(*lines, PHASES, phase("00:00:41.0"))
    assert [(len(event.origins), len(event.picks)) for event in catalog] == [(1, 1), (1, 1)]


def test_readings_keep_their_date_when_the_only_origin_is_damaged():
    with pytest.warns(CaloiWarning, match="line 4.*latitude") as caught:
        (event,) = read(ORIGIN.replace("40.0", "4x.0"), PHASES, phase("00:00:40.0"))
    assert len(caught) == 1
    assert [pick.time for pick in event.picks] == [UTCDateTime(1951, 1, 1, 0, 0, 40)]


def test_distances_are_not_tied_to_another_origin_when_the_prime_one_is_damaged():
    lines = ORIGIN, ORIGIN.replace("40.0", "4x.0"), " (#PRIME)", PHASES, phase("00:00:40.0")
    with pytest.warns(CaloiWarning, match="line 5"):
        (event,) = read(*lines)
    assert not event.origins[0].arrivals
    assert conventions.get_number(event.picks[0], "distance_deg") == 5


def test_page_saved_as_html_and_cut_short():
    text = SPITAK.read_text("utf-8").replace("840268", '<a href="x">840268</a>').replace("STOP", "")
    with pytest.warns(CaloiWarning, match="no STOP line"):
        (event,) = read_bulletin(io.StringIO(f"<!DOCTYPE html>\n<html><pre>\n{text}"))
    assert (conventions.event_label(event), len(event.picks)) == ("840268", 255)


@pytest.mark.parametrize("damaged", [ORIGIN[:48], ORIGIN[1:10] + " " + ORIGIN[10:]])
def test_an_origin_that_has_lost_digits_is_not_read(damaged):
    with pytest.warns(CaloiWarning, match="line 5.*kept as a comment"):
        (event,) = read(ORIGIN, damaged)
    assert [(origin.time.year, origin.longitude) for origin in event.origins] == [(1950, 15)]


def test_spaces_that_an_editor_made_into_tabs():
    (event,) = read(ORIGIN, PHASES, phase("00:00:40.0").replace("AAA     ", "AAA\t"))
    assert event.origins[0].arrivals[0].distance == 5
