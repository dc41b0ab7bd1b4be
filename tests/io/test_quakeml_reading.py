import gc
import io
import tracemalloc
from pathlib import Path

import obspy
import pytest
from same_objects import content
from written_events import results

from obspy_caloi.core.errors import CaloiWarning, ReadError
from obspy_caloi.events.extras import get_extra
from obspy_caloi.io import event_xml, iter_events, read_bulletin, write_events
from obspy_caloi.io.identifiers import TakenIds
from obspy_caloi.io.quakeml.reader import Document, event_from_xml, root_name
from obspy_caloi.text.source import Source

pytestmark = pytest.mark.filterwarnings("ignore")
CASES = Path(__file__).parents[1] / "data" / "cases"
SAMPLES = [
    path
    for path in sorted(Path(obspy.__file__).parent.glob("[ci]*/**/data/*.xml"))
    if root_name(Source(path)) == "quakeml"
]
OPENING = (
    '<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" '
    'xmlns="http://quakeml.org/xmlns/bed/1.2">\n<eventParameters publicID="smi:local/c">\n'
)
PICK = (
    '<pick publicID="smi:local/p{}"><time><value>{}</value></time>'
    '<waveformID networkCode="" stationCode="A"/></pick>'
)


def document(*events, before=""):
    body = "".join(f'<event publicID="smi:local/e{n}">{e}</event>\n' for n, e in enumerate(events))
    return f"{before}{OPENING}{body}</eventParameters>\n</q:quakeml>\n".encode()


def own_fields(catalog):
    return content({key: value for key, value in vars(catalog).items() if key != "events"})


def test_obspys_sample_files_give_the_objects_that_obspy_gives():
    if not SAMPLES:
        pytest.skip("this ObsPy ships no sample files")
    for path in SAMPLES:
        ours, theirs = Document(Source(path)), obspy.read_events(path, format="QUAKEML")
        # ObsPy drops an event whose type is not QuakeML's.
        events = [e for e in ours.events() if get_extra(e, "event_type_as_written") is None]
        assert events == theirs.events, path
        assert content(events) == content(theirs.events), path
        assert own_fields(ours.catalog) == own_fields(theirs), path


def test_our_results_and_foreign_extras_give_the_objects_that_obspy_gives():
    catalog, stream = results(), io.BytesIO()
    nested = {"inner": {"value": "1", "namespace": "urn:b", "attrib": {"{urn:b}unit": "s"}}}
    for owner in (catalog, catalog[0], catalog[0].origins[1].depth_errors):
        vars(owner)["extra"] = {
            "outer": {"value": nested, "namespace": "urn:a"},
            "flag": {"value": "x", "namespace": "urn:a", "type": "attribute"},
        }
    write_events(catalog, stream)
    ours, theirs = (
        read(io.BytesIO(stream.getvalue())) for read in (read_bulletin, obspy.read_events)
    )
    assert content(ours.events) == content(theirs.events)
    assert own_fields(ours) == own_fields(theirs)
    assert content([event_from_xml(event_xml(e)) for e in catalog]) == content(theirs.events)
    event = ours[0]
    assert event.preferred_origin() is event.origins[1]
    pick = event.origins[1].arrivals[0].pick_id.get_referred_object()
    assert any(pick is own for own in event.picks)


def test_memory_does_not_grow_with_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(TakenIds, "_BATCH", 100)
    peaks = []
    for count in (20, 20, 200):
        time = "2001-01-01T00:00:00Z"
        events = ["".join(PICK.format(f"{e}-{n}", time) for n in range(10)) for e in range(count)]
        (tmp_path / "a.xml").write_bytes(document(*events))
        gc.collect()
        tracemalloc.start()
        assert sum(len(event.picks) for event in iter_events(tmp_path / "a.xml")) == 10 * count
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    # A Pick takes 2,600 bytes. ObsPy's table of ids may also grow once, whatever ran before.
    assert peaks[2] - peaks[1] < 2600 / 5 * 1800


def test_taken_ids_agree_with_a_set(monkeypatch):
    monkeypatch.setattr(TakenIds, "_BATCH", 7)
    taken = TakenIds()
    for number in range(0, 100, 2):
        taken.add(f"id{number}")
    assert [n for n in range(100) if f"id{n}" in taken] == list(range(0, 100, 2))


@pytest.mark.parametrize("cut", [5, 25, 40, 70])
def test_a_truncated_file_says_so_and_where(cut):
    text = document("<type>earthquake</type>", "<type>earthquake</type>")[:-cut]
    last_line = text.count(b"\n") + 1
    with pytest.raises(ReadError, match=rf"line {last_line}: .*truncated"):
        iter_events(io.BytesIO(text))


def test_other_damage_is_not_called_truncation():
    with pytest.raises(ReadError, match=r"line 4: not well-formed XML .*mismatch"):
        iter_events(io.BytesIO(document("", "<type>earthquake</typ>")))


def test_no_other_file_is_read(tmp_path):
    (tmp_path / "other.txt").write_text("other words")
    body = "<comment><text>&words;</text></comment>"
    declared = "<!DOCTYPE q:quakeml [<!ENTITY words {}>]>".format
    own = read_bulletin(io.BytesIO(document(body, before=declared('"own words"'))))
    assert own[0].comments[0].text == "own words"
    external = declared(f'SYSTEM "{(tmp_path / "other.txt").as_uri()}"')
    with pytest.raises(ReadError, match="external entities are never read"):
        read_bulletin(io.BytesIO(document(body, before=external)))


def test_a_prefix_comments_and_utf16_change_nothing():
    text = document("<!-- note -->" + PICK.format(1, "2001-01-01T00:00:00Z")).decode()
    prefixed = text.replace("<", "<b:").replace("<b:/", "</b:").replace("b:q:", "q:")
    prefixed = prefixed.replace("<b:!", "<!").replace("xmlns=", "xmlns:b=")
    expected = read_bulletin(io.StringIO(text))
    assert len(expected[0].picks) == 1
    assert read_bulletin(io.StringIO(prefixed)) == expected
    assert read_bulletin(io.BytesIO(text.encode("utf-16"))) == expected


def test_event_types_are_mended_and_kept_as_written():
    with pytest.warns(CaloiWarning, match="line 4: QuakeML has no event type 'quarry'"):
        catalog = read_bulletin(CASES / "event_types" / "events.xml")
    assert [event.event_type for event in catalog] == ["earthquake", "quarry blast", "earthquake"]
    assert get_extra(catalog[2], "event_type_as_written") == "volcanic earthquake"
    catalog.write(io.BytesIO(), format="QUAKEML", validate=True)
    words = ("Quarry_Blast", "icequake", "not an earthquake", "mining blast", "null")
    types = [
        e.event_type
        for e in read_bulletin(io.BytesIO(document(*(f"<type>{w}</type>" for w in words))))
    ]
    assert types == ["quarry blast", "ice quake", "other event", "explosion", "not reported"]


def test_nan_means_not_given():
    stream = iter_events(CASES / "nan_values" / "event.xml")
    (event,) = stream
    assert (len(event.picks), event.picks[0].time_errors.uncertainty) == (20, None)
    assert (event.magnitudes[0].mag, event.magnitudes[0].azimuthal_gap) == (2.1, None)
    assert not stream.lost


def test_what_cannot_be_read_is_counted():
    times = ("1998-12-31T23:59:60.5Z", "1935-01-31T24:00:00", "2001-01-01T03:00:00+02:00", "noon")
    text = document("".join(PICK.format(n, time) for n, time in enumerate(times)))
    stray = PICK.format(9, times[0]).encode()
    with pytest.warns(CaloiWarning, match="line 3: 'noon' is no value of <time>"):
        stream = iter_events(io.BytesIO(text.replace(b"</eventP", stray + b"</eventP")))
        (event,) = stream
    assert [str(pick.time)[:21] for pick in event.picks[:3]] == [
        "1999-01-01T00:00:00.5",
        "1935-02-01T00:00:00.0",
        "2001-01-01T01:00:00.0",
    ]
    assert get_extra(event.picks[3], "nominal_time") == "no time"
    assert stream.lost == {"value": 1, "pick": 1}


def test_objects_without_ids_get_the_same_ones_on_every_run():
    text = document(PICK.format(1, "2001-01-01T00:00:00Z")).replace(b"publicID", b"name")
    first, second = (read_bulletin(io.BytesIO(text)) for _ in range(2))
    assert first == second
    first.write(io.BytesIO(), format="QUAKEML", validate=True)
