"""What ObsPy's readers drop or misread is mended, or counted aloud."""

import io
from pathlib import Path

import pytest
from obspy.core.util import get_example_file

from obspy_caloi.cli import main
from obspy_caloi.core.errors import CaloiWarning, ReadError
from obspy_caloi.events.extras import nominal_time, station_name
from obspy_caloi.io import read_bulletin

pytestmark = pytest.mark.filterwarnings("ignore")
CASES = Path(__file__).parents[1] / "data" / "cases"


def edited(name, *pairs):
    text = (CASES / name).read_text()
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new, 1)
    return io.BytesIO(text.encode())


def rejected(event):
    return [f"{station_name(p)} {p.phase_hint}" for p in event.picks if p.evaluation_status]


def test_hypodd_excludes_by_zero_and_keeps_by_a_minus_sign():
    (event,) = read_bulletin(edited("zero_weights/event.pha", ("1.99 1.0", "1.99 -0.2")))
    assert rejected(event) == ["ST10 P", "ST11 P"]
    assert event.origins[0].arrivals[0].time_weight == 0.2


def test_nordic_excludes_by_4_and_has_no_clock_by_9():
    (event,) = read_bulletin(
        edited("nordic_weights/event.sfile", ("ST05 SZ IP    ", "ST05 SZ IP   9"))
    )
    assert rejected(event) == ["ST01 S", "ST02 S", "ST03 S"]
    assert [station_name(p) for p in event.picks if nominal_time(p) == "interval"] == ["ST05"] * 2


def test_nordic_amplitudes_are_in_metres():
    line = " ST01 SZ  {:8} 5 6 20.00       150.0  1.0".format
    lines = "".join(line(name).ljust(80) + "\n" for name in ("IAmb", "IAMs_20", "IVmB_BB", "IAML"))
    (event,) = read_bulletin(
        edited("nordic_weights/event.sfile", (" ST02 SZ IP", lines + " ST02 SZ IP"))
    )
    assert [a.generic_amplitude for a in event.amplitudes] == pytest.approx([150e-9] * 4)
    assert [a.unit for a in event.amplitudes] == ["m", "m", "m/s", "m"]


def test_a_nordic_reading_without_a_time_is_kept_as_such():
    (event,) = read_bulletin(edited("nordic_weights/event.sfile", (" 5 6 12.28", " " * 10)))
    assert [nominal_time(pick) for pick in event.picks].count("no time") == 1


def test_nonlinloc_with_samples_and_without_a_comment():
    (expected,) = read_bulletin(CASES / "scatter_block" / "without_scatter.hyp")
    assert len(expected.picks) == 10
    assert list(read_bulletin(CASES / "scatter_block" / "event.hyp")) == [expected]
    (event,) = read_bulletin(edited("scatter_block/event.hyp", ('COMMENT "made up"\n', "")))
    assert event.picks == expected.picks


def test_nonlinloc_zeros_and_prior_weights():
    text = edited("scatter_block/event.hyp", ("1.0 0 0 0 3.909 0.62", "0.0 0 0 0 0.0 0.0"))
    text = text.getvalue().replace(b"Per  >", b"Per PriorWt >").replace(b"-1 >", b"-1 1.0 >")
    (event,) = read_bulletin(io.BytesIO(text.replace(b"1.0 > 2.2778", b"0.0 > 2.2778")))
    first, second = event.origins[0].arrivals[:2]
    assert (first.distance, first.azimuth, first.time_residual) == (None, None, None)
    assert second.azimuth == 0.62
    assert rejected(event) == ["ST02 P"]


def test_nonlinloc_of_alaska(data):
    (event,) = read_bulletin(data / "programs/nonlinloc/alaska.20181130.172935.grid0.loc.hyp")
    (origin,) = event.origins
    assert sum(arrival.distance is None for arrival in origin.arrivals) == 22
    assert event.picks[0].waveform_id.id == "AK.RC01..BHZ"
    ellipsoid = origin.origin_uncertainty.confidence_ellipsoid
    assert ellipsoid.semi_major_axis_length == pytest.approx(6092, abs=1)


def test_seiscomp_picks_in_no_event_are_kept():
    with pytest.warns(CaloiWarning, match="picks in no event: 20"):
        (event,) = read_bulletin(CASES / "loose_picks" / "picks.scml")
    assert (len(event.picks), event.origins) == (20, [])


def test_seiscomp_origins_amplitudes_and_odd_events_are_kept():
    def origin(name, pick):
        place = "<latitude><value>46</value></latitude><longitude><value>8</value></longitude>"
        return (
            f'<origin publicID="{name}"><time><value>2021-03-04T05:06:10Z</value></time>{place}'
            f"<quality><azimuthalGap>nan</azimuthalGap></quality>"
            f"<arrival><pickID>{pick}</pickID><phase>P</phase></arrival></origin>"
        )

    more = origin("first", "ST01P") + origin("stray", "ST02P")
    more += '<amplitude publicID="a"><type>snr</type><amplitude><value>3</value></amplitude>'
    more += "<pickID>ST01P</pickID></amplitude>"
    more += '<event publicID="e"><type>volcano-tectonic earthquake</type>'
    more += "<originReference>first</originReference></event></EventP"
    catalog = read_bulletin(edited("loose_picks/picks.scml", ("</EventP", more)))
    counts = [(len(e.origins), len(e.picks), len(e.amplitudes)) for e in catalog]
    assert counts == [(1, 1, 1), (1, 1, 0), (0, 18, 0)]
    assert (catalog[0].event_type, catalog[0].station_magnitudes) == ("earthquake", [])
    catalog.write(io.BytesIO(), format="QUAKEML", validate=True)
    with pytest.raises(ReadError, match="truncated"):
        read_bulletin(edited("loose_picks/picks.scml", ("</seiscomp>", "")))


def test_an_event_that_obspy_drops_is_named_and_sets_the_exit_status(tmp_path, capsys):
    lines = Path(get_example_file("multiple_events.ndk")).read_text().splitlines()
    lines[7] = "damaged"
    (tmp_path / "in.ndk").write_text("\n".join(lines))
    assert main(["convert", str(tmp_path / "in.ndk"), "-o", str(tmp_path / "out.xml")]) == 1
    assert len(read_bulletin(tmp_path / "out.xml")) == len(lines) // 5 - 1
    assert "Lost: 1 event." in capsys.readouterr().err


@pytest.mark.parametrize("name", ["01-0411-15L.S201309", "nlloc.hyp", "C200604092050A.ndk"])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: f" \n{text}".encode(),
        lambda text: text.replace(" ", "\xa0").encode(),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_obspys_text_formats_as_editors_save_them(name, save):
    path = Path(get_example_file(name))
    (plain,), (saved,) = read_bulletin(path), read_bulletin(io.BytesIO(save(path.read_text())))
    assert saved == plain
