"""Locate all the events of an archive together, and learn the history of its stations.

In: Events and their stations. Out: an Origin for each, and a `StationHistory`.

    rounds            locate all, estimate the corrections, and locate again
    numerics          those estimates, on plain arrays
    known, repeats    the events of a calibration; events that are given twice
    final             the last pass over one event, which builds its Origin
    station_history   the estimates as a table
    catalog           `relocate`, for a catalogue in memory

It may import `batch`, `history` and all below them.
"""

from .catalog import Relocation, relocate

__all__ = ["Relocation", "relocate"]
