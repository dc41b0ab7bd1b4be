"""Made-up lists of readings, with times that owe nothing to the package's own tables."""

import numpy as np
from obspy import UTCDateTime
from obspy.core.event import Event, Origin, Pick, WaveformStreamID
from obspy.core.inventory import Inventory, Network, Station
from obspy.geodetics import gps2dist_azimuth

START = UTCDateTime(1931, 3, 1)


def inventory_of(places):
    stations = [Station(code, *place, 0.0) for code, place in places.items()]
    return Inventory([Network("", stations)])


def pick(station, phase, seconds, truth=""):
    """The id says which earthquake the reading is of."""
    return Pick(
        resource_id=f"smi:local/{truth or 'stray'}/{station}.{phase}.{seconds:.2f}",
        waveform_id=WaveformStreamID("", station),
        phase_hint=phase or None,
        time=START + round(seconds, 2),
    )


def truth(reading):
    return str(reading.resource_id).split("/")[1]


def listed(label, seconds, latitude, longitude):
    origin = Origin(time=START + seconds, latitude=latitude, longitude=longitude)
    return Event(resource_id=f"smi:local/event/{label}", origins=[origin])


class LocalNetwork:
    """Stations within 60 km of 46 N 11 E, over a half-space of 5.9 and 3.45 km/s."""

    def __init__(self, count=10, seed=1):
        self.random = np.random.default_rng(seed)
        self.places = {f"S{n}": self.somewhere(0.5) for n in range(count)}
        self.inventory = inventory_of(self.places)

    def somewhere(self, degrees):
        return tuple(np.array([46, 11]) + self.random.uniform(-degrees, degrees, 2))

    def earthquake(self, label, seconds, epicentre=None, clocks=None, phases="PS"):
        epicentre, picks = epicentre or self.somewhere(0.3), []
        for code, place in self.places.items():
            km = np.hypot(gps2dist_azimuth(*epicentre, *place)[0] / 1000, 8)
            start = seconds + (clocks or {}).get(code, 0)
            for phase in phases:
                travel = km / {"P": 5.9, "S": 3.45}[phase] + self.random.normal(0, 0.1)
                picks.append(pick(code, phase, start + travel, label))
        return picks

    def strays(self, count, span_s, phases="P"):
        codes = self.random.choice(list(self.places), count).tolist()
        labels = self.random.choice(list(phases), count).tolist()
        return list(map(pick, codes, labels, self.random.uniform(0, span_s, count)))
