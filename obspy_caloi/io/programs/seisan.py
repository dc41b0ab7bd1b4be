"""SEISAN's list of stations, STATION0.HYP. Its events are in the format NORDIC.

It is HYPO71's input with three changes: a code may take a fifth letter in column 2, minutes
without a point are in thousandths, and a minus sign in column 1 belongs to the elevation.
"""

import re

from ...stations.inventory import Listed
from ...text.options import Options
from ...text.source import Source
from ..records import stream_of
from ..registry import Format
from ..stations import Place, station_list
from . import hypo71, lines


def _holds_stations(source: Source, options: Options) -> bool:
    if not hypo71.holds_stations(source, options):
        return False
    opening = lines.opening(source)
    cards = list(filter(hypo71.STATION_CARD.match, opening))
    if opening[0].startswith("HEAD") or hypo71.holds_events(source, options):
        return False
    return (
        opening[0].startswith("RESET")
        or re.search(r"(?i)STATION.\.HYP$", source.name) is not None
        or any(card[0] == "-" or card[1].isalpha() for card in cards)
    )


def _place(card: lines.Card) -> Place:
    place = hypo71.station_place(card, decimals=3)
    if card.text(2) != "*":
        place = place._replace(stream=stream_of(card.text(2, 6)), unused=False)
    return place._replace(elevation_m=-abs(place.elevation_m)) if card.text(1) == "-" else place


def _read_stations(source: Source, options: Options) -> list[Listed]:
    return station_list(source, hypo71.station_cards(source), _place)


SEISAN = Format(
    name="SEISAN",
    title="SEISAN's STATION0.HYP",
    holds_stations=_holds_stations,
    read_stations=_read_stations,
    loses="The stations' delays and magnitude corrections",
    order=51,
)
