"""No line of an input is lost without a word, and no writer loses what it does not name."""

import io
import re
from collections import Counter
from pathlib import Path

import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from obspy.core import event as bed
from obspy.core.util import get_example_file

import obspy_caloi as caloi
from obspy_caloi.cli import main
from obspy_caloi.core.errors import collect_warnings
from obspy_caloi.io import losses, write_events
from obspy_caloi.io.obspy_formats import counts
from obspy_caloi.text.source import Source

FILES = Path(__file__).parents[1] / "data" / "other_programs"
BULLETINS = ["type_4.nor", "body_waves.nor", "bulletin.gse"]
INPUTS = ["headers.obs", "picks.cnv", "s_only.phs", "model_depth.arc", "bare_f.mnf", "catOut.sum"]


def with_junk(name, *places):
    lines = (FILES / name).read_text().splitlines()
    for place in places:
        lines.insert(place, "?? 12:3x smudge  45.6.7  a coffee ring ?? 9")
    return "\n".join(lines)


@pytest.mark.parametrize("name", BULLETINS)
def test_a_bulletins_bad_line_is_counted_quoted_and_kept(name, tmp_path, capsys):
    place = len((FILES / name).read_text().splitlines()) // 2 + 3
    (path := tmp_path / name).write_text(with_junk(name, place))
    assert main(["convert", str(path), "-o", str(tmp_path / "out.xml")]) == 1
    assert re.search(rf"(?s)line {place + 1}: '\?\? 12:3x.*Lost: 1 line", capsys.readouterr().err)
    (event,) = caloi.read_bulletin(tmp_path / "out.xml")
    assert event.comments[-1].text.startswith(f"Unread line {place + 1}: ?? 12:3x")
    assert len(event.picks) == len(caloi.read_bulletin(FILES / name)[0].picks)


@pytest.mark.parametrize("name", INPUTS)
def test_a_programs_bad_lines_are_all_named(name):
    format = caloi.iter_events(FILES / name).format
    with pytest.raises(caloi.ReadError, match=r"(?s)line 3: .*line 5: .*2 lines cannot be read"):
        caloi.read_bulletin(io.StringIO(with_junk(name, 2, 4)), format=format)


def test_a_file_that_only_begins_like_a_format_is_refused_unless_that_is_named():
    text = (FILES / "type_4.nor").read_text()[:81] + "prose, and more of it, to the end\n" * 9
    with pytest.raises(caloi.ReadError, match="begins like NORDIC, but 9 of its 10 lines"):
        caloi.read_bulletin(io.StringIO(text))
    with pytest.warns(caloi.CaloiWarning, match="line 2: .*down to 10"):
        assert len(caloi.read_bulletin(io.StringIO(text), format="NORDIC")[0].comments) == 9


def test_readings_outside_any_event_of_isf_are_counted():
    text = Path(get_example_file("19670130012028.isf")).read_text("utf-8")
    stream = caloi.iter_events(
        io.StringIO(text.replace("\nTIF ", "\nSTOP\nTIF ", 1)), format="CALOI_ISF"
    )
    assert (len(next(stream).picks), list(stream), stream.lost["line"]) == (0, [], 255)


def test_obspys_result_is_checked_against_the_files_own_count():
    source = Source(get_example_file("nlloc.hyp"))
    catalog = obspy.read_events(source.path)
    assert not counts.missing(source, "NLLOC_HYP", catalog, True)
    del catalog[0].picks[:2]
    assert counts.missing(source, "NLLOC_HYP", catalog, True) == {"pick": 2}
    with pytest.raises(caloi.ReadError, match="begins like SCARDEC, but of 4 events only 1"):
        counts.missing(Source(FILES / "evlist.txt"), "SCARDEC", catalog, True)


@pytest.mark.parametrize(
    "name",
    ["select.out", "03-0345-23L.S202101", "sfile_over_day", "sfile_highaccuracy", "dos-file.sfile"],
)
@pytest.mark.filterwarnings("ignore")
def test_nordic_has_what_obspy_finds_in_seisans_own_files_and_keeps_it(name):
    def values(events):
        return [
            [(p.waveform_id.station_code, p.time, p.onset, p.backazimuth) for p in e.picks]
            + [(o.time, o.latitude, o.longitude, o.depth) for o in e.origins if o.latitude]
            + [m.mag for m in e.magnitudes]
            for e in events
        ]

    ours, stream = caloi.read_bulletin(get_example_file(name))[:8], io.BytesIO()
    assert values(ours) == values(obspy.read_events(get_example_file(name))[:8])
    write_events(ours, stream, "NORDIC")
    assert values(caloi.read_bulletin(io.BytesIO(stream.getvalue()))) == values(ours)


def maybe(*choices):
    return st.sampled_from([None, *choices])


@st.composite
def events(draw):
    start = obspy.UTCDateTime(
        draw(st.sampled_from(["1999-12-31T23:59:59.996", "1975-03-04T05:06"]))
    )
    event = bed.Event(event_type=draw(maybe("earthquake", "quarry blast")))
    for _ in range(draw(st.integers(1, 2))):
        origin = bed.Origin(time=start, depth=draw(st.sampled_from([0, 8250, 612000])))
        origin.latitude, origin.longitude = draw(st.floats(-89, 89)), draw(st.floats(-179, 179))
        origin.depth_type = draw(maybe("operator assigned"))
        if draw(st.booleans()):
            origin.origin_uncertainty = bed.OriginUncertainty(
                None, 2000, 9000, draw(st.integers(0, 179))
            )
        event.origins.append(origin)
    event.preferred_origin_id = origin.resource_id
    for kind in draw(st.lists(st.sampled_from(["ML", "mb", "Mww"]), max_size=4)):
        event.magnitudes.append(
            bed.Magnitude(mag=4.5, magnitude_type=kind, origin_id=origin.resource_id)
        )
    for number in range(draw(st.integers(1, 5))):
        codes = draw(st.sampled_from(["", "XX"])), draw(st.sampled_from(["AB", "CDEFG", "HIJKLMN"]))
        pick = bed.Pick(
            time=start + 7.25 * number + 1,
            waveform_id=bed.WaveformStreamID(*codes, None, draw(maybe("Z", "HHN"))),
            phase_hint=draw(st.sampled_from(["P", "Pn", "Sg", "PKiKP", "P/PKP", "L"])),
            onset=draw(maybe("impulsive")),
            polarity=draw(maybe("negative")),
            backazimuth=draw(maybe(0.0, 359.9)),
            horizontal_slowness=draw(maybe(4.5)),
            time_errors={"uncertainty": draw(maybe(0.25))},
            evaluation_status=draw(maybe(None, None, "rejected")),
        )
        event.picks.append(pick)
        origin.arrivals.append(
            bed.Arrival(pick_id=pick.resource_id, phase=pick.phase_hint, distance=1)
        )
        for unit in draw(st.lists(st.sampled_from(["m", "m/s", "other"]), max_size=2)):
            amplitude = bed.Amplitude(
                generic_amplitude=draw(st.sampled_from([3e-12, 2e-3])), unit=unit
            )
            amplitude.pick_id, amplitude.waveform_id = pick.resource_id, pick.waveform_id
            event.amplitudes.append(amplitude)
    event.comments = [bed.Comment(text="felt")] * draw(st.integers(0, 1))
    if draw(st.booleans()):
        planes = bed.NodalPlanes(bed.NodalPlane(30, 60, -90))
        event.focal_mechanisms.append(bed.FocalMechanism(nodal_planes=planes))
    return event


READ_BACK = ["NORDIC", "CALOI_ISF", "HYPODDPHA", "CNV", "NLLOC_OBS", "QUAKEML", "SCML", "CSZ"]
READ_BACK += ["CSV", "EVENTTXT", "ZMAP"]


@pytest.mark.parametrize("format", READ_BACK)
@pytest.mark.filterwarnings("ignore")
@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(events())
def test_a_writer_names_what_it_loses_and_keeps_the_rest(format, event):
    caloi.io.mend(event)
    stream = io.BytesIO()
    with collect_warnings() as said:
        try:
            write_events([event], stream, format)
        except caloi.CaloiError:
            assert format == "NLLOC_OBS" and all(pick.evaluation_status for pick in event.picks)
            return
    (back,) = caloi.read_bulletin(io.BytesIO(stream.getvalue()), format=format)
    before, after = losses.contents(event), losses.contents(back)
    named = Counter()
    for text in (text for text in said if text.startswith("Left out")):
        for what, count in re.findall(r"[:;] ([^:;]+) \((\d+)\)", text):
            named[max((kind for kind in before if what.startswith(kind)), key=len)] += int(count)
    for kind in before.keys() - {"extras"}:
        # A pick that is left out takes its parts along.
        along = named["picks"] if kind in losses.OF_PICKS else 0
        assert before[kind] - after[kind] <= named[kind] + along, f"{kind} are lost in silence"
        # A format may supply what an event lacks, such as a magnitude of 0 or a bare arrival.
        if kind not in ("arrivals", "comments", "uncertainties of times"):
            assert named[kind] <= max(before[kind] - after[kind], 0), f"{kind} are not lost"
    times = [pick.time for pick in event.picks]
    assert all(min(abs(pick.time - time) for time in times) < 0.011 for pick in back.picks)
    if after["origins"]:
        first, second = event.preferred_origin(), back.preferred_origin() or back.origins[0]
        assert abs(first.time - second.time) < 0.011
        assert (second.latitude, second.longitude, second.depth / 1e6) == pytest.approx(
            (first.latitude, first.longitude, first.depth / 1e6), abs=1e-4
        )
    if format == "NORDIC":
        known = sorted(a.generic_amplitude for a in event.amplitudes if a.unit != "other")
        assert sorted(a.generic_amplitude for a in back.amplitudes) == pytest.approx(
            known, rel=1e-2
        )
        if ellipse := first.origin_uncertainty:
            turn = second.origin_uncertainty.azimuth_max_horizontal_uncertainty
            assert abs((turn - ellipse.azimuth_max_horizontal_uncertainty + 90) % 180 - 90) < 0.1
