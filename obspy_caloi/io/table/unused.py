"""Speak of the unknown columns that seem to matter: an event, a phase or a weight."""

import re

from ...core.phases import parse_label
from .columns import AMPLITUDE_COLUMN, ORIGINS, OTHER_COLUMN, heading_key
from .rows import Row, Table

CLOCK_TIME = re.compile(r"^[-+ ie]*([pPsSL]\S{0,7} )?\d\d?[:h ] ?\d\d?[:m ] ?\d\d?[s.,·\d]*$")
_EVENT = re.compile(
    r"(ev|evt|event|eq|quake|earthquake|orig|origin|source|src|cluster|assoc\w*|shock|hypo)"
    r"(id|idx|index|no|nr|num|number|key|code|label|uid|ref|tag)\d*$"
    r"|(id|n|no|nr|num|numero)(ev|terrem|seism|sism|beben)|(ev|evt|eq|cluster|cuspid|events)$"
    r"|(?!.*(lat|lon|dep|mag|type|time|date|dist|az|region)).*(event|quake)"
)
# These number the earthquakes if several rows share a value.
_NUMBER = re.compile("id|idx|n|no|nr|num|number|numero|label|group|key")
_WEIGHT = re.compile(
    r"weight|gewicht|poids|peso|wght|^[ps]?(w|wt|wgt)[ps]?$|qual|reject|exclu|outlier|^(is)?valid"
    r"|^(use|used|flag|bad|good|keep|skip|donotuse)(time|flag|pick)?$|^timeused|defining"
)
# Double amplitudes, ratios to the period, and other headings that say more than a unit.
_AMPLITUDE = re.compile(r"2a|a(wa|max|t$)|(max|peak|wa|double|pp)?amp(l|iezz|$|[^eh])")
_YEAR = re.compile("year|^(yr|yyyy|anno|jahr|annee|ano)$")
_OF_A_DATE = ("origin_time", "time", "date", "day")


def unused_columns(table: Table) -> list[str]:
    """The unknown columns of a table of readings."""
    return [] if table.vocabulary is ORIGINS else table.columns_of(OTHER_COLUMN)


def check_unused(table: Table, sample: list[Row]) -> None:
    """Warn of each such column, judged by its heading and by a sample of the rows."""
    if table.vocabulary is ORIGINS and not any(map(table.has, _OF_A_DATE)):
        for heading in (h for h in table.header.headings if _YEAR.search(heading_key(h))):
            message = f"column {heading!r} is kept as text; a time needs the month and the day too"
            table.source.warn(table.header.line, message, once="year")
    for column in unused_columns(table):
        cells = [row.cells[column] for row in sample if column in row.cells]
        texts = set(cells)
        key = heading_key(table.heading(column))
        remedy = None
        if table.heading(column).startswith("column_"):  # our writer's mark of mere text
            continue
        groups = _NUMBER.fullmatch(key) and 1 < len(texts) < len(cells)
        if (groups or _EVENT.match(key)) and not table.has("event"):
            remedy = "if it tells the earthquakes apart, head it event"
        elif _lacks_phases(table) and (re.search("phas|fase", key) or _are_phases(texts)):
            remedy = "if it holds the phase, head it phase"
        elif _AMPLITUDE.match(key) and texts and not table.columns_of(AMPLITUDE_COLUMN):
            remedy = "for a magnitude, give zero to peak under amplitude_nm or amplitude_um"
        elif _WEIGHT.search(key) and texts:
            remedy = (
                "if it says which readings to leave out, head it use (yes or no), time_weight "
                "(0 is unused) or weight_code (4 is unused)"
            )
        if remedy:
            message = f"column {table.heading(column)!r} is not used; {remedy}"
            table.source.warn(table.header.line, message, once=column)


def _lacks_phases(table: Table) -> bool:
    return not table.has("phase") and not table.phase_columns and not table.interval_columns


def _are_phases(texts: set[str]) -> bool:
    labels = [label for label in map(parse_label, texts) if label and label.name[:1] in ("P", "S")]
    return len(labels) > len(texts) / 2
