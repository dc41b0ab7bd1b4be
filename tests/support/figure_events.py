"""Events for the tests of figures and of the report."""

import io
import warnings
from functools import cache

import obspy
from obspy.core.event import Arrival, Catalog, Event, Origin, Pick, WaveformStreamID

from obspy_caloi.conventions import method_id, set_extra
from obspy_caloi.core.errors import CaloiWarning
from obspy_caloi.location import locate
from obspy_caloi.locators import RadicalAxis
from obspy_caloi.mechanisms import focal_mechanism

AWKWARD = '../<b>$\\x^$ & "é"'
METHODS = {
    "argentina_1950": "caloi-peronaci",
    "lake_constance_1935": "joint-velocity",
    "radicofani_1940": RadicalAxis(k=7.1),
}


@cache
def solved_example(folder):
    """An example as it comes back from QuakeML. It is shared, so leave it unchanged."""
    event = obspy.read_events(folder / "bulletin.csv")[0]
    inventory = obspy.read_inventory(folder / "stations.csv")
    with warnings.catch_warnings(category=CaloiWarning, action="ignore"):
        locate(event, inventory, METHODS[folder.name])
    if any(pick.polarity for pick in event.picks):
        focal_mechanism(event, inventory)
    stream = io.BytesIO()
    Catalog([event]).write(stream, format="QUAKEML")
    return obspy.read_events(io.BytesIO(stream.getvalue()))[0]


def event_at(latitude, longitude, name=None):
    """Six stations within 3°, a bulletin's origin, and one of ours with an ellipse.

    A name goes to the event, its first station and the bulletin's author.
    """
    time = obspy.UTCDateTime(1930, 5, 6, 7, 8, 9)
    printed = Origin(time=time, latitude=latitude - 0.2, longitude=longitude)
    printed.creation_info = {"author": name}
    origin = Origin(time=time, latitude=latitude, longitude=longitude, depth=1e4)
    origin.method_id = method_id("robust")
    origin.origin_uncertainty = {
        "max_horizontal_uncertainty": 60e3,
        "min_horizontal_uncertainty": 20e3,
        "azimuth_max_horizontal_uncertainty": 30,
        "confidence_level": 90,
    }
    event = Event(origins=[printed, origin])
    for index in range(6):
        distance, stream = 0.5 * (index + 1), WaveformStreamID("", f"S{index}")
        event.picks.append(Pick(time=time + 17 * distance, phase_hint="P", waveform_id=stream))
        arrival = Arrival(pick_id=event.picks[-1].resource_id, phase="P", time_weight=1)
        arrival.update({"distance": distance, "azimuth": 60 * index, "time_residual": index / 5})
        origin.arrivals.append(arrival)
    set_extra(event, label=name)
    set_extra(event.picks[0], station_name=name)
    return event
