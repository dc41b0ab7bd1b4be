"""Locate an ObsPy event.

In: an Event and its stations. Out: an Origin. `unpack` makes the arrays that `locators` takes, and
`build` makes the Origin of their solution. It may import `locators`, `io` and all below them.
"""

from .inputs import prepare
from .steps import locate, solve

__all__ = ["locate", "prepare", "solve"]
