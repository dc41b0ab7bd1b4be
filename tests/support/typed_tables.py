"""Tables typed into the tests."""

import io
from pathlib import Path

from obspy_caloi.events.extras import station_name
from obspy_caloi.io import read_bulletin

DATED = "# date: 1935-01-31\n"
CASES = Path(__file__).parents[1] / "data" / "cases"  # all made up


def read(text, **options):
    return read_bulletin(io.BytesIO(text.encode()), **options)


def readings(catalog):
    return [(p.waveform_id.station_code, p.phase_hint, p.time) for e in catalog for p in e.picks]


def clock_times(text, **options):
    """The day of the month and the time of each pick."""
    return [str(time)[8:21] for _, _, time in readings(read(text, **options))]


def times_of(event):
    """The day of the month and the time of each station's phases; of a repeated one, the first."""
    picks = reversed(event.picks)
    return {(station_name(pick), pick.phase_hint): str(pick.time)[8:21] for pick in picks}
