import io
import random

import pytest
from obspy import UTCDateTime
from obspy.core import event as quakeml
from obspy.io.quakeml.core import Pickler
from typed_tables import CASES, DATED, read

from obspy_caloi.core.errors import CaloiWarning, collect_warnings
from obspy_caloi.core.phases import component_of
from obspy_caloi.events.extras import NAMESPACE_MAP, get_extra
from obspy_caloi.io import event_xml, read_bulletin, write_table
from obspy_caloi.io.table import survey

pytestmark = pytest.mark.filterwarnings("error::obspy_caloi.CaloiWarning")
ORIGIN = "# origin_latitude: 46\n# origin_longitude: 8\n"


def rejected(event):
    return [pick.evaluation_status == "rejected" for pick in event.picks]


def written(catalog):
    write_table(catalog, stream := io.BytesIO())
    return stream.getvalue().decode()


def sizes(event):
    places = {pick.resource_id.id: number for number, pick in enumerate(event.picks)}
    return [
        (
            a.generic_amplitude,
            a.unit,
            a.period,
            a.waveform_id.id,
            a.type,
            places.get(str(a.pick_id)),
        )
        for a in event.amplitudes
    ]


@pytest.mark.parametrize("origin", ["", ORIGIN])
@pytest.mark.parametrize(
    ("heading", "kept", "left_out"),
    [
        ("weight", "0.5", "0"),
        ("time_weight", "1", "0"),
        ("weight_code", "0", "4"),
        ("use", "True", "no"),
        ("rejected", "0", "1"),
        ("status", "reviewed", "Rejected"),
    ],
)
def test_marks_that_leave_a_reading_out(origin, heading, kept, left_out):
    catalog = read(f"{DATED}{origin}station,P,{heading}\nA,1:02:03,{kept}\nB,1:02:04,{left_out}")
    assert rejected(catalog[0]) == rejected(read(written(catalog))[0]) == [False, True]


def test_whole_weights_are_read_aloud():
    with pytest.warns(CaloiWarning, match="column 'weight' is read as weights"):
        (event,) = read_bulletin(CASES / "weight_column" / "picks.csv")
    assert rejected(event) == [False, True] * 3 + [False] * 4
    with pytest.warns(CaloiWarning, match="column 'wt' is read as HYPO71's codes"):
        (event,) = read(f"{DATED}station,P,wt\nA,1:02:03,0\nB,1:02:04,4")
    assert rejected(event) == [False, True]


@pytest.mark.parametrize(
    ("heading", "cell", "message"),
    [
        ("cluster_id", "3", "'cluster_id' is not used.*head it event"),
        ("kind", "Sg", "'kind' is not used.*head it phase"),
        ("P_weight", "4", "'P_weight' is not used.*weight_code"),
        ("weight", "good", "weight 'good' is not used"),
        ("amplitude", "12", "'amplitude' has no known unit"),
        ("amplitude_um", ">100", "only a bound"),
    ],
)
def test_a_column_that_may_matter_is_named_and_kept(heading, cell, message):
    with pytest.warns(CaloiWarning, match=message):
        (event,) = read(f"{DATED}station,time,{heading}\nA,1:02:03,{cell}")
    assert (get_extra(event.picks[0], heading.lower()), event.amplitudes) == (cell, [])


def test_components_are_known_however_they_are_printed():
    picks = read_bulletin(CASES / "misread" / "horizontal_signs.csv")[0].picks
    assert [component_of(pick.waveform_id.channel_code) for pick in picks] == ["Z", "N", "E", "H"]
    with pytest.warns(CaloiWarning, match="'iPNE', 'eSNE'"):
        picks = read_bulletin(CASES / "misread" / "components_in_phase.txt")[0].picks
    assert [pick.phase_hint for pick in picks] == ["P", "P", "P", "Pn", "S"]
    assert [pick.waveform_id.channel_code for pick in picks] == [None, "NE", "Z", None, "NE"]


def test_az_is_an_amplitude_only_beside_the_other_components():
    (event,) = read_bulletin(CASES / "misread" / "amplitude_or_azimuth.csv")
    assert get_extra(event.picks[0], "azimuth") is None
    assert sizes(event) == [
        (size, "m", 4, f".JENA..{axis}", None, 0)
        for size, axis in ((12e-6, "N"), (8e-6, "E"), (25e-6, "Z"))
    ]
    assert sizes(read(written([event]))[0]) == sizes(event)
    (event,) = read(f"{DATED}station,P,T,AZ\nA,1:02:03,4,25")
    assert (get_extra(event.picks[0], "azimuth"), event.amplitudes) == ("25.0", [])


def test_amplitudes_of_a_row_with_several_phases():
    header = "station;P;S;M;Amplitude (µ);;Period\n;;;;N;E;s\n"
    (event,) = read(f"{DATED}{header}A;1:02:03;1:04:03;1h09m;-3;;18\nB;1:02:04;1:04:05;;;2,5;")
    assert sizes(event) == [
        (3e-6, "m", 18, ".A..N", None, 2),
        (2.5e-6, "m", None, ".B..E", None, None),
    ]
    assert get_extra(event.amplitudes[1], "source_line") == "5"


def test_a_pick_knows_where_it_was_printed(monkeypatch):
    path = CASES / "pages" / "agency_list.txt"
    pick = read_bulletin(path)[0].picks[2]
    place = [get_extra(pick, f"source_{key}") for key in ("file", "line", "text")]
    assert place == ["agency_list.txt", "7", "iS    22 58 19"]
    whole = read_bulletin(path)
    monkeypatch.setattr(survey, "_MOST_ROWS_HELD", 3)
    assert read_bulletin(path) == whole


def test_extras_are_written_as_obspy_writes_them():
    (event,) = read(f"{DATED}station,P,note\nZürich,1:02:03,<a & b>")
    event.picks[0].extra["more"] = {
        "value": 1,
        "namespace": NAMESPACE_MAP["caloi"],
        "attrib": {"a": "b"},
    }
    assert event_xml(event) in Pickler(nsmap=dict(NAMESPACE_MAP)).dumps(quakeml.Catalog([event]))


def random_event(rng):
    origin = quakeml.Origin(time=UTCDateTime(1950, 1, 1), latitude=1, longitude=2)
    event = quakeml.Event(origins=[origin], event_type=rng.choice([None, "quarry blast"]))
    event.event_descriptions.append(quakeml.EventDescription("Off A, B", "region name"))
    for number in range(6):
        stream = quakeml.WaveformStreamID("XX", f"S{number % 3}", None, rng.choice([None, "BHZ"]))
        pick = quakeml.Pick(
            time=origin.time + number + 1,
            time_errors={"lower_uncertainty": rng.choice([None, 0.2])},
            waveform_id=stream,
            phase_hint=rng.choice(["P", "I"]),
            onset=rng.choice([None, "emergent"]),
            backazimuth=rng.choice([None, 0.0, 211.5]),
            horizontal_slowness=rng.choice([None, 8.25]),
            evaluation_mode=rng.choice([None, "manual", "automatic"]),
            evaluation_status=rng.choice([None, "rejected", "final"]),
        )
        event.picks.append(pick)
        phase, weight = rng.choice(["P", "pP"]), rng.choice([0.0, 0.5])
        origin.arrivals.append(
            quakeml.Arrival(pick_id=pick.resource_id, phase=phase, time_weight=weight)
        )
        for _ in range(rng.randrange(3)):
            amplitude = quakeml.Amplitude(
                generic_amplitude=rng.choice([1.5e-9, 3e-4]),
                unit=rng.choice(["m", "m/s"]),
                period=rng.choice([None, 20.0]),
                type=rng.choice([None, "AMS"]),
                pick_id=pick.resource_id,
                waveform_id=quakeml.WaveformStreamID("XX", stream.station_code, None, "BHN"),
            )
            event.amplitudes.append(amplitude)
    return event


def substance(event):
    fields = "time time_errors waveform_id phase_hint backazimuth horizontal_slowness"
    fields += " evaluation_mode evaluation_status onset"
    picks = [[pick[field] for field in fields.split()] for pick in event.picks]
    arrivals = [(arrival.phase, arrival.time_weight) for arrival in event.origins[0].arrivals]
    return picks, arrivals, sizes(event), event.event_type, event.event_descriptions


@pytest.mark.parametrize("seed", range(10))
def test_our_table_keeps_what_a_locator_or_a_magnitude_needs(seed):
    event = random_event(random.Random(seed))
    assert substance(read(written([event]))[0]) == substance(event)


def test_the_writer_says_what_it_cannot_hold():
    event = random_event(random.Random(0))
    event.origins.append(event.origins[0].copy())
    event.amplitudes.append(
        quakeml.Amplitude(generic_amplitude=3, pick_id=event.picks[0].resource_id)
    )
    event.focal_mechanisms.append(quakeml.FocalMechanism())
    with collect_warnings() as said:
        written([event])
    assert len(said) == 1
    assert all(part in said[0] for part in ("further origins (1)", "unit (1)", "mechanisms (1)"))
