"""Cut a row that is not lined up into cells, by what each column can hold."""

import re
from collections.abc import Callable
from functools import cache
from itertools import pairwise

from ....text import times_of_day
from ....text.options import BadValue
from ..columns import INTERVAL_COLUMN, OTHER_COLUMN, PHASE_COLUMN
from .phrases import DAY_OF_MONTH, is_label

# The columns of the Summary that are not ours.
RESIDUAL, SUPPLEMENT, FOCUS = "residual", "supplement", "correction for focus"

_MOST_WORDS, _MOST_IN_CELL, _MOST_WAYS = 60, 6, 20
_NONE = re.compile(r"(?:[-–—−―]{1,3}|\.\.\.?|…)")
_NUMBER = r"\d+(?:[.,·]\d+)?"
_SUMMARY_TIME = r"[(\[{]?(?:[ie] ?)?[(\[{]?\d{1,3} \d\d?[ackAK]?\??[)\]}]?\??(?: [ack])?"
_ANGLE = rf"{_NUMBER}°?|\d+°[.,·]\d+|\d+° ?{_NUMBER}['′](?: ?{_NUMBER}[\"″](?:[.,·]\d+)?)?"
_PATTERNS = {
    "station": r"(?:\d+[.)] ?)?[^\W\d]\D*|\w+",
    "component": r"[ENZ]{1,2}\.?|[A-Z]{2}[ZNE12]",
    "date": rf"{DAY_OF_MONTH.pattern}|\d+[-./]\w+[-./]\d+",
    "polarity": r"[-+−–cCdDU]",
    "onset": "[ie]",
    "distance_km": rf"{_NUMBER}(?: ?km)?",
    "distance_deg": _ANGLE,
    "azimuth": _ANGLE,
    RESIDUAL: rf"[(\[{{]? ?(?:[-+−–] ?{_NUMBER}|0|—\d+)[*g]?[)\]}}]?"
    r"|\?|\??[A-Za-z][\w'′*]{0,5}\??",
    FOCUS: rf"[-+−–] ?{_NUMBER}|0(?:[.·]0)?",
    # The later volumes have a dash for the time and another for its phase.
    SUPPLEMENT: rf"{_SUMMARY_TIME} (?:\?|[^\s\d—–-]\S*)|{_NONE.pattern} {_NONE.pattern}",
}
# The volumes from 1957 on print no plus, no dash in an empty cell, and not always a phase.
_TYPEWRITTEN = {RESIDUAL: r"[-−–]?\d{1,3}", SUPPLEMENT: rf"{_SUMMARY_TIME}(?: [*PSLQ]\S*)?"}
_MAY_BE_EMPTY = ("station", "component", "date", "polarity", "onset")

Way = tuple[str, ...]


def is_time_column(column: str) -> bool:
    """Whether a column holds times of day."""
    return column == "time" or column.startswith(PHASE_COLUMN)


def time_in(text: str) -> times_of_day.Written | None:
    """The time in a cell, or None if it holds none."""
    try:
        written = times_of_day.parse_time(text.strip("[]{}"))
        times_of_day.check_range(
            written if written.hour is not None else written._replace(minute=0)
        )
    except BadValue:
        return None
    return written


def split_words(
    line: str, columns: list[str], summary: bool, typewritten: bool = False
) -> list[str]:
    """The one way to share a line's words among the columns. Times with their hour come first.

    In the `summary`, times are minutes and seconds, and those of L and M are minutes. In its
    `typewritten` volumes an empty cell is blank, and P and S always have their residuals.
    """
    words = line.split()
    last_time = max(at for at, column in enumerate(columns) if _is_needed(column))
    tests = [cell_test(column, summary, typewritten) for column in columns]

    @cache
    def ways(at: int, start: int) -> list[Way]:
        if at == len(columns):
            return [()] if start == len(words) else []
        column, found = columns[at], []
        free_text = at == len(columns) - 1 and column.startswith(OTHER_COLUMN)
        leads = at == 0 and column.startswith(OTHER_COLUMN)  # a number that is printed once
        if column in _MAY_BE_EMPTY or leads or (at > last_time and start == len(words)):
            found += [("", *rest) for rest in ways(at + 1, start)]
        elif typewritten and _is_needed(column):
            empty = ("",) * (1 + (columns[at + 1 : at + 2] == [RESIDUAL]))
            found += [(*empty, *rest) for rest in ways(at + len(empty), start)]
        most = len(words) if free_text else min(start + _MOST_IN_CELL, len(words))
        for end in range(start + 1, most + 1):
            cell = " ".join(words[start:end])
            fits = _NONE.fullmatch(cell) or tests[at](cell) or (free_text and not cell[0].isdigit())
            if fits and (not leads or cell[0].isdigit()):
                found += [(cell, *rest) for rest in ways(at + 1, end)]
        return found[:_MOST_WAYS]

    found = ways(0, 0) if len(words) <= _MOST_WORDS else []
    ranks = [(_rank_typewritten if typewritten else _rank)(way, columns) for way in found]
    if not found:
        raise BadValue(
            "the cells do not line up under the headings, and their words do not fit them; "
            "correct the row, with a dash in each empty cell, or separate the cells with tabs"
        )
    best = found[ranks.index(max(ranks))]
    if ranks.count(max(ranks)) > 1 or len(found) == _MOST_WAYS or _may_be_one_time(best, columns):
        raise BadValue(
            "the words can be shared among the columns in more than one way; line the cells up "
            "under the headings, or separate them with tabs"
        )
    return list(best)


def _may_be_one_time(way: Way, columns: list[str]) -> bool:
    """Whether "39 50" has been made two times, where it may be one beside an empty cell."""
    cells = [
        cell if is_time_column(column) else "" for column, cell in zip(columns, way, strict=True)
    ]
    return any(a.isdigit() and b[:1].isdigit() and " " not in b for a, b in pairwise(cells))


def _is_needed(column: str) -> bool:
    timed = column in ("phase", "second") or column.startswith(INTERVAL_COLUMN)
    return timed or is_time_column(column) or column == SUPPLEMENT


def cell_test(column: str, summary: bool, typewritten: bool) -> Callable[[str], object]:
    """A function that tells whether a column can hold a text."""
    if typewritten and column in _TYPEWRITTEN:
        return re.compile(_TYPEWRITTEN[column]).fullmatch
    if column == "phase":
        return lambda cell: " " not in cell and is_label(cell)
    if not is_time_column(column):
        return re.compile(_PATTERNS.get(column, rf"\S+(?: km)?|{_ANGLE}")).fullmatch
    if not summary:
        return time_in
    if column.removeprefix(PHASE_COLUMN)[0] in "LM":
        return re.compile(rf"\(?(?:[ie] ?)?\(?{_NUMBER}\??\)?\??").fullmatch
    return re.compile(_SUMMARY_TIME).fullmatch


def _rank(way: Way, columns: list[str]) -> tuple[int, int]:
    """More times with their hour; then fewer words in the station and the times."""
    cells = list(zip(columns, way, strict=True))
    times = [time_in(cell) for column, cell in cells if is_time_column(column)]
    wide = [cell for column, cell in cells if column == "station" or is_time_column(column)]
    marks = sum(not word[0].isdigit() for cell in wide for word in cell.split())
    return sum(time is not None and time.hour is not None for time in times), -marks


def _rank_typewritten(way: Way, columns: list[str]) -> tuple[int, int]:
    """P before S. A last time that may be pP or a supplementary phase is left without a name."""
    filled = [column for column, cell in zip(columns, way, strict=True) if cell]
    residuals = [at for at, column in enumerate(columns) if column == RESIDUAL and way[at]]
    return sum(len(columns) - at for at in residuals), SUPPLEMENT in filled
