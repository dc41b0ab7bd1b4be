"""What a merged event holds."""

import copy
import io

import pytest
from obspy import read_events
from obspy.core.util import get_example_file

import obspy_caloi as caloi

HEADER = "event,origin_time,origin_latitude,origin_longitude,magnitude,station,phase,time,"
HEADER += "polarity,amplitude_nm,period,distance_deg\n"


def bulletin(author, second, *readings):
    start = f"1,1935-06-27T17:19:{second},48.1,9.5,5.{second % 10}"
    rows = [f"{start},{name},{phase},1935-06-27T17:{rest}" for name, phase, rest in readings]
    return caloi.read_bulletin(
        io.StringIO(f"# origin_author: {author}\n{HEADER}" + "\n".join(rows))
    )


@pytest.fixture
def lists():
    one = bulletin("A", 28, ("ZUR", "Pg", "19:45.2,,300,1,0.9"), ("BAS", "P", "19:55.0,,,,1.4"))
    other = bulletin(
        "B", 31, ("zur", "P", "19:45.24,C,300,1,1.0"), ("ZUR", "S", "19:57.0,,,,1.0"),
        ("BAS", "P", "19:56.0,,,,1.5"),
    )  # fmt: skip
    return [one, other]


def xml(catalog):
    stream = io.BytesIO()
    catalog.write(stream, format="QUAKEML", validate=True)
    return stream.getvalue()


def test_a_reading_that_came_twice_is_kept_once_with_all_that_is_said_of_it(lists):
    (event,) = caloi.merge(lists)
    assert len(event.picks) == 4 and len(event.amplitudes) == 1
    assert [pick.polarity for pick in event.picks if pick.time.second == 45] == ["positive"]
    assert [pick.creation_info.author for pick in event.picks if pick.phase_hint == "S"] == ["B"]
    assert sorted((m.creation_info.author, m.mag) for m in event.magnitudes) == [
        ("A", 5.8),
        ("B", 5.1),
    ]


def test_ids_lead_to_the_events_own_parts_though_both_lists_used_them(lists):
    (event,) = merged = caloi.merge(lists)
    for origin in event.origins:
        picks = [arrival.pick_id.get_referred_object() for arrival in origin.arrivals]
        assert all(any(pick is own for own in event.picks) for pick in picks)
        seconds = {"A": [45, 55], "B": [45, 56, 57]}[origin.creation_info.author]
        assert sorted(pick.time.second for pick in picks) == seconds
    for magnitude in event.magnitudes:
        origin = magnitude.origin_id.get_referred_object()
        assert origin.creation_info.author == magnitude.creation_info.author
    ids = [part.split(b'"')[0] for part in xml(merged).split(b'publicID="')[1:]]
    assert len(ids) == len(set(ids))


def test_the_lists_are_not_changed_nor_shared(lists):
    before = list(map(xml, lists))
    (event,) = caloi.merge(lists)
    event.origins[0].latitude, event.picks[0].waveform_id.station_code = 0, "NEW"
    assert list(map(xml, lists)) == before


def test_merging_a_file_read_back_with_its_lists_changes_nothing(lists):
    written = xml(caloi.merge(lists))
    again = caloi.merge([*lists, read_events(io.BytesIO(written))])
    assert xml(again) == xml(caloi.merge([read_events(io.BytesIO(written))]))
    assert again[0] == read_events(io.BytesIO(written))[0]


def test_signs_that_differ_are_two_readings():
    lists = [bulletin(a, 28, ("ZUR", "P", f"19:45.2,{sign},,,1")) for a, sign in ("AC", "BD")]
    (event,) = caloi.merge(lists)
    assert len(event.picks) == len(event.origins) == 2


def test_a_real_bulletin_and_our_results_on_it_lose_and_double_nothing():
    catalog = caloi.read_bulletin(get_example_file("19670130012028.isf"))
    solved = copy.deepcopy(catalog)
    origin = caloi.locate(solved[0], None)
    (event,) = caloi.merge([catalog, solved])
    for kind in ("picks", "origins", "magnitudes", "amplitudes", "station_magnitudes", "comments"):
        assert len(getattr(event, kind)) == len(getattr(solved[0], kind))
    assert event.preferred_origin() == origin


def test_a_files_name_stands_for_its_author(tmp_path):
    for name, second in (("rome", 1), ("zurich", 3)):
        text = f"time,latitude,longitude,depth,mag\n1980-11-23T18:34:5{second}Z,40.8,15.3,10,6.5\n"
        (tmp_path / f"{name}.csv").write_text(text)
    (event,) = caloi.merge(tmp_path.glob("*.csv"), authors=["zurich"])
    assert event.preferred_origin().time.second == 53
    assert event.preferred_magnitude().creation_info.author == "zurich"
