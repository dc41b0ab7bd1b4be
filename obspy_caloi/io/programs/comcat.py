"""The phases of one event as libcomcat's getphases writes them: remarks, then a table."""

import re
from collections.abc import Iterator
from typing import Any

from obspy.core.event import Event

from ...geodesy import KM_PER_DEGREE
from ...stations.names import CodeBook
from ...text import values
from ...text.options import BadValue, Options
from ...text.source import Source
from ..builder import Builder
from ..records import Focus, Planes, Reading, Record, Strength, stream_of
from ..registry import Format
from ..table.problems import Problems
from . import lines
from .lines import Clock

_HEADINGS = {"channel", "distance", "azimuth", "phase", "arrival_time", "weight"}
_SETTING = re.compile(r'"?#\s*(\w+)\s*=\s*(.*?)[\s",;]*')
_COMPONENTS = ("rr", "tt", "pp", "rt", "rp", "tp")


def _record(said: dict[str, str], clock: Clock) -> Record:
    record = Record(said.get("id", ""), region=said.get("location", ""))
    if "latitude" in said:
        focus = Focus(
            clock.stamp(said.get("time", "")),
            values.within(lines.required(said["latitude"], "the latitude"), "latitude"),
            values.within(lines.required(said.get("longitude"), "the longitude"), "longitude"),
            lines.number(said.get("depth"), "the depth"),
        )
        record.origins.append(focus)
    if (size := lines.number(said.get("magnitude"), "the magnitude")) is not None:
        kind = re.sub("^m(?!b)", "M", said.get("magtype", "")).replace("Ml", "ML")
        record.magnitudes.append(Strength(size, kind[:32] or None))
    return record


def _reading(row: dict[str, str], clock: Clock) -> Reading:
    codes = row.get("channel", "").split(".")
    if len(codes) != 4:
        raise BadValue("the channel is not network.station.channel.location, as IU.ANMO.BHZ.00")
    network, station, channel, location = codes
    status = row.get("status", "").lower()
    return Reading(
        stream_of(station, network, location, channel.strip("-")),
        row.get("phase", ""),
        clock.stamp(row.get("arrival_time", "")),
        mode=status if status in ("manual", "automatic") else None,
        distance_deg=lines.number(row.get("distance"), "the distance", 0, 20040),
        azimuth=lines.number(row.get("azimuth"), "the azimuth", 0, 360),
        residual_s=lines.number(row.get("residual"), "the residual"),
        weight=lines.number(row.get("weight"), "the weight"),
    )


def _mechanism(said: dict[str, str], agency: str, origin: Focus | None) -> Planes | None:
    """One source's nodal planes and tensor, whose keys begin with its name: us_np1_dip, us_mrr."""

    def value(key: str) -> Any:
        return lines.number(said.get(f"{agency}_{key}"), f"{agency}_{key}")

    planes = [(value(f"np{n}_strike"), value(f"np{n}_dip"), value(f"np{n}_rake")) for n in "12"]
    if None in planes[0] + planes[1]:
        return None
    tensor = {f"m_{component}": value(f"m{component}") for component in _COMPONENTS}
    is_whole = None not in tensor.values()
    return Planes(planes, tensor=tensor if is_whole else None, origin=origin, agency=agency[:64])


def _holds_events(source: Source, options: Options) -> bool:
    return lines.has_header(source, _HEADINGS)


def _read_events(source: Source, options: Options) -> Iterator[Event]:
    clock, said = Clock(source, options), {}
    for number, text in source.lines():
        if setting := _SETTING.fullmatch(text):
            if setting[1] in said:
                raise source.error(number, "a second event; give each its own file")
            said[setting[1]] = setting[2]
    problems = Problems()
    with problems.at_line(source, None):
        record = _record(said, clock)
        for key in (key for key in said if key.endswith("_np1_dip")):
            mechanism = _mechanism(said, key[:-8], next(iter(record.origins), None))
            record.mechanisms += filter(None, [mechanism])
    problems.raise_all()
    readings = record.readings
    for number, text, row in lines.table_rows(source, _HEADINGS, problems):
        with problems.at_line(source, number):
            readings.append(_reading(row, clock))
        record.trace(source, number, text)
    # The file's own remark says kilometres, but ComCat gives degrees.
    in_km = any((reading.distance_deg or 0) > 180 for reading in readings)
    # Some networks report no weights, and then all are 0.
    weighted = any(reading.weight for reading in readings)
    for reading in readings:
        reading.weight = reading.weight if weighted else None
        reading.rejected = reading.weight == 0
        if in_km and reading.distance_deg:
            reading.distance_deg /= KM_PER_DEGREE
    yield Builder(record, CodeBook()).event


COMCAT = Format(
    name="COMCAT",
    title="The phases of an event in the USGS's ComCat, as libcomcat writes them",
    holds_events=_holds_events,
    read_events=_read_events,
    loses="The event's web address",
)
