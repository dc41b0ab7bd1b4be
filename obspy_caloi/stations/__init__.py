"""Where the station of each pick is.

In: an Event, with station lists or the bulletin's own distances. Out: a place for each pick. It may
import `traveltimes`, `events`, `geodesy` and `core`.
"""

from .index import StationIndex
from .placement import Placement, Site, place_picks

__all__ = ["Placement", "Site", "StationIndex", "place_picks"]
