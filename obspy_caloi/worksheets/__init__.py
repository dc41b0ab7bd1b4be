"""The papers' computations, step by step, as their authors laid them out.

In: an Event. Out: a `Worksheet`, which prints as text and shows as tables in a notebook. The
numbers are those that the locators and `mechanisms` solve with; this package only arranges them. It
may import `location`, `mechanisms` and all below them.
"""

from .making import METHOD_NAMES, worksheet, worksheet_of_origin
from .sheet import Table, Worksheet

__all__ = ["METHOD_NAMES", "Table", "Worksheet", "worksheet", "worksheet_of_origin"]
