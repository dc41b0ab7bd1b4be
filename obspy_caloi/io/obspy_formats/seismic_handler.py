"""The phases and amplitudes in Seismic Handler's .evt file, which ObsPy's reader passes over."""

from collections import Counter, defaultdict

from obspy.core.event import Amplitude, Catalog

from ...events.amplitudes import GROUND
from ...events.extras import set_extra
from ...text.source import Source
from ...text.values import NUMBER
from . import foreign


def read(source: Source, name: str, lost: Counter[str]) -> Catalog:
    """Each phase has a block of lines. Its amplitude is the ground's, in nm."""
    catalog = foreign.read(source, "event", name)
    picks = defaultdict(list)
    for event in catalog:
        for pick in event.picks:
            picks[pick.waveform_id.station_code, str(pick.time)[11:23]].append((event, pick))
    block: dict[str, str] = {}
    for _, text in source.probe().lines():
        key, _, value = text.partition(":")
        block[key.strip()] = value.strip()
        if not text.startswith("--- End of Phase"):
            continue
        size, period = (block.get(key, "") for key in ("Amplitude (nm)", "Period (sec)"))
        if waiting := picks[block.get("Station code"), block.get("Onset time", "")[-12:]]:
            event, pick = waiting.pop(0)
            pick.phase_hint = pick.phase_hint or block.get("Phase name")
            if NUMBER.fullmatch(size):
                amplitude = Amplitude(generic_amplitude=float(size) / 1e9, unit="m", type="A")
                amplitude.period = float(period) if NUMBER.fullmatch(period) else None
                amplitude.pick_id, amplitude.waveform_id = pick.resource_id, pick.waveform_id.copy()
                set_extra(amplitude, quantity=GROUND)
                event.amplitudes.append(amplitude)
        block = {}
    return catalog
