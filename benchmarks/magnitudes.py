"""Our magnitudes beside the ISC's, and how well wrong amplitudes are found. The tests use this too.

python benchmarks/magnitudes.py
"""

import warnings
from collections import Counter
from itertools import product

import numpy as np
from reference import DATA

import obspy_caloi as caloi
from obspy_caloi.magnitudes import amplitude_findings, own_magnitudes

LEAST_STATIONS = 5


def tunisia(data):
    """The events with every magnitude removed, each with the ISC's values by their type."""
    for event in caloi.iter_events(data / "isc" / "tunisia_1961_2018.isf"):
        published = {
            m.magnitude_type: m.mag
            for m in event.magnitudes
            if m.creation_info.author == "ISC" and (m.station_count or 0) >= LEAST_STATIONS
        }
        event.magnitudes, event.station_magnitudes, event.preferred_magnitude_id = [], [], None
        if event.amplitudes:
            yield event, published


def differences(events, ours, theirs):
    """Ours less the ISC's, where the file has five amplitudes of that kind; inf if we have none."""
    short = theirs == "mb"
    found = []
    for event, published in events:
        periods = [amplitude.period for amplitude in event.amplitudes if amplitude.period]
        count = sum(period <= 3 if short else period >= 10 for period in periods)
        if theirs in published and count >= LEAST_STATIONS:
            values = {m.magnitude_type: m.mag for m in own_magnitudes(event)}
            found.append(values.get(ours, np.inf) - published[theirs])
    return np.array(found)


def spoil(events, stations, kinds, power, seed):
    """Put one used amplitude of each magnitude of five stations out by 10**power, and look."""
    random, counts = np.random.default_rng(seed), Counter()
    for event, _ in events:
        caloi.estimate_magnitudes(event, stations)
        amplitudes = {str(amplitude.resource_id): amplitude for amplitude in event.amplitudes}
        singles = {str(s.resource_id): s for s in event.station_magnitudes}
        for magnitude in own_magnitudes(event):
            if magnitude.magnitude_type not in kinds or magnitude.station_count < LEAST_STATIONS:
                continue
            sound = [c for c in magnitude.station_magnitude_contributions if c.weight]
            single = singles[str(sound[random.integers(len(sound))].station_magnitude_id)]
            victim, signed = amplitudes[str(single.amplitude_id)], power * random.choice([-1, 1])
            before = victim.generic_amplitude
            victim.generic_amplitude *= 10.0**signed
            found = amplitude_findings(caloi.estimate_magnitudes(event, stations))
            named = {f.amplitude_id: f.power for f in found if f.likely}
            counts["tried"] += 1
            counts["mentioned"] += any(f.amplitude_id == str(victim.resource_id) for f in found)
            counts["set aside"] += str(victim.resource_id) in named
            counts["named"] += int(named.get(str(victim.resource_id)) == signed)
            victim.generic_amplitude = before
    return counts


def main():
    warnings.simplefilter("ignore", caloi.CaloiWarning)
    stations, events = caloi.load_stations(DATA / "isc" / "isc_stalist"), list(tunisia(DATA))
    for event, _ in events:
        caloi.estimate_magnitudes(event, stations)
    for ours, theirs in (("mb", "mb"), ("Ms_20", "MS")):
        gaps = differences(events, ours, theirs)
        print(
            f"{ours} less the ISC's {theirs}, {len(gaps)} events: median {np.median(gaps):+.3f}, "
            f"median size {np.median(abs(gaps)):.3f}, {np.mean(abs(gaps) <= 0.2):.0%} within 0.2"
        )
    judged = sum(len(event.station_magnitudes) for event, _ in events)
    accused = sum(f.likely for event, _ in events for f in amplitude_findings(event))
    print(f"Of {judged} amplitudes as published, {accused} are set aside as wrong.")
    for kinds, power in product((["mb"], ["Ms_20", "MS"]), (1, 3)):
        counts = sum((spoil(events, stations, kinds, power, seed) for seed in range(3)), Counter())
        print(f"One amplitude of {' or '.join(kinds)} out by {10**power}:", dict(counts))


if __name__ == "__main__":
    main()
