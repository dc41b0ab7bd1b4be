"""Read a table of felt reports."""

import os
import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ..core.digest import digest
from ..core.errors import CaloiError, warn
from ..core.felt import FeltReport, reports_text
from ..observations.intensities import CALIFORNIA, JAPAN, Relation
from ..text import values
from ..text.frames import is_frame
from ..text.options import BadValue
from ..text.source import Source
from .small_tables import numbered_rows


class _Scale(NamedTuple):
    weakest: int
    """The least degree that is felt."""
    strongest: int
    felt: tuple[float, float]
    """The intensity that "felt" stands for, and its standard error."""
    relation: Relation


_TWELVE = _Scale(2, 12, (4.0, 1.5), CALIFORNIA)
"""The scales of twelve degrees differ less than those who assign them (Musson et al. 2010)."""
SCALES = {"JMA": _Scale(1, 7, (1.5, 1.0), JAPAN)} | dict.fromkeys(
    ("MMI", "MCS", "MSK", "EMS"), _TWELVE
)
_SPELLINGS = {"MM": "MMI", "MODIFIEDMERCALLI": "MMI", "SHINDO": "JMA"}
_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_DEGREE = r"(\d+(?:[.,]\d+)?|[IVX]+)"
_INTENSITY = re.compile(rf"{_DEGREE}(?:(?:[-/]|TO){_DEGREE}|([-+]|LOWER|UPPER|弱|強))?(\?)?")
_HALF_STEPS = {"+": 0.25, "UPPER": 0.25, "強": 0.25, "-": -0.25, "LOWER": -0.25, "弱": -0.25}
_DOUBT = 0.5
"""The standard error that a question mark adds."""
_SETTING = re.compile(r'[\s"]*#\s*(scale|relation|scatter|reference|event)\s*[:=](.*)', re.I)
_TERM = re.compile(r"([-+]?)(\d*\.?\d+(?:E[-+]?\d+)?)?\*?(M|LOG(?:10)?\(?R\)?|LN\(?R\)?|R|)")
_EXAMPLE = "3.67 + 1.17 M - 3.19 log R - 0.001 R"
_LN_10 = 2.302585092994046


class EventReports(NamedTuple):
    """Of one event. `text` is as `reports_text` gives it, which is cheap to send to a worker."""

    scale: str
    relation: Relation
    text: str


@dataclass(frozen=True)
class FeltTable:
    """The reports by event. If it `is_watched`, a batch names the events that it never met."""

    name: str
    events: dict[str, EventReports]
    is_watched: bool = False

    @cached_property
    def fingerprint(self) -> str:
        """Text that differs between tables that say different things."""
        return digest(sorted(self.events.items()))

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return f"<FeltTable {self.name}: {len(self.events)} events>"


def _compact(text: str) -> str:
    """Capitals without spaces. The numerals and dashes of print become plain ones."""
    plain = unicodedata.normalize("NFKC", text).upper()
    return re.sub(r"[\u2010-\u2015\u2212]", "-", "".join(plain.split()))


def _scale_named(text: str) -> str:
    name = re.sub(r"[^A-Z]", "", text.upper())  # The year goes, as in EMS-98.
    if (name := _SPELLINGS.get(name, name)) not in SCALES:
        raise BadValue(f"the scale is {text!r}; give one of {', '.join(SCALES)}")
    return name


def _relation(cells: dict[str, str], usual: Relation) -> Relation:
    """The scale's usual one, or the table's own."""
    if "scatter" in cells:
        usual = usual._replace(scatter=_cell(cells, "scatter", values.number, 0.1, 3))
    if (written := cells.get("relation")) is None:
        return usual
    terms = dict.fromkeys(("", "M", "LOG", "R"), 0.0)
    for part in filter(None, re.split(r"(?<!E)(?=[-+])", _compact(written).rpartition("=")[2])):
        if not (term := _TERM.fullmatch(part)) or not (term[2] or term[3]):
            raise BadValue(f"the relation has the term {part!r}; write one such as {_EXAMPLE}")
        number = float(term[1] + (term[2] or "1")) * (_LN_10 if term[3][:2] == "LN" else 1)
        terms["LOG" if term[3][:1] == "L" else term[3]] += number
    name = cells.get("reference") or "I = " + written.rpartition("=")[2].strip()
    relation = Relation(name, terms[""], terms["M"], -terms["LOG"], -terms["R"], usual.scatter)
    if relation.per_magnitude <= 0 or relation.intensity(5, 20) <= relation.intensity(5, 200):
        raise BadValue(f"the relation must rise with M and fall with R, as {_EXAMPLE} does")
    return relation


def _cell(cells: dict[str, str], key: str, parse: Any, *limits: Any) -> Any:
    try:
        return parse(cells[key], *limits) if key in cells else None
    except BadValue as problem:
        raise BadValue(f"the {key} {cells[key]!r} is {problem}") from None


def _degree(text: str) -> float:
    if text[0].isdigit():
        return float(text.replace(",", "."))
    if text not in _ROMAN:
        raise BadValue("no degree; give one from I to XII")
    return _ROMAN.index(text) + 1.0


def _intensity(text: str, name: str) -> tuple[float | None, float]:
    """Its middle, which is None for "not felt", and the standard error of a range or a doubt."""
    scale, text = SCALES[name], _compact(text)
    if text in ("F", "FELT"):
        return scale.felt
    if text in ("NF", "NOTFELT"):
        return None, 0.0
    if not (parts := _INTENSITY.fullmatch(text)):
        raise BadValue("not understood; write one such as 6, VI, VI-VII, F for felt, or NF")
    low, high = sorted(map(_degree, (parts[1], parts[2] or parts[1])))
    if high > scale.strongest + 0.5 * (name == "JMA"):
        raise BadValue(f"above {scale.strongest}, the top of {name}; correct it, or the scale")
    if high < scale.weakest - 0.5:
        return None, 0.0
    # An even spread over the range has the standard error range / √12.
    vagueness = ((high - low) ** 2 / 12 + _DOUBT**2 * bool(parts[4])) ** 0.5
    return (low + high) / 2 + _HALF_STEPS.get(parts[3], 0), round(vagueness, 3)


def _report(cells: dict[str, str], line: int, scale: str) -> FeltReport:
    latitude, longitude = (_cell(cells, k, values.coordinate, k) for k in ("latitude", "longitude"))
    intensity, vagueness = _cell(cells, "intensity", _intensity, scale) or (None, 0.0)
    written, place = cells.get("intensity", ""), cells.get("place", f"line {line}")
    report = FeltReport(place, latitude, longitude, written, intensity, vagueness)
    if latitude is None or longitude is None:
        return report._replace(status="unusable", reason="no coordinates")
    if intensity is None:
        return report._replace(status="unusable", reason="not felt" if written else "no intensity")
    return report


def _read(table: Any, name: str) -> FeltTable:
    source, common = Source(table), dict[str, str]()
    for line, text in source.lines():
        if setting := _SETTING.match(text):
            key, value = setting[1].lower(), setting[2].strip(' \t",;')
            if common.setdefault(key, value) != value:
                raise source.error(line, f"a second {key}; give each row its own in a column")
    reports: dict[str, list[FeltReport]] = defaultdict(list)
    terms: dict[str, tuple[str, Relation]] = {}
    known: dict[tuple[str | None, ...], tuple[str, Relation]] = {}

    def scale_and_relation(cells: dict[str, str]) -> tuple[str, Relation]:
        key = tuple(map(cells.get, ("scale", "relation", "scatter", "reference")))
        if key not in known:
            scale = _scale_named(cells.get("scale", "MMI"))
            known[key] = scale, _relation(cells, SCALES[scale].relation)
        return known[key]

    def take(line: int, cells: dict[str, str]) -> bool:
        cells = common | cells
        (scale, relation), event = scale_and_relation(cells), cells.get("event", "")
        if terms.setdefault(event, (scale, relation))[1] != relation:
            raise BadValue("its scale or relation differs from its event's first row; give one")
        reports[event].append(_report(cells, line, scale))
        return "scale" in cells

    try:
        scale_and_relation(common)
    except BadValue as problem:
        raise source.error(None, problem) from None
    again: Any = table if source.path else source.open()
    if again is not table:  # A stream can be read only once, and this is its copy.
        again.name = source.name
    has_scale = numbered_rows(again, ("latitude", "longitude", "intensity"), take)
    if not has_scale:
        raise source.error(None, "there is no report; give one row for each place")
    if "" in reports and len(reports) > 1:
        raise source.error(None, "some rows name no event; give each its event")
    if not all(has_scale):
        warn(
            f"{name} names no scale, so MMI was assumed. Put a line such as '# scale: JMA' above "
            "its header, or give it a column 'scale'."
        )
    events = {
        event: EventReports(*terms[event], reports_text(sorted(own, key=str)))
        for event, own in reports.items()
    }
    return FeltTable(name, events)


def load_felt(table: Any) -> FeltTable | None:
    """Read a table of felt reports.

    Parameters
    ----------
    table : path, open file, pandas.DataFrame, FeltTable or None
        With the columns `latitude`, `longitude` and `intensity`, and as needed `event` and `place`.
        `scale`, `relation`, `scatter` and `reference` are columns, or lines such as `# scale: JMA`.

    Returns
    -------
    FeltTable or None

    Raises
    ------
    ReadError
        For each row that cannot be read, by its line.

    Examples
    --------
    >>> import io
    >>> rows = "# scale: MCS\\nevent,place,latitude,longitude,intensity\\n1915,Sora,41.7,13.6,IX-X"
    >>> load_felt(io.StringIO(rows)).events["1915"].scale
    'MCS'
    """
    if table is None or isinstance(table, FeltTable):
        return table
    if isinstance(table, str | os.PathLike):
        return _read(table, Path(table).name)
    if is_frame(table) or hasattr(table, "read"):
        return _read(table, "the given table")
    raise CaloiError(
        f"The felt reports are a {type(table).__name__}. Give the path of a table, or a DataFrame."
    )
