"""A station history: what an archive shows of its stations, as a table that a person can read.

In: the table, and one event's `Readings`. Out: the same readings with what is expected of them.
`relocation` makes the table. It may import `io`, `locators` and all below them.
"""

from .files import read_history
from .periods import PathDelay, Period, StationHistory

__all__ = ["PathDelay", "Period", "StationHistory", "read_history"]
