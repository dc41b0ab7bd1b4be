"""Sort observatories' lists of readings into earthquakes. See docs/association.md.

In: picks with their amplitudes, stations, and perhaps a rough catalogue. Out: a new Catalog.
`store` and `anchors` unpack the picks, `blocks` cuts the list, `numerics` groups each block on
arrays, `steps` joins the results, and `build` makes the events. It may import `locators`, `io`,
`stations`, `traveltimes`, `events`, `geodesy` and `core`.
"""

from .steps import associate, associated_events

__all__ = ["associate", "associated_events"]
