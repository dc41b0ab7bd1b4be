"""NonLinLoc (Lomax and others 2000): picks in NLLOC_OBS, and stations in GTSRCE statements.

ObsPy reads the results, as NLLOC_HYP.
"""

import re

from ...stations.inventory import Listed
from ...text import values
from ...text.options import BadValue, Options
from ...text.source import Source
from .. import weight_codes
from ..records import ONSETS, POLARITIES, Reading, Record, Strength, sizes_of, stream_of
from ..registry import Format
from ..stations import Place, station_list
from . import lines
from .lines import Card, Clock
from .pick_writers import write_nonlinloc
from .reader import LineReader

# Station, instrument, component, onset, phase, first motion, date, minute, seconds, kind of error.
_PICK = re.compile(
    r"\s*(?:\S+\s+){6}\d{8}\s+\d{1,4}\s+-?[\d.][\d.eE+-]*\s+(?:GAU|BOX|FIX|NON|QUAL|\?)\s"
)
_STATION = re.compile(r"\s*(?:GTSRCE|LOCSRCE)\s+\S+\s+(?:LATLON|XYZ)")
# NonLinLoc puts these above and below the picks that it writes.
_HEADINGS = ("QUALITY", "PHASE ID", "END_PHASE", "END_NLLOC", "FOCALMECH")
_NOT_A_PICK = ("#", "PUBLIC_ID", "!END", *_HEADINGS)
_MAGNITUDE = re.compile(r"\b(Mamp|Mdur)\s+(-?\d\.?\d*)\s")
# An error of 99999.9 s is the manual's way to give a pick no weight, and some write 9999.
_NO_WEIGHT_S = 999.0
_POLARITIES = POLARITIES | {"R": "negative"}  # a rarefaction
_UNKNOWN = ("?", ".", "-1")


def magnitudes_on(line: str) -> list[Strength]:
    """Those of a QUALITY line, which has −9.9 for none."""
    sizes = (Strength(float(size), kind) for kind, size in _MAGNITUDE.findall(line))
    return [strength for strength in sizes if strength.value > -9]


def _add_pick(record: Record, text: str, clock: Clock) -> None:
    if not _PICK.match(text):
        raise BadValue("not a pick such as 'ST01 ? Z i P U 20210304 0506 11.48 GAU 0.02 -1 -1 -1'")
    words = text.partition(" > ")[0].partition("\t>")[0].split()
    label, instrument, component, onset, phase, motion, date, minute, seconds = words[:9]
    error_s, coda_s, amplitude, period_s, weight = (
        lines.number(None if word == "?" else word, "a value after the time")
        for word in (words[10:] + ["?"] * 5)[:5]
    )
    stream = stream_of(label, channel=None if component in _UNKNOWN else component)
    code = None
    if words[9] == "QUAL":  # a weight code stands in place of the error
        code = int(error_s or 0)
        error_s = weight_codes.uncertainty_s(code) if code < weight_codes.UNUSED else _NO_WEIGHT_S
    unused = weight == 0 or (error_s or 0) >= _NO_WEIGHT_S or phase.startswith("*")
    day = int(date[:4]), int(date[4:6]), int(date[6:])
    reading = Reading(
        stream,
        phase.lstrip("*?"),
        clock.instant(*day, *divmod(int(minute), 100), lines.required(seconds, "the second")),
        onset=ONSETS.get(onset.upper()),
        polarity=_POLARITIES.get(motion.upper()),
        uncertainty_s=error_s if error_s and 0 < error_s < _NO_WEIGHT_S else None,
        rejected=unused,
        extras={
            "weight_code": code,
            "instrument": None if instrument in _UNKNOWN else instrument,
            "prior_weight": None if weight in (0, 1) else weight,
        },
    )
    record.readings.append(reading)
    record.sizes += sizes_of(stream, amplitude, period_s, coda_s, "peak to peak")


class _Reader(LineReader):
    """An empty line ends each event."""

    remarks = ("#",)

    def take(self, card: Card) -> None:
        line = card.strip()
        if not line or line.startswith(("!END", "PUBLIC_ID")):
            if self.record:
                self.begin()
            if line.startswith("PUBLIC_ID") and (name := line.split()[-1]) not in ("None", line):
                self.record.label = name.rstrip("/").rpartition("/")[2]
        elif line.startswith(_HEADINGS) and not _PICK.match(line):
            self.record.magnitudes += magnitudes_on(line)
        else:
            _add_pick(self.record, card + " ", self.clock)


def _holds_events(source: Source, options: Options) -> bool:
    return any(_PICK.match(text) for text in lines.first_lines(source, 1, _NOT_A_PICK))


def _angle(words: list[str], axis: str) -> float:
    """Degrees alone, or degrees, minutes and perhaps seconds followed by the hemisphere."""
    if len(words) == 1:
        return values.within(lines.required(words[0], f"the {axis}"), axis)
    return values.coordinate(" ".join(words), axis)


def _place(text: str) -> Place:
    """GTSRCE label LATLON latitude longitude depth elevation, with the last two in km."""
    if not _STATION.match(text):
        raise BadValue("not 'GTSRCE label LATLON latitude longitude depth elevation'")
    _, label, kind, *words = text.partition("#")[0].split()
    width = {"LATLON": 1, "LATLONDM": 3, "LATLONDS": 4}.get(kind)
    if width is None:
        raise BadValue(f"{label} is placed on a grid, by {kind}; give it with LATLON, in degrees")
    if len(words) != 2 * width + 2:
        raise BadValue(f"{kind} needs the latitude, the longitude, the depth and the elevation")
    depth_km, elevation_km = (lines.required(word, "a height") for word in words[-2:])
    return Place(
        stream_of(label),
        _angle(words[:width], "latitude"),
        _angle(words[width : 2 * width], "longitude"),
        round((elevation_km - depth_km) * 1000, 3),
    )


def _holds_stations(source: Source, options: Options) -> bool:
    return any(_STATION.match(text) for text in lines.opening(source) if "SRCE" in text)


def _read_stations(source: Source, options: Options) -> list[Listed]:
    rows = (row for row in source.lines() if row[1].lstrip().startswith(("GTSRCE", "LOCSRCE")))
    return station_list(source, rows, _place)


NONLINLOC = Format(
    name="NONLINLOC",
    title="NonLinLoc's picks (NLLOC_OBS) and stations (GTSRCE)",
    holds_events=_holds_events,
    read_events=_Reader.events,
    holds_stations=_holds_stations,
    read_stations=_read_stations,
    loses="The calculated values after `>`; mechanisms",
    also_read_as="NLLOC_OBS",
)
NLLOC_OBS = Format(
    name="NLLOC_OBS",
    title="NonLinLoc's picks, under the name by which ObsPy writes them",
    write_events=write_nonlinloc,
    suffixes=(".obs",),
    plugin=False,
)
