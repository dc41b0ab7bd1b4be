"""Give each row of a table its event, and what it leaves to the rows above."""

import re
from collections.abc import Iterator

from ...core.errors import ReadError
from ...core.phases import phase_named
from ...stations.names import split_label
from ...text import values
from ...text.times_of_day import split_date
from .columns import ORIGINS, heading_key
from .problems import Problems
from .reading import FIRST_PHASES
from .rows import Row, Table

# A label that begins so only groups rows: the event is named by its time.
UNNAMED = "\0"
# The label of the picks that an associator gave to no event.
NO_EVENT = UNNAMED + "none"
LATER_PIECE = UNNAMED + "piece"

_OF_THE_STATION = (
    *("station", "network", "location", "clock_correction", "time_zone"),
    *("distance_deg", "distance_km", "azimuth"),
)
_OF_THE_TIME = ("origin_time", "date", "year", "month", "day", "time", "hour", "minute", "second")
# A piece of a list: few enough picks to hold in memory, and enough to cost nothing to begin.
PIECE_ROWS = 2000
_WITH_HOUR = re.compile(r"\d[:h. ] ?\d\d?[:m. ] ?\d")
# Places in capitals, which look like a network and a station: S.JUAN, MT.WILSON, 12.ROMA, U.S.C.
_ABBREVIATED = re.compile(r"([A-Z]|ST|MT|FT|PT|\d\d?)\.[A-Z]+\.?|([A-Z]\.)+[A-Z]?")
_INDEX_HEADING = re.compile(r"(ev|evt|event)(index|idx)")
_TIME_IN_NAME = re.compile(r"\d[:\s]\d\d\b|\dm\.? ?\d+s\b")


def labelled_rows(table: Table, problems: Problems) -> Iterator[tuple[str, Row]]:
    """Each row with its event's label, and with an empty event, date or station as above."""
    label, above = "", dict[str, str]()
    has_days, has_minutes = table.has("day"), table.has("second") or table.has("minute")
    indexed = _INDEX_HEADING.fullmatch(heading_key(table.heading("event"))) is not None
    one_a_row = table.vocabulary is ORIGINS
    # To be grouped anew, an associator's picks are one list, with those that it gave to no event.
    ungrouped = indexed or not table.has("event")
    in_pieces = table.options.pieces and ungrouped and not table.has("origin_time")
    piece_start = 0
    for number, row in enumerate(table.rows(problems)):
        cells = row.cells
        if one_a_row and table.options.untimed:
            for column in _OF_THE_TIME:
                cells.pop(column, None)
        elif one_a_row and not _keep_whole_time(table, row):
            above = {}  # or the earthquake would get the day of the one above
        try:
            if has_days:
                _join_date(table, row, above)
            if has_minutes:
                _join_time(table, row)
            if one_a_row:
                _as_origin(row)
            elif in_pieces:
                table.set_aside(row, "event")
            elif indexed:  # an associator writes -1, or nothing, for no event
                index = cells.get("event", "-1").removesuffix(".0")
                cells["event"] = NO_EVENT if index == "-1" else index
            if cells.get("event", label) != label:
                unlabelled, label = not label and above, cells["event"]
                above = {k: above[k] for k in ("date", "year", "month", "time_zone") if k in above}
                if unlabelled:
                    problem = "the rows above have no event; label the first one"
                    raise table.error(row, "event", problem)
            named = "station" in cells
            if named and not cells["station"].isalnum():
                _read_station(table, row)
        except ReadError as error:
            problems.add(error, row.text)
            continue
        if in_pieces and number - piece_start >= PIECE_ROWS and _stands_alone(table, row):
            label, piece_start = f"{LATER_PIECE}{number}", number
        inherits_date = "date" not in cells
        for column in ("date", "time_zone") if named else ("date", *_OF_THE_STATION):
            if column in above:
                cells.setdefault(column, above[column])
        above = cells
        yield label, Row(row.line, cells, row.text, inherits_date, not named)


def _stands_alone(table: Table, row: Row) -> bool:
    """Whether a row begins a station's record, and takes neither hour nor day from a time above."""
    first = next((column for column in ("time", *table.phase_columns) if column in row.cells), "")
    label = row.cells.get("phase", "P") if first == "time" else first.partition(" ")[2]
    time = row.cells.get(first, "")
    dated = table.has("date") or table.has("day") or split_date(time)[0] is not None
    return dated and phase_named(label) in FIRST_PHASES and _WITH_HOUR.search(time) is not None


def _keep_whole_time(table: Table, row: Row) -> bool:
    """Set aside what makes no time of day or no date, and tell whether the row has any date.

    Of an old earthquake a catalogue may know only the year, the month or the hour. It then leaves
    the rest empty, or writes 0 for the month and the day.
    """
    cells = row.cells
    has_day = cells.get("day", "").strip("0.") and cells.get("month", "1").strip("0.")
    partial: tuple[str, ...] = ()
    if ("year" in cells or "month" in cells) and not has_day and "date" not in cells:
        partial = _OF_THE_TIME
    elif "hour" in cells and "minute" not in cells and "second" not in cells:
        partial = ("hour",)
    if partial:
        message = "a time that lacks its month, day or minute is kept as text, here and elsewhere"
        table.source.warn(row.line, message, once="partial time")
    for column in partial:
        table.set_aside(row, column)
    return not cells.keys().isdisjoint(_OF_THE_TIME)


def _as_origin(row: Row) -> None:
    """In a list of earthquakes each row is an event, and its time is the origin's."""
    row.cells.setdefault("event", f"{UNNAMED}{row.line}")
    if "time" in row.cells:
        row.cells.setdefault("origin_time", row.cells.pop("time"))
    elif "origin_time" not in row.cells and split_date(row.cells.get("date", ""))[0]:
        row.cells["origin_time"] = row.cells.pop("date")


def _read_station(table: Table, row: Row) -> None:
    cells = row.cells
    dotted = "." in cells["station"] and not _ABBREVIATED.fullmatch(cells["station"])
    if dotted and (codes := split_label(cells["station"])):
        cells["station"] = codes.station
        given = {"network": codes.network, "location": codes.location, "component": codes.channel}
        cells.update({key: code for key, code in given.items() if code and key not in cells})
        return
    name = cells["station"] = table.value(row, "station", values.station)
    if len(cells) <= len(table.constants) + 1 and _TIME_IN_NAME.search(name):
        raise table.error(row, "station", "a whole row in one cell; use the header's delimiter")


def _join_date(table: Table, row: Row, above: dict[str, str]) -> None:
    cells = row.cells
    for column in {"year", "month", "day"} & set(cells):
        cells[column] = cells[column].removesuffix(".0")  # pandas, in a column with a gap
    for column in ("year", "month"):
        if column not in cells and column in above:
            cells[column] = above[column]
    if "day" in cells and "date" not in cells:
        if not re.fullmatch("[0-9]{4}", cells.get("year", "")) or "month" not in cells:
            raise table.error(row, "day", "needs a month and a four-digit year; add them")
        cells["date"] = f"{cells['year']}-{cells['month']}-{cells['day']}"


def _join_time(table: Table, row: Row) -> None:
    units = {"hour": "h", "minute": "m", "second": "s"}
    for column in {"hour", "minute"} & set(row.cells):
        row.cells[column] = row.cells[column].removesuffix(".0")
    text = "".join(row.cells[key] + unit for key, unit in units.items() if key in row.cells)
    if text and "time" in row.cells:
        raise table.error(row, "time", "the row also has a minute or second column; keep one form")
    if text:
        row.cells["time"] = text
