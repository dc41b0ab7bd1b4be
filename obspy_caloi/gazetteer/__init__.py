"""A station table from the names in a bulletin.

In: events, and perhaps station lists and the towns of GeoNames. Out: for each name its place, or
its candidates. It may import `location`, `stations`, `traveltimes` and what lies below them.

    spelling    the keys by which names are compared across accents, abbreviations and spellings
    towns       the gazetteer
    candidates  the places that a name may mean, each with its prior weight
    bulletin    what the events say of each station: times, distances and azimuths
    evidence    the likelihood of those for a place
    finder      the posterior, and the choice
    table       the result as an Inventory
"""

from .finder import StationMatch, match_stations
from .table import find_stations

__all__ = ["StationMatch", "find_stations", "match_stations"]
