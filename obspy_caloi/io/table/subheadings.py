"""Headers of two rows: units, or the parts of a heading, in the row below it."""

import re
from typing import NamedTuple

from ...text.cells import MAX_COLUMNS, MERGED
from .columns import OTHER_COLUMN, Vocabulary, heading_key, phase_column

UNITS = re.compile(
    r"[(\[]?((h|m|min|s|sec|km|deg|nm|mm|[uµμ]m?|microns?|[°º'′″])[ .:]*){0,3}[)\]]?", re.IGNORECASE
)
_PARTS_OF_A_TIME = {
    "h": "h hh hr hour hours ora ore std",
    "m": "m mm min minute minutes",
    "s": "s ss sec sek second seconds",
}
_TIME_UNITS = {word: unit for unit, words in _PARTS_OF_A_TIME.items() for word in words.split()}


class Stacked(NamedTuple):
    """The headings that two rows give together."""

    headings: list[str]
    rows: tuple[list[str], list[str]]
    # For each time that is spread over several columns: its first column, and the unit of each.
    times: dict[int, str]

    def joined(self, texts: list[str]) -> list[str]:
        """A row with each such time in its first cell; nothing for a row of the header."""
        if texts in self.rows:
            return []
        texts = texts + [""] * (len(self.headings) - len(texts))
        for first, units in self.times.items():
            parts = zip(texts[first:], units, strict=False)
            time = "".join(text + unit for text, unit in parts if any(map(str.isdigit, text)))
            texts[first : first + len(units)] = [time or texts[first]] + [""] * (len(units) - 1)
        return texts


def stack(top: list[str], below: list[str], vocabulary: Vocabulary) -> Stacked | None:
    """The headings of both rows, or None if the lower one is no part of the header."""
    parts = [text.replace(MERGED, "") for text in below]
    width = max(len(top), len(parts))
    if not any(parts) or width > MAX_COLUMNS or re.search(r"(?<![A-Za-z'])\d", " ".join(parts)):
        return None
    headings, parts = (row + [""] * (width - len(row)) for row in (top, parts))
    columns = vocabulary.columns(headings)
    if any(part for part, column in zip(parts, columns, strict=True) if _is_named(part, column)):
        return None
    times, changed, owner = {}, False, ""
    for at, part in enumerate(parts):
        owner = top[at] if at < len(top) and top[at] else owner
        if units := _spread_time(headings, parts, at):
            times[at] = units
            parts[at : at + len(units)] = [""] * len(units)
        elif part and (columns[at].startswith(OTHER_COLUMN) or _is_unit_of(part, columns[at])):
            heading = _together(owner, part, headings, at, vocabulary)
            changed |= heading != headings[at]
            headings[at] = heading
    return Stacked(headings, (top, below), times) if changed or times else None


def _is_named(text: str, column: str) -> bool:
    """Whether a cell is a station's name, which makes its row a row of the table."""
    return column == "station" and heading_key(text) not in ("code", "name", "")


def _is_unit_of(text: str, column: str) -> bool:
    """Whether a cell may change what a known heading means, as km does under elevation."""
    sized = column.startswith(("amplitude", "elevation", "period"))
    return sized and (UNITS.fullmatch(text) is not None or len(text) < 3)


def _spread_time(headings: list[str], parts: list[str], first: int) -> str:
    """The units "hms", "ms" or "hm", if they follow each other under the heading at `first`."""
    units = ""
    for at in range(first, min(first + 3, len(parts))):
        if bool(headings[at]) != (at == first) and headings[at] != headings[first]:
            break
        units += _TIME_UNITS.get(heading_key(parts[at]), "?")
    spread = re.match("hms|ms|hm", units) if headings[first] else None
    if spread:
        headings[first + 1 : first + len(spread[0])] = [""] * (len(spread[0]) - 1)
    return spread[0] if spread else ""


def _together(owner: str, part: str, headings: list[str], at: int, vocabulary: Vocabulary) -> str:
    """The first of the ways to join a heading and its subheading that names a column."""
    if UNITS.fullmatch(part) and part not in ("S", "M"):
        unit = f"{headings[at]} ({part.strip('()[]')})"
        if heading_key(part) == "mm":  # on the record, so no longer a page's microns
            return unit
        candidates, otherwise = [unit] if headings[at] else [], headings[at]
    else:
        joined = re.sub(r"^(.*?) *([(\[].*)? (\S+)$", r"\1 \3 \2", f"{owner} {part}").strip()
        candidates, otherwise = [joined], headings[at] or joined
        # What stands under one phase holds for the row only if it is the first motion of a P.
        phase = phase_column(owner)
        of_the_row = not phase or (
            " P" in phase and vocabulary.column(part) in ("polarity", "onset")
        )
        if of_the_row and heading_key(part) != "name":
            candidates.append(part)
    for candidate in candidates:
        columns = vocabulary.columns([*headings[:at], candidate, *headings[at + 1 :]])
        if not columns[at].startswith(OTHER_COLUMN) and columns.count(columns[at]) == 1:
            return candidate
    return otherwise
