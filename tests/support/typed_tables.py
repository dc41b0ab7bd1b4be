"""Tables typed into the tests."""

import io

from obspy_caloi.io import read_bulletin

DATED = "# date: 1935-01-31\n"


def read(text, **options):
    return read_bulletin(io.BytesIO(text.encode()), **options)


def readings(catalog):
    return [(p.waveform_id.station_code, p.phase_hint, p.time) for e in catalog for p in e.picks]


def clock_times(text, **options):
    """The day of the month and the time of each pick."""
    return [str(time)[8:21] for _, _, time in readings(read(text, **options))]
