"""The user's decisions on single readings, kept in a table beside the untouched bulletin.

In: a table and an Event. Out: a `Decision` for each pick that the table names. `table` reads, and
`matching` finds the picks. It may import `io` and all below it.
"""

from .matching import decide, decisions_of, rejected_picks, warn_of_idle_rows, watching
from .table import Decisions, for_a_batch, load_decisions

__all__ = [
    "Decisions",
    "decide",
    "decisions_of",
    "for_a_batch",
    "load_decisions",
    "rejected_picks",
    "warn_of_idle_rows",
    "watching",
]
