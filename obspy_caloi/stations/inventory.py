"""Station lists as ObsPy's objects, and several lists as one."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from obspy import UTCDateTime
from obspy.core.inventory import Channel, Inventory, Network, Site, Station

from ..events.authorship import AUTHOR
from ..events.extras import set_extra
from .index import REGISTRY, SAME_PLACE_KM, Entry, StationIndex, apart_km, entry_of
from .names import CodeBook, fold
from .sensors import Sensor


class Listed(NamedTuple):
    """An entry, and the list's remark on it where the entry's name is already taken."""

    entry: Entry
    description: str | None = None


def _dates(item: Entry | Sensor) -> dict[str, UTCDateTime]:
    limits = {"start_date": item.start, "end_date": item.end}
    return {key: UTCDateTime(time) for key, time in limits.items() if math.isfinite(time)}


def _channel(sensor: Sensor, ground_m: float) -> Channel:
    return Channel(
        sensor.channel,
        sensor.location,
        sensor.latitude,
        sensor.longitude,
        sensor.elevation_m,
        depth=max(ground_m - sensor.elevation_m, 0.0),
        dip=sensor.dip,
        **_dates(sensor),
    )


def set_station_extra(station: Station, **values: object) -> None:
    """Store values in `extra` as attributes: ObsPy reads no others back from its StationXML."""
    set_extra(station, **values)
    for key, value in values.items():
        if value is not None:
            station.extra[key]["type"] = "attribute"


def inventory_of(listed: Iterable[tuple[Entry, str | None]]) -> Inventory:
    """ObsPy's objects for the entries."""
    networks: dict[str, list[Station]] = {}
    for entry, description in listed:
        station = Station(
            entry.code,
            entry.latitude,
            entry.longitude,
            entry.elevation_m,
            channels=[_channel(sensor, entry.elevation_m) for sensor in entry.sensors],
            site=Site(name=entry.name or entry.code, description=description),
            description=REGISTRY if entry.registered else None,
            **_dates(entry),
        )
        set_station_extra(station, uncertainty_km=entry.uncertainty_km or None)
        networks.setdefault(entry.network, []).append(station)
    return Inventory(
        [Network(code, stations) for code, stations in networks.items()], source=AUTHOR
    )


def add_unlisted(inventory: Inventory, later: Inventory) -> None:
    """Add the stations of a later list, except those that the inventory has for the same time.

    A place name that only the later list gives is kept, since a bulletin may use it.
    """
    index, codes = StationIndex.of(inventory), CodeBook()
    stations = [station for network in inventory for station in network]
    station_of = dict(zip(map(id, index.entries), stations, strict=True))

    def is_new(network: str, station: Station) -> bool:
        entry = entry_of(network, station)
        earlier = next((e for e in index.find(fold(entry.code)) if _covers(e, entry)), None)
        if earlier is None:
            return True
        if not entry.name or index.find(fold(entry.name)):
            return False
        kept = station_of[id(earlier)]
        is_nameless = fold(kept.site.name or kept.code) == fold(kept.code)
        if is_nameless and apart_km(earlier, entry) <= SAME_PLACE_KM:
            kept.site.name = entry.name
            return False
        # The code is the earlier list's, so this station is known by its name alone.
        station.alternate_code, station.code = station.code, codes.code(entry.name)
        return True

    for network in later:
        network.stations = [station for station in network if is_new(network.code, station)]
    inventory.networks += [network for network in later if network.stations]


def _covers(earlier: Entry, entry: Entry) -> bool:
    return (
        earlier.start <= entry.start
        and entry.end <= earlier.end
        and (not earlier.network or entry.network in ("", earlier.network))
    )
