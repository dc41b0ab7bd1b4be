"""Readings that are written as running text: "iPg 13 39 39,0; iSg 39 44,4"."""

import re

from ....core.phases import parse_label
from ....text.dates import month_number

Cells = dict[str, str]

_LAST_FIELD = r"\d\d?(?:[.,·]\d+)?(?: ?[ms](?![A-Za-z])(?:[.,·]\d+|\.)?)?"
TIME = rf"(?:\d{{6}}(?:[.,·]\d+)?|(?:\d\d?(?: ?[hm]\.? *|[:.]| {{1,3}})){{0,2}}{_LAST_FIELD})(?!\d)"
LABEL = r"[-+]?(?:[ie] (?=[PS]))?[^\s\d=;,.+-][^\s=;,]{0,11}"
_SIGN = r"[cCdDU+−–-]|comp\w*\.?|dil\w*\.?"
_READING = re.compile(
    rf"(?P<phase>{LABEL})(?: *= *|\s+)(?P<time>\(?{TIME}\)?\??)"
    rf"(?:\s*\(?(?P<polarity>{_SIGN})\)?(?=[\s;,.]|$))?"
    r"(?:\s+(?P<component>[ZNE])(?=\s*(?:[;,]|$)))?[\s;,.]*"
)
_SIGN_ALONE = re.compile(rf"(\D{{1,40}}?)\s+([ie]?P\S{{0,5}})[\s.—–]+({_SIGN})")
# What bulletins print for the end of a record, and for a phase that they could not name.
_NO_PHASE = re.compile(r"[ie]?\(?[FXC?]\)?[ZNE]{0,3}")
_DISTANCE = re.compile(r"(?:Δ *= *)?(?<![^\s=])(\d+(?:[.,·]\d+)?) ?(km|°)?([.,·]\d+)?[\s:;,]*$")
_BARE_NUMBERS = re.compile(r"(?<=[^\s\d]) (?: +\d{1,5}(?:[.,·]\d+)?){1,2}\s*$")

# A day, perhaps after its month or a ditto mark for that. "3./4." is a record that passes midnight.
DAY_OF_MONTH = re.compile(
    r"(?:(?P<month>[^\W\d_]{3,})\.? *|(?:[\"„“”»〃]|,,|'') *)?(?P<day>\d\d?)\.?(?:[/-]\d\d?\.?)?"
)
# The column for numbers that stand before a phase with neither a heading nor a unit.
NUMBERS = "numbers"
ADDITIONAL = re.compile(
    r"(?i)[\s\"]*(?:additional|further|other) (?:readings?|records?|phases)\b(?: and notes?)?"
    r"[ :.—–-]*"
)
AFTER_THE_ORIGIN = re.compile(r"[^\s=] ?= ?\+ ?\d+(?:[.,·]\d)?[hm]")
ALSO_AT = re.compile(r"(?i)\breadings? also at\b")
# What the Summary prints where an earthquake goes on over the page.
CONTINUED = re.compile(r"(?i)\s*(?:notes to |continued on next page|for notes see )")


def is_label(text: str) -> bool:
    """Whether a word is something that bulletins print before a time."""
    return parse_label(text) is not None or _NO_PHASE.fullmatch(text) is not None


def readings_in(text: str) -> list[Cells]:
    """The readings that make up the whole of a text; none if anything else is in it."""
    found: list[Cells] = []
    position = 0
    while position < len(text):
        reading = _READING.match(text, position)
        # Anywhere else than after a mark, an unknown phase is likelier a misprinted number.
        parted = text[:position].rstrip().endswith((";", ","))
        if reading is None or not (parted or is_label(reading["phase"])):
            return []
        cells = {key: " ".join(part.split()) for key, part in reading.groupdict().items() if part}
        if len(cells.get("polarity", "")) > 1:
            cells["polarity"] = cells["polarity"][0]
        found.append(cells)
        position = reading.end()
    return found


def split_readings(line: str) -> tuple[str, list[Cells]]:
    """What stands before the readings with which a line ends, and those readings."""
    line = line.rstrip()
    for word in re.finditer(r"\S+", line[:200]):
        if readings := readings_in(line[word.start() :]):
            return line[: word.start()], readings
    return line, []


def listed_rows(line: str, of_one_station: bool) -> list[Cells]:
    """The rows in a line of a list with no header: a station, perhaps its distance, readings.

    In the list `of_one_station`, a day may stand in the place of the station.
    """
    line = re.sub(r"\t+", "  ", line)
    if (last := _DISTANCE.search(line)) and last[2] and last[0].startswith("Δ"):
        before, readings = split_readings(line[: last.start()])
        before += f" {last[0]}"
    else:
        before, readings = split_readings(line)
    if not readings and (signed := _SIGN_ALONE.fullmatch(line.strip())) and parse_label(signed[2]):
        return [{"station": signed[1], "phase": signed[2], "polarity": signed[3][0]}]
    first = {}
    day = DAY_OF_MONTH.fullmatch(before.strip()) if of_one_station else None
    if day and (not day["month"] or month_number(day["month"])):
        first["date"], before = day[0], ""
    elif (distance := _DISTANCE.search(before)) and distance[2]:
        column = "distance_km" if distance[2] == "km" else "distance_deg"
        first[column], before = distance[1] + (distance[3] or ""), before[: distance.start()]
    elif numbers := _BARE_NUMBERS.search(before):
        first[NUMBERS], before = " ".join(numbers[0].split()), before[: numbers.start()]
    if name := before.strip(' :,;"„“”»〃'):  # a ditto mark says no more than an empty place
        first["station"] = name
    if not readings or re.search(r"\s[-+(]?\d", name):
        return []
    return [first | readings[0], *readings[1:]]
