"""The stations that were found, as an Inventory and as the rows of a table."""

from collections.abc import Iterable, Sequence
from typing import Any

from obspy.core.event import Event
from obspy.core.inventory import Inventory

from ..core.errors import warn
from ..events.extras import get_extra
from ..stations.inventory import inventory_of, set_station_extra
from .finder import StationMatch, match_stations

_MOST_NAMED = 12


def find_stations(
    catalog: Event | Iterable[Event | str], inventory: Any = None, *, towns: bool = False
) -> Inventory:
    """Place the stations that a bulletin names, for a person to check.

    The sources, best first, are the station lists, by code or by name; the bulletin's own distances
    and azimuths; and the towns of GeoNames. Names are matched across accents, languages,
    abbreviations and old spellings. Among namesakes, the printed distances, the arrival times and
    the other stations choose; an event with no origin is located for that. Where they cannot
    choose, the station is left out, and a warning gives its candidates.

    Parameters
    ----------
    catalog : Catalog, Event, or an iterable of events or of names
        It is not changed.
    inventory : Inventory, StationIndex or DataFrame, optional
        The station lists.
    towns : bool
        Whether to look in the gazetteer too, which needs the extra `towns`.

    Returns
    -------
    obspy.Inventory
        The stations under the bulletin's names. Each has the extras `status`, `source`, `matched`,
        `evidence` and `candidates`. A rough place has `uncertainty_km` too: its standard error in
        each direction, which the locators count. A town is not its observatory.

    Raises
    ------
    CaloiError
        If `towns` is asked for and not installed.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> from obspy_caloi.conventions import get_extra
    >>> _, listed = caloi.load_example("argentina_1950")
    >>> (station,) = caloi.find_stations(["Buenos Aires"], listed)[0]
    >>> station.latitude, get_extra(station, "matched")
    (-34.595, 'Buenos Ayres')
    """
    matches = match_stations(catalog, inventory, towns=towns)
    if unplaced := [match for match in matches if not match.entries]:
        named = [
            match.name
            + (f" (perhaps {' or '.join(match.candidates[:2])})" * bool(match.candidates))
            for match in unplaced[:_MOST_NAMED]
        ]
        more = f" and {len(unplaced) - _MOST_NAMED} more" * (len(unplaced) > _MOST_NAMED)
        warn(
            f"Not placed: {'; '.join(named)}{more}. Add them to a station list; "
            "obspy_caloi.gazetteer.match_stations gives all their candidates."
        )
    return placed_inventory(matches)


def _remarks(match: StationMatch) -> dict[str, str | None]:
    return {
        "status": match.status,
        "source": match.source or None,
        "matched": match.matched or None,
        "evidence": match.evidence or None,
        "candidates": "; ".join(match.candidates) or None,
    }


def placed_inventory(matches: Sequence[StationMatch]) -> Inventory:
    """The stations that have a place, each with what was matched in its extras."""
    by_station = {entry[:2]: match for match in matches for entry in match.entries}
    inventory = inventory_of((entry, None) for match in matches for entry in match.entries)
    for network in inventory:
        for station in network:
            set_station_extra(station, uncertainty_km=get_extra(station, "uncertainty_km") or 0)
            set_station_extra(station, **_remarks(by_station[network.code, station.code]))
    return inventory


def unplaced_rows(matches: Sequence[StationMatch]) -> list[dict[str, Any]]:
    """The others, as rows whose coordinates are still to be filled in."""
    return [
        {"station": match.name, "network": match.network} | _remarks(match)
        for match in matches
        if not match.entries
    ]
