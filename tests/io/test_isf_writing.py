import io
import random
from pathlib import Path

import obspy
import pytest
from obspy.core import event as bed
from obspy.core.util import get_example_file
from same_objects import content
from written_events import results

from obspy_caloi.core.errors import CaloiWarning
from obspy_caloi.events.extras import NORDIC_WEIGHT
from obspy_caloi.events.lookup import event_label
from obspy_caloi.io import mend, read_bulletin, write_events
from obspy_caloi.io.identifiers import parts

pytestmark = pytest.mark.filterwarnings("ignore")
DETAILS = Path(__file__).parents[1] / "data" / "cases" / "isf_details"
# Half a unit of the column's last digit, in QuakeML's units. All else must come back exactly.
ROUNDING = dict.fromkeys(("latitude", "longitude"), 5e-5) | {"depth": 50, "time": 5e6}
ROUNDING |= dict.fromkeys(("distance", "minimum_distance", "maximum_distance", "period"), 0.005)
ROUNDING |= dict.fromkeys(("azimuth", "time_residual", "mag", "backazimuth", "snr"), 0.05)
ROUNDING |= dict.fromkeys(("max_horizontal_uncertainty", "min_horizontal_uncertainty"), 500)
ROUNDING |= dict.fromkeys(("azimuthal_gap", "azimuth_max_horizontal_uncertainty"), 0.5)
ROUNDING |= {"standard_error": 0.005}
_OF_THE_FILE = {"label", "source_file", "source_line", "source_text"}


def isf(events):
    stream = io.BytesIO()
    write_events(events, stream, "CALOI_ISF")
    return stream.getvalue()


def values(event):
    """Each value by its path. An id is replaced by the path of the object that has it."""
    found = {}

    def walk(value, path):
        if isinstance(value, dict):
            for key, item in value.items():
                walk(item, (*path, key))
        elif isinstance(value, list):
            for number, item in enumerate(value):
                walk(item, (*path, number))
        elif value not in (None, "") and NORDIC_WEIGHT not in path:
            found[path] = value if isinstance(value, str) else value[1]

    event = event.copy()
    order = {pick.resource_id.id: number for number, pick in enumerate(event.picks)}
    for origin in event.origins:
        origin.arrivals.sort(key=lambda arrival: order.get(arrival.pick_id.id, -1))
    for part in parts(event):
        if isinstance(part, bed.Comment):
            part.resource_id = None
    walk(content(event), ())
    places = {value: path for path, value in found.items() if path[-1] == "resource_id"}
    return {p: places.get(value, value) for p, value in found.items() if not _OF_THE_FILE & set(p)}


def assert_whole(catalog):
    back = read_bulletin(io.BytesIO(isf(catalog)))
    back.write(io.BytesIO(), format="QUAKEML", validate=True)
    assert list(map(event_label, back)) == list(map(event_label, catalog))
    for given, read in zip(map(values, catalog), map(values, back), strict=True):
        assert given.keys() == read.keys()
        for path, value in given.items():
            if value != read[path]:
                assert abs(value - read[path]) <= 1.0001 * ROUNDING[path[-1]], path
    return back


def test_our_results_come_back_whole_and_are_not_changed():
    catalog = results()
    before = content(catalog.events)
    back = assert_whole(catalog)
    assert content(catalog.events) == before
    assert back[0].preferred_focal_mechanism() is back[0].focal_mechanisms[0]
    assert isf(back) == isf(read_bulletin(io.BytesIO(isf(back))))


@pytest.mark.parametrize(
    "name", ["C200604092050A.ndk", "iris_events.xml", "nlloc_custom.hyp", "quakeml_1.2_origin.xml"]
)
def test_other_catalogues_come_back_whole(name):
    assert_whole(read_bulletin(get_example_file(name)))


def test_a_bulletin_of_the_isc_comes_back_equal_with_its_ids():
    catalog = read_bulletin(get_example_file("19670130012028.isf"))
    notes = [line for line in isf(catalog).splitlines() if b"#CALOI" in line]
    assert all(b'pick {"extra":{"phase_as_written"' in line for line in notes)
    (back,) = assert_whole(catalog)
    assert (back.picks, back.origins[-1]) == (catalog[0].picks, catalog[0].origins[-1])


def test_obspys_reader_finds_the_origins_and_the_measured_times():
    catalog = results()[:2]
    theirs = obspy.read_events(io.BytesIO(isf(results())), format="IMS10BULLETIN")
    assert len(theirs) == 4
    for given, read in zip(catalog, theirs, strict=False):
        first, second = given.preferred_origin(), read.preferred_origin()
        assert abs(second.time - first.time) <= 0.005
        assert second.longitude == pytest.approx(first.longitude, abs=1e-4)
        assert second.depth == pytest.approx(first.depth, abs=50)
        timed = [pick.time for pick in given.picks if "nominal_time" not in pick.get("extra", {})]
        assert [pick.time for pick in read.picks] == timed
    assert theirs[1].amplitudes[0].generic_amplitude == pytest.approx(2.5e-6)
    assert theirs[1].magnitudes[0].mag == 4.85
    assert not theirs[2].picks  # its times are intervals, which no program may take for clock times


def test_errors_are_written_at_90_percent():
    origin = bed.Origin(time=obspy.UTCDateTime(1999, 12, 31, 23, 59, 59, 999000), depth=1e4)
    origin.latitude, origin.longitude = 0, 190
    origin.depth_errors = bed.QuantityError(1000, confidence_level=68.27)
    origin.origin_uncertainty = bed.OriginUncertainty(None, 1000, 2000, 30, confidence_level=39.35)
    (read,) = obspy.read_events(io.BytesIO(isf([bed.Event(origins=[origin])])))[0].origins
    assert (read.time, read.longitude) == (obspy.UTCDateTime(2000, 1, 1), -170)
    assert read.depth_errors.uncertainty == pytest.approx(1645, abs=10)
    assert read.origin_uncertainty.max_horizontal_uncertainty == pytest.approx(2 * 2146, abs=10)


def test_awkward_text_and_numbers_come_back():
    draw = random.Random(3)
    words = ["STOP", "EVENT", "(a)", "#PRIME", "+x", "<pre>", "é  ü", "a\nb", "#CALOI pick {", "iP"]
    words += ["x" * 7, ") (", '"', "Sta Dist", "日本", "#OrigID 1", " " * 130 + "."]
    start, events = obspy.UTCDateTime(1935, 1, 31, 23, 59), []
    for _ in range(25):
        origin = bed.Origin(time=start, latitude=draw.choice([-90, 1.5]), longitude=-179.99999)
        origin.depth = draw.choice([None, -2000, 3e6])
        origin.creation_info = bed.CreationInfo(author=draw.choice(words[:-1]))
        event = bed.Event(origins=[origin] * draw.randrange(2))
        event.event_descriptions.append(bed.EventDescription(draw.choice(words), "region name"))
        for _ in range(draw.randrange(4)):
            stream = bed.WaveformStreamID(draw.choice(["", "XX"]), draw.choice(words[:-1]), "", "Z")
            pick = bed.Pick(time=start + draw.choice([0, 61, -5e5]), waveform_id=stream)
            pick.phase_hint, pick.polarity = (
                draw.choice(words[:-1]),
                draw.choice(["undecidable", None]),
            )
            event.picks.append(pick)
            arrival = bed.Arrival(pick_id=pick.resource_id, phase=draw.choice(["P", "AP", "IAmb"]))
            arrival.time_residual, arrival.azimuth = (
                draw.choice([None, -123456]),
                draw.choice([None, 400]),
            )
            origin.arrivals.append(arrival)
        for owner in (event, origin, *event.picks):
            owner.comments = [
                bed.Comment(text=text) for text in draw.sample(words, draw.randrange(3))
            ]
        event.resource_id = f"smi:local/e{len(events)}"
        mend(event)
        events.append(event)
    assert_whole(events)


@pytest.mark.parametrize("damage", ['{"time":', '{"colour":1}', "[1]", '{"onset":"soft"}'])
def test_a_damaged_comment_of_ours_is_named_and_kept(damage):
    text = (DETAILS / "two_blocks.isf").read_text()
    text = text.replace("  71\n", f"  71\n (#CALOI pick {damage})\n", 1)
    with pytest.warns(CaloiWarning, match="line 12: this pick's comment cannot be read"):
        (event,) = read_bulletin(io.StringIO(text))
    assert damage in event.comments[-1].text


def test_types_centroids_and_readings_of_two_origins():
    types = [event.event_type for event in read_bulletin(DETAILS / "types.isf")]
    assert types == ["landslide"] * 2 + ["meteorite"] * 2 + ["landslide", "earthquake"]
    (event,) = read_bulletin(DETAILS / "centroid.isf")
    assert [(o.origin_type, o.comments) for o in event.origins] == [(None, []), ("centroid", [])]
    (event,) = read_bulletin(DETAILS / "two_blocks.isf")
    assert (len(event.picks), len(event.amplitudes)) == (1, 1)
    arrivals = [(a.phase, a.distance, a.pick_id) for o in event.origins for a in o.arrivals]
    assert arrivals == [("Pg", 1.2, event.picks[0].resource_id), ("Pn", 1.0, arrivals[0][2])]
    for name in ("types", "centroid", "two_blocks", "phase_names"):
        assert_whole(read_bulletin(DETAILS / f"{name}.isf"))


@pytest.mark.parametrize(
    ("phase", "kind", "unit"),
    [("IAmb", "IAmb", "m"), ("IVMs_BB", "IVMs_BB", "m/s"), ("LR", "A", "m")],
)
def test_amplitudes_have_their_type_and_unit(phase, kind, unit):
    text = (DETAILS / "two_blocks.isf").read_text().replace("Pg      ", phase.ljust(8))
    (amplitude,) = read_bulletin(io.StringIO(text))[0].amplitudes
    assert (amplitude.generic_amplitude, amplitude.type, amplitude.unit) == (120e-9, kind, unit)


def test_500_lines_may_stand_above_a_bulletin():
    text = "preamble\n" * 500 + (DETAILS / "centroid.isf").read_text()
    assert read_bulletin(io.StringIO(text)).description == "Made up"
