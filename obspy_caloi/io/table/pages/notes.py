"""The readings in the prose below a table: "Harvard gives also SR1E = +10m.26s., …"."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ....core.phases import phase_named
from ....stations.names import fold
from ....text.options import AFTER_ORIGIN
from ....text.source import Source
from ...ledger import ledger_of
from ..rows import Row
from .phrases import LABEL, TIME, Cells, is_label
from .words import time_in

_OF_THE_STATION = ("distance_deg", "distance_km", "azimuth", "date")
_ITEM = re.compile(
    rf"(?:(?<![^\s,;])(?P<phase>{LABEL}) *= *|\band +(?=\+?\d))(?P<plus>\+ ?)?(?P<time>{TIME})\??"
)
_ORIGIN_ESTIMATE = re.compile("T[0o₀]|H|O")
# The Summary's own remarks on a reading: "=PP-3s." and "(O-C = +2s.)".
_REMARK = re.compile(r"^ *= *\S+ *[-+−] *\d+s|\([^()]*\)|\[[^\[\]]*\]")
_VERBS = frozenset(["give", "gives", "has", "record", "records"])
_FILLERS = _VERBS | {"also", "and"}
_PARTICLES = frozenset(["au", "d", "da", "de", "del", "della", "di", "do", "du", "el", "la", "le"])
# Sentences begin with these, and no station does.
_NO_NAME = re.compile(
    "(?:The|This|These|Those|It|All|An?|Some|Many|Several|Most|Others?|Both|No|For|If|In|At|But"
    "|Also|And|Readings?|Records?|Times?|Phases?|Epicentre|Long|Possibly|Probably|Perhaps)"
)
# A full stop ends a sentence, unless it follows an abbreviation such as "St." or "Hts.".
_SENTENCE_END = re.compile(r"(?<=[.;])\s{2,}|(?<=\b[a-z]{2}\.)\s|(?<=[a-z]{4}\.)\s(?=[A-Z])")


class _Additional(NamedTuple):
    cells: Cells
    listed: bool  # the station is one of the table above


class _Notes:
    """Reads a paragraph line by line. A station's name may be broken over two of them."""

    def __init__(self, stations: list[str], from_origin: bool) -> None:
        self._stations = stations
        self._from_origin = from_origin  # as the table's times count; later volumes omit the plus
        self._station: str | None = None
        self._phase = ""
        self._before = ""  # the end of the line above
        self.unread: list[str] = []

    def read(self, line: str) -> Iterator[_Additional]:
        """The readings in a line. What is neither a reading nor its station joins `unread`."""
        text, position = f"{self._before} {line.strip()}", 0
        for item in _ITEM.finditer(text):
            self._pass(text[position : item.start()])
            position = item.end()
            self._phase = item["phase"] or self._phase
            if _ORIGIN_ESTIMATE.fullmatch(self._phase):
                continue
            has_hour = "h" in item["time"] or item["time"].count(":") == 2
            counted = item["plus"] or (self._from_origin and not has_hour and "s" in item["time"])
            if self._station is None or not (counted or has_hour):
                self.unread.append(item[0])
                continue
            cells = {"station": self._station, "phase": self._phase, "time": item["time"]}
            cells["times"] = AFTER_ORIGIN if counted else "clock"
            yield _Additional(cells, self._station in self._stations)
        self._before = text[position:]

    def finish(self) -> None:
        """Look at what is left after the last reading."""
        self._pass(self._before)

    def _pass(self, text: str) -> None:
        """Go over the words between two readings. Each sentence may begin with another station."""
        for number, sentence in enumerate(_SENTENCE_END.split(_REMARK.sub(" ", text))):
            words = re.sub(r"^\W+|[,;:]", " ", sentence).split()
            while words and words[0] in ("and", "also"):
                del words[0]
            name, rest = self._subject(words)
            if not _FILLERS.issuperset(word.strip(".") for word in rest):
                self.unread.append(" ".join(sentence.split()).strip(" ,;."))
                # Prose that names no station, or a second one, leaves open whose reading follows.
                proper = any(word[0].isupper() and not is_label(word) for word in rest)
                if proper or (number and not name):
                    self._station, name = None, None
            self._station = name or self._station

    def _subject(self, words: list[str]) -> tuple[str | None, list[str]]:
        """The station with which a sentence begins, and its other words."""
        count = 0
        for at, word in enumerate(words):
            if word[0].isupper() and not re.search(r"[\d=]", word):
                count = at + 1
            elif word.partition("'")[0] not in _PARTICLES:
                break
        for end in range(count, 0, -1):
            key = fold(" ".join(words[:end]))
            named = [name for name in self._stations if fold(name) == key]
            if end == count and len(key) > 2:
                named = named or [name for name in self._stations if fold(name).startswith(key)]
            # What follows a listed name is a component or a phase, or else part of another name.
            if len(named) == 1 and all(len(w) < 3 or is_label(w) for w in words[end:count]):
                return named[0], [word for word in words[end:] if word.strip(".") not in "ENZ"]
        rest = words[count:]
        is_subject = (
            count and (not rest or rest[0] in _FILLERS) and not _NO_NAME.fullmatch(words[0])
        )
        if is_subject and not is_label(words[count - 1].strip(".")):
            return " ".join(words[:count]).rstrip("."), rest
        return None, words


def additional_rows(source: Source, above: list[Row], notes: list[tuple[int, str]]) -> list[Row]:
    """The readings in the notes below a table, but for those that the table has already."""
    stations: dict[str, Cells] = {}
    printed, name = set(), ""
    for row in above if notes else ():
        name = row.cells.get("station", name)
        stations.setdefault(
            name, {key: row.cells[key] for key in _OF_THE_STATION if key in row.cells}
        )
        printed.add(_identity(name, row.cells))
    from_origin = bool(notes) and any(row.cells.get("times") == AFTER_ORIGIN for row in above)
    reader, found = _Notes(list(stations), from_origin), []
    for line, text in notes:
        for cells, listed in reader.read(text):
            if not listed:
                message = (
                    f"{cells['station']!r} is not a station of the table above; check the name"
                )
                source.warn(line, message, once=message)
            if _identity(cells["station"], cells) not in printed:
                found.append(Row(line, stations.get(cells["station"], {}) | cells, text))
        if line == notes[-1][0]:
            reader.finish()
        _report(source, line, reader.unread)
        reader.unread.clear()
    return found


def _report(source: Source, line: int, unread: list[str]) -> None:
    """Words with a number may be a reading that is lost. Others may qualify one that is read."""
    if numbered := [text for text in unread if re.search(r"(?<![A-Z])\d", text)]:
        remedy = "write a reading as Harvard SR1 = +10m.26s."
        ledger_of(source).not_understood(line, " … ".join(numbered), remedy)
    if prose := [repr(text[:80]) for text in unread if text not in numbered]:
        message = "is not understood; if it bears on a reading, change that reading's row"
        source.warn(line, f"the note {', '.join(prose)} {message}")


def _identity(station: str, cells: Cells) -> tuple[str, str, int | None]:
    written = time_in(cells.get("time", ""))
    return station, phase_named(cells.get("phase")), written.total() if written else None
