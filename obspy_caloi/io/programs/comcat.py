"""The phases of one event as libcomcat's getphases writes them: remarks, then a table."""

import re
from collections.abc import Iterator

from obspy.core.event import Event, FocalMechanism, MomentTensor, NodalPlane, NodalPlanes, Tensor

from ...geodesy import KM_PER_DEGREE
from ...stations.names import CodeBook
from ...text import values
from ...text.options import BadValue, Options
from ...text.source import Source
from .. import objects
from ..records import Focus, Reading, Record, Strength, stream_of
from ..registry import Format
from . import lines
from .lines import Clock

_HEADINGS = {"channel", "distance", "azimuth", "phase", "arrival time", "weight"}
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
        clock.stamp(row.get("arrival time", "")),
        mode=status if status in ("manual", "automatic") else None,
        distance_deg=lines.number(row.get("distance"), "the distance", 0, 20040),
        azimuth=lines.number(row.get("azimuth"), "the azimuth", 0, 360),
        residual_s=lines.number(row.get("residual"), "the residual"),
        weight=lines.number(row.get("weight"), "the weight"),
    )


def _add_mechanisms(event: Event, said: dict[str, str]) -> None:
    """Each source's nodal planes and tensor, whose keys begin with its name: us_np1_dip, us_mrr."""
    for author in (key.removesuffix("_np1_dip") for key in said if key.endswith("_np1_dip")):

        def value(key: str, author: str = author) -> float | None:
            return lines.number(said.get(f"{author}_{key}"), f"{author}_{key}")

        planes = [[value(f"np{n}_{angle}") for angle in ("strike", "dip", "rake")] for n in "12"]
        if None in planes[0] + planes[1]:
            continue
        name = f"mechanism/{len(event.focal_mechanisms) + 1}"
        mechanism = objects.part(event, FocalMechanism, name)
        mechanism.nodal_planes = NodalPlanes(*(NodalPlane(*plane) for plane in planes))
        mechanism.creation_info = {"agency_id": author[:64]}
        tensor = {f"m_{component}": value(f"m{component}") for component in _COMPONENTS}
        if event.origins and None not in tensor.values():
            mechanism.moment_tensor = objects.part(
                event,
                MomentTensor,
                f"{name}/tensor",
                derived_origin_id=objects.reference(event, event.origins[0]),
                tensor=Tensor(**tensor),
            )
        event.focal_mechanisms.append(mechanism)


def _holds_events(source: Source, options: Options) -> bool:
    return lines.has_header(source, _HEADINGS)


def _read_events(source: Source, options: Options) -> Iterator[Event]:
    clock, said = Clock(source, options), {}
    for number, text in source.lines():
        if setting := _SETTING.fullmatch(text):
            if setting[1] in said:
                raise source.error(number, "a second event; give each its own file")
            said[setting[1]] = setting[2]
    with lines.at_line(source, None):
        record = _record(said, clock)
    readings = record.readings
    for number, text, row in lines.table_rows(source, _HEADINGS):
        with lines.at_line(source, number):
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
    event = record.event(CodeBook())
    with lines.at_line(source, None):
        _add_mechanisms(event, said)
    yield event


COMCAT = Format(
    name="COMCAT",
    title="The phases of an event in the USGS's ComCat, as libcomcat writes them",
    holds_events=_holds_events,
    read_events=_read_events,
    loses="The event's web address",
)
