"""Made-up files of other programs, each with a trap that its format's own rules set."""

import io
import re
from pathlib import Path

import obspy
import pytest
from obspy import UTCDateTime
from obspy.core.util import get_example_file

import obspy_caloi as caloi
from obspy_caloi.core.errors import collect_warnings
from obspy_caloi.events.extras import get_extra, station_name
from obspy_caloi.io import write_events
from obspy_caloi.traveltimes.files import read_model

FILES = Path(__file__).parents[1] / "data" / "other_programs"
GSE2_SAMPLES = Path(obspy.__file__).parent / "io" / "gse2" / "tests" / "data" / "bulletin"
START = UTCDateTime(2021, 3, 4, 5, 6, 7)


def read(name):
    return caloi.read_bulletin(FILES / name, century=1900 if name.endswith("mnf") else 2000)


def written(name, format):
    stream = io.BytesIO()
    with collect_warnings() as said:
        write_events(read(name), stream, format)
    return stream.getvalue().decode(), " ".join(said)


def via(name, format):
    return caloi.read_bulletin(io.StringIO(written(name, format)[0]))


def magnitudes(event, stations="stations.csv"):
    found = caloi.estimate_magnitudes(event, stations and caloi.read_stations(FILES / stations))
    return {magnitude.magnitude_type: magnitude.mag for magnitude in found}


@pytest.mark.parametrize(
    ("name", "events", "picks"),
    [
        ("type_4.nor", 1, 12),
        ("no_heading.nor", 1, 12),
        ("evlist.txt", 4, 0),
        ("catOut.sum", 2, 0),
        ("headers.obs", 2, 24),
        ("qual.obs", 1, 1),
        ("picks.cnv", 2, 24),
        ("s_only.phs", 1, 9),
        ("after_eof.mnf", 1, 1),
        ("bare_f.mnf", 1, 1),
        ("s_only.mnf", 1, 1),
        ("bulletin.gse", 1, 12),
        ("dot.gse", 1, 12),
    ],
)
def test_counts_and_each_picks_line(name, events, picks):
    stream = caloi.iter_events(FILES / name)
    catalog, lines = list(stream), (FILES / name).read_text().splitlines()
    assert (len(catalog), sum(len(e.picks) for e in catalog), stream.lost) == (events, picks, {})
    for pick in (pick for event in catalog for pick in event.picks):
        line = lines[int(get_extra(pick, "source_line")) - 1]
        assert station_name(pick) in line
        assert (get_extra(pick, "source_file"), get_extra(pick, "source_text")) == (
            name,
            line.strip(),
        )


@pytest.mark.parametrize("name", ["catOut.sum", "picks.cnv", "evlist.txt", "bulletin.gse"])
def test_the_first_origin(name):
    origin = read(name)[0].preferred_origin()
    assert origin.time - START == pytest.approx(0.25 * (name == "evlist.txt"))
    assert (origin.latitude, origin.longitude, origin.depth) == (44, 11, 8000)


def test_the_readable_summary_with_commas():
    text = "DATE TIME,SEC,LAT,LON,DEPTH,PREF,MAG\n"
    text += "2021/03/04 05:06,7,44,-11,8,2.5,MD,4,12,90,,,,,A- Q,17"
    (event,) = caloi.read_bulletin(io.StringIO(text))
    origin, size = event.preferred_origin(), event.preferred_magnitude()
    assert (origin.time, origin.longitude, origin.depth_type) == (START, -11, "operator assigned")
    assert (size.mag, size.magnitude_type, event.event_type) == (2.5, "Md", "quarry blast")


def test_columns_and_sentinels():
    assert [a.generic_amplitude for a in read("coda.phs")[0].amplitudes] == [125.5, 120]
    assert read("model_depth.arc")[0].preferred_origin().depth == 2800
    assert read("no_magnitude.arc")[0].magnitudes == []
    assert read("qual.obs")[0].picks[0].time_errors.uncertainty == 0.2
    assert caloi.load_stations(FILES / "left.sta").find("AAA")[0].elevation_m == 850


@pytest.mark.parametrize("name", ["velest.sta", "real.sta", "hypoellipse.sta", "mloc_stations.dat"])
def test_station_lists(name):
    index = caloi.load_stations(FILES / name)
    assert len(index.entries) == 6
    assert index.find("ALFA")[0][3:6] == pytest.approx((44.2, 11.05, 100))
    if name.startswith("mloc"):
        assert index.find("FOXT")[0].start == UTCDateTime(1965, 1, 1).timestamp


def test_velests_stations_follow_their_own_format_line():
    text = "(a6,f7.4,a1,1x,f8.4,a1,1x,i5)\nLONGER44.2000S  11.0500W -1200\n"
    assert caloi.load_stations(io.StringIO(text)).entries[0][1:6] == (
        "LONGER",
        "",
        -44.2,
        -11.05,
        -1200,
    )


def test_hyposats_stations_keep_their_names():
    text = (
        "TOK   354112.0N1394530.0E -285.0T\\=oky\\=o\n"
        "AK-                             (Alternate Abbreviation for AK-OK)\n"
        "AAT  R     0.0N      0.0E    0.0Alma-Ata\n"
        "LNCR C 95757.0S 830409.6W   40.0Lim\\'on\n"
    )
    with pytest.warns(caloi.CaloiWarning, match="AK-, AAT have no position"):
        first, second = caloi.load_stations(io.StringIO(text)).entries
    assert (first.name, first.elevation_m, second.name) == ("Tōkyō", -285, "Limón")
    assert (second.latitude, second.longitude) == pytest.approx((-9.96583, -83.06933), abs=1e-5)


def test_a_folder_or_a_pattern_of_station_lists(tmp_path):
    for code in "AB":
        (tmp_path / f"{code}.csv").write_text(f"station,lat,lon\n{code},46,8\n")
    (tmp_path / "notes.txt").write_text("Dear colleague")
    with pytest.warns(caloi.CaloiWarning, match="passed over.*notes.txt"):
        assert [entry.code for entry in caloi.load_stations(tmp_path).entries] == ["A", "B"]
    assert sum(map(len, caloi.read_stations(tmp_path / "*.csv"))) == 2
    with pytest.raises(caloi.ReadError, match="no file matches"):
        caloi.load_stations(tmp_path / "*.xml")


def test_models():
    velest = read_model(FILES / "velest.mod")
    assert (velest.tops_km, velest.vp, velest.vs) == ((0, 30), (6, 8), (3.47, 4.6))
    assert velest.rays("S", 30 / 111.195, 8).time == pytest.approx(8.948, abs=0.01)
    for name in ("density.HYP", "ndensity.HYP"):
        model = read_model(FILES / name)
        assert model.vs == pytest.approx([vp / 1.74 for vp in (6.2, 6.6, 8.05)], abs=1e-4)


def test_amplitudes_give_their_magnitudes():
    (event,) = read("body_waves.nor")
    assert len(event.amplitudes) == 6
    assert set(magnitudes(event, None)) >= {"mb", "mB_BB"}
    for name, stations in (("bulletin.gse", "stations_iv.csv"), ("event.scml", "stations.csv")):
        assert magnitudes(read(name)[0], stations)["ML"] == pytest.approx(2.5, abs=0.01)
    assert get_extra(read("event.scml")[0].amplitudes[0], "unit_as_written") == "mm"


@pytest.mark.parametrize("format", ["NORDIC", "CALOI_ISF"])
@pytest.mark.parametrize(
    ("name", "scale", "size"),
    [("iaml_on_s.xml", "ML", 2.5), ("event.scml", "ML", 2.5), ("plain.csv", "MS", 7.28)],
)
def test_magnitudes_survive(name, scale, size, format):
    stations = None if name == "plain.csv" else "stations.csv"
    assert magnitudes(via(name, format)[0], stations)[scale] == pytest.approx(size, abs=0.01)


def test_what_else_survives_nordic():
    assert via("fixed_depth.nor", "NORDIC")[0].preferred_origin().depth_type == "operator assigned"
    phases = [pick.phase_hint for pick in via("phases_in_arrivals.xml", "NORDIC")[0].picks]
    assert sorted(phases) == ["P"] * 6 + ["S"] * 6
    assert "IAML" not in written("velocity.xml", "NORDIC")[0]
    given, back = read("velocity.xml")[0].amplitudes, via("velocity.xml", "NORDIC")[0].amplitudes
    assert [a.unit for a in back] == [a.unit for a in given]
    names = [station_name(pick) for pick in via("one_rejected.csv", "NORDIC")[0].picks]
    assert names == ["Ravensburg", "BASEL", "Messstetten", "CHUR"]


def test_hypodd_gets_one_p_and_one_s_and_named_numbers():
    text, said = written("later_phases.xml", "HYPODDPHA")
    for block in text.split("#")[1:]:
        picks = [(line.split()[0], line.split()[-1]) for line in block.splitlines()[1:]]
        assert picks == [("AAA", "P"), ("BBB", "P")]
    assert "not a station's first P or S" in said
    text, said = written("text_ids.xml", "HYPODDPHA")
    numbers = [line.split()[-1] for line in text.splitlines() if line[0] == "#"]
    assert re.findall(r" as (\d+)", said.partition("Written:")[2]) == numbers == ["1", "2"]


def test_iloc_finds_the_preferred_origin_last_and_each_with_an_author():
    lines = [
        line for line in written("prime_first.xml", "CALOI_ISF")[0].splitlines() if line[4:5] == "/"
    ]
    (given,), (back,) = read("prime_first.xml"), via("prime_first.xml", "CALOI_ISF")
    assert float(lines[-1][36:44]) == given.preferred_origin().latitude
    assert len(lines) > 1 and all(line[118:127].strip() for line in lines)
    assert [(o.latitude, o.creation_info) for o in back.origins] == [
        (o.latitude, o.creation_info) for o in given.origins
    ]


@pytest.mark.parametrize("anchored", [True, False], ids=["now", "as released"])
def test_the_comment_of_a_deleted_line_changes_no_other(anchored):
    text = re.sub(r"MES~1 .*\n", "", written("one_rejected.csv", "CALOI_ISF")[0])
    if not anchored:
        text = re.sub(r',?"columns":\{[^}]*\}', "", text.replace(")\n (+", ""))
    with pytest.warns(caloi.CaloiWarning, match="its line is gone"):
        (event,) = caloi.read_bulletin(io.StringIO(text))
    assert (station_name(event.picks[1]), event.picks[1].evaluation_status) == ("BASEL", None)


def test_a_corrected_column_of_isf_wins_over_our_comment():
    text = written("one_rejected.csv", "CALOI_ISF")[0].replace("RAV~1 ", "STU   ")
    assert station_name(caloi.read_bulletin(io.StringIO(text))[0].picks[0]) == "STU"


def test_a_label_of_isf_stays_whole_and_a_minute_is_marked():
    text = Path(get_example_file("19670130012028.isf")).read_text("utf-8")
    line = next(line for line in text.splitlines() if line.startswith("TIF "))
    edited = f"{line[:19]}P/PKP    {line[28:33]:12}{line[40:]}"
    pick = caloi.read_bulletin(io.StringIO(text.replace(line, edited)))[0].picks[0]
    assert (pick.phase_hint, get_extra(pick, "time_resolution_s")) == ("P/PKP", "60")


def test_seismic_handlers_amplitudes():
    stream = caloi.iter_events(get_example_file("tele2.evt"))
    event = next(stream)
    amplitudes = event.amplitudes
    assert all(pick.phase_hint for pick in event.picks)
    assert (len(amplitudes), stream.lost) == (38, {})
    assert amplitudes[1].generic_amplitude == pytest.approx(243.9e-9)


def test_nordic_headers_without_blank_lines():
    first = (FILES / "type_4.nor").read_text().splitlines()[0]
    other, later = first.replace("TES", "ISC"), first.replace("0506", "0516")
    catalog = caloi.read_bulletin(io.StringIO("\n".join([first, other, later, later, "", ""])))
    assert [len(event.origins) for event in catalog] == [2, 1, 1]


def test_nordics_ellipse_and_cartesian_tensor():
    head = (FILES / "type_4.nor").read_text().splitlines()[0]
    errors = " GAP= 86        0.45       2.0     2.0  3.2  0.3000E+01"
    tensor = " MT 1.000  2.000 -3.000  4.000  5.000  6.000 TESC15 1.000E+16"
    text = f"{head}\n{errors:79}E\n{head[:79]}M\n{tensor:79}M\n"
    (event,) = caloi.read_bulletin(io.StringIO(text))
    ellipse = event.origins[0].origin_uncertainty
    # The matrix ((4, 3), (3, 4)) has the eigenvalues 7 and 1, the first to the north-east.
    assert ellipse.max_horizontal_uncertainty == pytest.approx(1000 * 7**0.5)
    assert ellipse.azimuth_max_horizontal_uncertainty == pytest.approx(45)
    found = event.focal_mechanisms[0].moment_tensor.tensor
    assert (found.m_rr, found.m_rt, found.m_rp, found.m_tp) == (1e15, 4e15, -5e15, -6e15)
    write_events([event], stream := io.BytesIO(), "NORDIC")
    (back,) = caloi.read_bulletin(io.BytesIO(stream.getvalue()))
    assert (back.focal_mechanisms[0].moment_tensor.tensor, len(back.origins)) == (found, 1)


def test_a_real_bulletin_of_gse2_whose_amplitudes_stand_a_column_late():
    stream = caloi.iter_events(GSE2_SAMPLES / "gse_2.0_non_standard.txt")
    first, _ = stream
    assert (len(first.picks), stream.lost) == (9, {})
    assert first.amplitudes[0].generic_amplitude == pytest.approx(2.9e-9, abs=1e-12)
    assert first.origins[0].creation_info.author == "bulletin_test"
