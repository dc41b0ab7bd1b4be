"""Where the station of each pick is: from station lists, or from the bulletin's own distances."""

from .index import StationIndex
from .placement import Placement, Site, place_picks

__all__ = ["Placement", "Site", "StationIndex", "place_picks"]
