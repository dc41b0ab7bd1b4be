"""Events on the equator whose amplitudes are written by hand."""

from obspy import UTCDateTime
from obspy.core.event import Amplitude, Event, Origin, Pick, WaveformStreamID

from obspy_caloi.stations.index import Entry, StationIndex

START = UTCDateTime(1930, 5, 5)


def quake(*readings, depth_km=10.0):
    """Each reading is a dict: `at` in degrees, `nm`, and what else differs from a vertical P.

    Along the equator a distance is a difference of longitude, whatever the Earth's flattening.
    """
    origin = Origin(time=START, latitude=0, longitude=10, depth=depth_km and depth_km * 1000)
    event, entries = Event(origins=[origin]), {}
    for number, given in enumerate(readings):
        rest = {"unit": "m", "period": 1.0} | given
        code, distance = rest.pop("station", f"S{number}"), rest.pop("at")
        entries[code] = Entry("", code, "", 0.0, 10.0 + distance)
        stream = WaveformStreamID("", code, channel_code=rest.pop("channel", None))
        if (phase := rest.pop("phase", "P")) is not None:
            time = START + rest.pop("after", 12 * distance)
            event.picks.append(Pick(time=time, phase_hint=phase, waveform_id=stream))
            rest["pick_id"] = event.picks[-1].resource_id
        size = rest.pop("nm") * 1e-9
        event.amplitudes.append(Amplitude(generic_amplitude=size, waveform_id=stream, **rest))
    return event, StationIndex(list(entries.values()))
