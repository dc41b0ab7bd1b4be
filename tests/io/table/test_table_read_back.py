"""Whatever an event holds either reads back from its table, or is named in the writer's warning."""

import io

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from obspy import UTCDateTime
from obspy.core import event as bed

from obspy_caloi.core.errors import collect_warnings
from obspy_caloi.events.extras import get_extra, set_extra, station_name
from obspy_caloi.io import read_bulletin, write_table

START = UTCDateTime(1950, 8, 14, 23, 58)


def numbers(low, high):
    return st.integers(round(low * 1000), round(high * 1000)).map(lambda count: count / 1000)


def some(**fields):
    return st.fixed_dictionaries({}, optional=fields)


def words(*choices):
    return st.sampled_from(choices)


TEXTS = words("a, b", 'the "big" one', "=1+1", "#3", "Zürich", "12", "-", "n/a", "idem", '"', "…")
ERRORS = numbers(0.001, 30).map(lambda size: {"uncertainty": size})
STATUS = words("rejected", "reviewed")
NOTES = st.just([{"text": "a remark"}])
PICK = some(
    phase_hint=words("P", "Sg", "pP", "P/PKP", "M", "IAML", "I", "coda", "x", "e"),
    onset=words("impulsive", "emergent", "questionable"),
    polarity=words("positive", "negative", "undecidable"),
    time_errors=ERRORS,
    backazimuth=numbers(0, 360),
    backazimuth_errors=ERRORS,
    horizontal_slowness=numbers(0, 40),
    evaluation_mode=words("manual", "automatic"),
    evaluation_status=STATUS,
    filter_id=st.just("smi:local/filter"),
    creation_info=st.just({"author": "an analyst"}),
    comments=NOTES,
)
ARRIVAL = some(
    distance=numbers(0, 180),
    azimuth=numbers(0, 359),
    takeoff_angle=numbers(0, 180),
    time_weight=numbers(0, 1),
    time_residual=numbers(-9, 9),
    time_correction=numbers(-60, 60),
    backazimuth_weight=numbers(0, 1),
)
AMPLITUDE = some(
    type=words("AML", "IAmb", "MLv", "A"),
    unit=words("m", "m/s", "s"),
    period=numbers(0.1, 30),
    snr=numbers(1, 99),
    magnitude_hint=words("ML", "mb"),
    evaluation_status=STATUS,
    evaluation_mode=st.just("manual"),
    generic_amplitude_errors=ERRORS,
)
ORIGIN = some(
    depth=numbers(0, 700).map(lambda km: round(km * 1000)),
    depth_type=words("operator assigned", "from location"),
    depth_errors=ERRORS,
    longitude_errors=ERRORS,
    time_fixed=st.booleans(),
    evaluation_status=st.just("final"),
    comments=NOTES,
)
MAGNITUDE = some(magnitude_type=words("Ms", "mb"), mag_errors=ERRORS, station_count=st.just(7))
STATION = words("ZUR", "NA", "034A", "NULL", "AM-")
READING = st.tuples(
    STATION, numbers(0, 900), PICK, ARRIVAL, st.lists(AMPLITUDE, max_size=2), st.none() | TEXTS
)
WORDS = {"time_residual": "residuals", "creation_info": "authors", "depth_type": "depth types"}
WORDS |= dict.fromkeys(["depth_errors", "longitude_errors"], "errors of origins")
WORDS |= {"mag_errors": "errors of magnitudes", "generic_amplitude_errors": "errors of amplitudes"}
WORDS |= {"filter_id": "filter", "station_count": "details", "evaluation_mode": "details"}


def made(kind, fields):
    notes = [bed.Comment(**note) for note in fields.get("comments", ())]
    return kind(**fields | {"comments": notes})


def event_of(origin_fields, magnitude_fields, readings):
    origin = made(bed.Origin, origin_fields | {"time": START, "latitude": -27.5, "longitude": 62})
    event = bed.Event(origins=[origin], magnitudes=[bed.Magnitude(mag=7.0, **magnitude_fields)])
    for code, seconds, fields, arrival, amplitudes, remark in readings:
        stream = bed.WaveformStreamID("XX", code, channel_code="BHZ")
        pick = made(bed.Pick, fields | {"time": START + seconds, "waveform_id": stream})
        set_extra(pick, remark=remark)
        event.picks.append(pick)
        origin.arrivals.append(bed.Arrival(pick_id=pick.resource_id, phase="", **arrival))
        links = {"pick_id": pick.resource_id, "waveform_id": stream}
        event.amplitudes += [
            bed.Amplitude(generic_amplitude=2e-5, **links, **a) for a in amplitudes
        ]
    return event


def assert_kept_or_named(before, after, said):
    for name, value in vars(before).items():
        if (name.endswith("_id") and name != "filter_id") or name in ("arrivals", "extra", "phase"):
            continue
        back = getattr(after, name, None)
        if value is None or (isinstance(value, list | bed.QuantityError) and not value):
            assert not back, name  # nothing is made up
        elif back != (pytest.approx(value, rel=1e-9) if isinstance(value, float) else value):
            assert not back and WORDS.get(name, name.replace("_", " ")) in said, name


@settings(max_examples=60, derandomize=True, deadline=None, database=None, phases=[Phase.generate])
@given(ORIGIN, MAGNITUDE, st.lists(READING, min_size=1, max_size=3))
def test_all_is_read_back_or_named(origin, magnitude, readings):
    event = event_of(origin, magnitude, readings)
    with collect_warnings() as warnings:
        write_table([event], table := io.BytesIO())
    said = " ".join(warnings)
    with collect_warnings():
        (back,) = read_bulletin(io.BytesIO(table.getvalue()))
    assert_kept_or_named(event.origins[0], back.origins[0], said)
    assert_kept_or_named(event.magnitudes[0], back.magnitudes[0], said)
    arrivals = {str(arrival.pick_id): arrival for arrival in back.origins[0].arrivals}
    for pick, arrival, again in zip(
        event.picks, event.origins[0].arrivals, back.picks, strict=True
    ):
        assert_kept_or_named(pick, again, said)
        assert_kept_or_named(arrival, arrivals.get(str(again.resource_id)), said)
        assert (station_name(again), again.waveform_id.id) == (
            station_name(pick),
            pick.waveform_id.id,
        )
        assert get_extra(again, "remark") == get_extra(pick, "remark")
    if lost := len(event.amplitudes) - len(back.amplitudes):
        assert f"known unit ({lost})" in said
    else:
        for amplitude, again in zip(event.amplitudes, back.amplitudes, strict=True):
            assert_kept_or_named(amplitude, again, said)

    # What was read back is all that a table holds, so nothing is lost the second time.
    with collect_warnings() as warnings:
        write_table([back], second := io.BytesIO())
    assert not warnings and (lost or second.getvalue() == table.getvalue())
