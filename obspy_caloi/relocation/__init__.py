"""Locate all the events of an archive together, and learn the history of its stations.

In: Events and their stations. Out: an Origin for each, and a `StationHistory`.

    rounds      locate all, learn, and locate again
    learning    what the residuals teach, on plain arrays
    known       the events of a calibration, matched to the archive's
    final       the last pass over one event, which builds its Origin
    station_history   the estimates as a station history
    catalog     `relocate`, for a catalogue in memory

It may import `batch`, `history` and all below them.
"""

from .catalog import Relocation, relocate

__all__ = ["Relocation", "relocate"]
