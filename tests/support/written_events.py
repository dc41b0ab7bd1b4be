"""Our own results of every kind, for the tests of the writers."""

import io
import warnings
from functools import cache

from obspy.core.event import Amplitude, Catalog, Magnitude, StationMagnitude

import obspy_caloi as caloi
from obspy_caloi.events.assessment import store_refusal
from obspy_caloi.example_data import examples_folder

UNLOCATED = """event,station,phase,time,polarity
1923 Tōkyō?,Tōkyō,P,1923-09-01T02:58:44.05,C
1923 Tōkyō?,Kumagaya,S,1923-09-01T02:59:01.5,
1923 Tōkyō?,Kumamoto,P,1923-09-04T03:00:30,D
"""


def _example(name):
    folder = examples_folder() / name
    stations = folder / "stations.csv"
    (event,) = caloi.read_bulletin(folder / "bulletin.csv")
    return event, caloi.read_stations(stations) if stations.exists() else None


def _add_sizes(event):
    pick, origin = event.picks[0], event.preferred_origin()
    common = {"waveform_id": pick.waveform_id}
    amplitude = Amplitude(
        resource_id="smi:local/a",
        generic_amplitude=2.5e-6,
        unit="m",
        type="A",
        period=1.2,
        **common,
    )
    amplitude.pick_id = pick.resource_id.id
    size = StationMagnitude(
        resource_id="smi:local/s", mag=4.85, amplitude_id="smi:local/a", **common
    )
    size.origin_id, size.station_magnitude_type = origin.resource_id.id, "ML"
    magnitude = Magnitude(resource_id="smi:local/m", mag=4.85, magnitude_type="ML")
    magnitude.origin_id = origin.resource_id.id
    event.amplitudes, event.station_magnitudes, event.magnitudes = [amplitude], [size], [magnitude]
    event.preferred_magnitude_id = "smi:local/m"


@cache
def _results():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        deep, stations = _example("argentina_1950")
        next(pick for pick in deep.picks if pick.phase_hint == "P").time += 60
        caloi.locate(deep, stations)
        caloi.focal_mechanism(deep, stations)
        local, stations = _example("lake_constance_1935")
        local.picks[-1].evaluation_status = "rejected"
        caloi.locate(local, stations, "joint-velocity")
        _add_sizes(local)
        clockless, stations = _example("radicofani_1940")
        caloi.locate(clockless, stations, "radical-axis")
        (refused,) = caloi.read_bulletin(io.StringIO(UNLOCATED))
        store_refusal(refused, "three readings (of which one is <late>) are too few")
    return Catalog([deep, local, clockless, refused])


def results():
    """A robust origin with a mechanism, a classical one with a magnitude, one that has no clock
    time, and a refused event with no origin."""
    return _results().copy()
