"""Seeded synthetic archives: many events at one network. The tests use this too."""

import numpy as np
from obspy import UTCDateTime
from obspy.core.event import Catalog, Event, Pick, WaveformStreamID
from obspy.core.inventory import Inventory, Network, Station
from synthetic import travel_time

from obspy_caloi.geodesy import destination, distance_azimuth

START, YEARS, CENTRE = UTCDateTime(1950, 1, 1), 12, (42.0, 13.0)
_YEAR_S = 365.25 * 86400


def _about_centre(rng, reach_deg):
    place = destination(*CENTRE, reach_deg * np.sqrt(rng.random()), rng.uniform(0, 360))
    return tuple(map(float, place))


def sound_archive(rng, count, stations, reach_deg, sources_deg=None, noise_s=0.4, site_s=0.0):
    """A Catalog, its Inventory, and each event's true focus by its label.

    The events are spread evenly over `YEARS`. Each is read at four stations in five, and half of
    those have S. The Earth is iasp91, and each station's rock adds about `site_s` seconds.
    """
    places = {f"S{n:02}": _about_centre(rng, reach_deg) for n in range(stations)}
    rock_s = dict(zip(places, rng.normal(0, site_s, stations), strict=True))
    events, truth = [], {}
    for number in range(count):
        label, time = f"E{number:03}", START + round((number + 0.5) / count * YEARS * _YEAR_S)
        *epicentre, depth_km = truth[label] = (
            *_about_centre(rng, sources_deg or reach_deg),
            rng.uniform(5, 20),
        )
        event = Event(resource_id=f"smi:local/event/{label}")
        for code, place in places.items():
            distance, azimuth = map(float, distance_azimuth(*epicentre, *place)[:2])
            draw = rng.random()
            for phase, factor, share in (("P", 1.0, 0.8), ("S", 1.8, 0.4)):
                if draw < share and distance < (95 if phase == "P" else 80):
                    seconds = travel_time(phase, epicentre[0], distance, azimuth, depth_km)
                    seconds += factor * (rock_s[code] + noise_s * rng.normal())
                    pick = Pick(
                        resource_id=f"smi:local/pick/{label}/{code}/{phase}",
                        time=time + round(seconds, 2),
                        phase_hint=phase,
                        waveform_id=WaveformStreamID("", code),
                    )
                    event.picks.append(pick)
        events.append(event)
    sites = [Station(code, *place, 0.0) for code, place in places.items()]
    return Catalog(events), Inventory([Network("", stations=sites)]), truth
