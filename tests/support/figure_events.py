"""Events for the tests of figures and of the report."""

import io
import warnings
from functools import cache

import numpy as np
import obspy
from obspy.core.event import Arrival, Catalog, Event, Magnitude, Origin, Pick, WaveformStreamID

from obspy_caloi.conventions import method_id, set_extra
from obspy_caloi.core.errors import CaloiWarning
from obspy_caloi.events.assessment import location_grade, store_refusal
from obspy_caloi.geodesy import destination
from obspy_caloi.location import locate
from obspy_caloi.locators import RadicalAxis
from obspy_caloi.mechanisms import focal_mechanism
from obspy_caloi.stations.index import Entry, StationIndex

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


def archive(count, seed=1):
    """Graded events of 1920–59 near Japan, with depths, magnitudes and the six stations' picks."""
    random = np.random.default_rng(seed)
    for number in range(count):
        event = event_at(random.uniform(33, 41), random.uniform(134, 143))
        event.resource_id = f"smi:local/E{number}"
        del event.origins[0]
        origin, years = event.origins[0], 40 * number // count - 10
        for timed in (origin, *event.picks):
            timed.time = timed.time.replace(year=1930 + years)
        origin.depth = 1000.0 * (5 + number % 7 * 20)
        low, high = origin.depth / 1000 - 4, origin.depth / 1000 + 9
        set_extra(origin, grade="ABCD"[number % 4], depth_low_km=low, depth_high_km=high)
        event.magnitudes.append(Magnitude(mag=4 + number % 5 / 2, magnitude_type="MS"))
        yield event


def relocated(event):
    """The event with a relocation 10 km to the north, whose first station's clock is 25 s fast."""
    single = event.origins[-1]
    joint = single.copy()
    joint.resource_id, joint.method_id = f"{single.resource_id}/joint", method_id("relocation")
    joint.latitude += 0.09
    joint.arrivals[0].update({"time_correction": 24.0, "time_residual": 1.0})
    ellipse = {
        "grade": location_grade(single),
        "semi_major_km": 20,
        "semi_minor_km": 10,
        "major_azimuth": 45,
    }
    place = {"latitude": single.latitude, "longitude": single.longitude}
    place["depth_km"] = (single.depth or 0) / 1000
    set_extra(joint, **{f"alone_{key}": value for key, value in (place | ellipse).items()})
    event.origins.append(joint)
    event.preferred_origin_id = joint.resource_id
    return event


def refused(draws=None):
    """The stations of `event_at(36, 140)`, and an event that holds only their picks and a cause."""
    event = event_at(36, 140)
    entries = [
        Entry("", pick.waveform_id.station_code, "", *map(float, destination(36, 140, *ray)))
        for pick, ray in zip(
            event.picks, [(a.distance, a.azimuth) for a in event.origins[-1].arrivals], strict=True
        )
    ]
    event.origins = []
    store_refusal(event, "the ellipse would reach 2400 km, over the limit of 2000 km.", draws)
    return event, StationIndex(entries)
