"""What a line of prose above the readings says: a date, an origin, or whose bulletin it is."""

import re
from dataclasses import dataclass, field
from functools import partial

from ....text import values
from ....text.dates import month_number
from ....text.options import BadValue

# The Summary gives depth as a fraction f of the radius below the crust: 33 km + f × 6338 km.
_CRUST_KM, _RADIUS_BELOW_CRUST_KM = 33, 6338

_WORD = r"(?P<month>[^\W\d_]{3,10})\.?"
_YEAR = r"(?P<year>1[6-9]\d\d|20\d\d)(?!\d)"
_DAY = r"(?P<day>[0-3]?\d)(?:st|nd|rd|th|er|°|º| ?d\b)?(?![\d:]|[.,·]\d\b)\.?"
_NAMED_DATES = [
    re.compile(rf"(?<![\w.]){form}")
    for form in (
        rf"{_YEAR}[.,]? +{_WORD} *{_DAY}",
        rf"{_DAY} *(?:de |of )?{_WORD},? +(?:del? )?{_YEAR}",
        rf"{_WORD} *{_DAY},? +{_YEAR}",
        rf"{_WORD},? +(?:del? )?{_YEAR}",
        rf"{_YEAR}[.,]? +{_WORD}",
        rf"^{_WORD} *{_DAY}",
        rf"^{_DAY} *(?:de )?{_WORD}",
    )
]
_NUMERIC_DATE = re.compile(
    r"(?<![\w.])(?:\d{4}-\d\d?-\d\d?"
    r"|\d\d?([./-]) ?(?:\d\d?|[IVX]{1,4})\1 ?\d{4}|\d\d? [IVX]+ \d{4})\b"
)
_YEAR_ALONE = re.compile(rf"(?:\d{{1,3}} +)?{_YEAR}\.?(?: +(?i:page *)?\d{{1,4}})?")
_TYPEWRITTEN_TIME = re.compile(r"(\d)\. ?H +(\d\d?)\. ?M +(\d\d?)\.(\d*) ?S\b")
_CLOCK = r"(\d\d?(?: ?h\.? ?|[: .])\s?\d\d?(?: ?m(?:in)?\.? ?|[: .])\s?\d\d?(?:[.,·]\d+)?"
_CLOCK += r"(?!\d)"
_CLOCK += r"(?: ?s\b(?:[.,·]\d+)?)?|\d\d? ?h\.? ?\d\d?(?:[.,·]\d)? ?m\b|\d\d?:\d\d\b)"
_ORIGIN_MARK = r"(?:\b(?:H|H0|Ho|O|OT|T0|To)|T₀) *[=:]"
_ORIGIN_MARK += r"|(?i:\borigin(?: time)?|herdzeit|ora origine|heure origine) *[=:]?"
_ORIGIN_TIME = re.compile(rf"(?:{_ORIGIN_MARK}) *{_CLOCK}")
_TIME_AFTER_DATE = re.compile(rf"\0[ ,.T]*(?:(?:at|à|um|alle|ore) )?{_CLOCK}(?! ?°)")
_ANGLE = r"\d{1,3}(?:[.,·]\d+)?(?: ?° ?(?:[.,·]?\d+(?:[.,·]\d+)? ?(?:['′’](?: ?\d+ ?[\"″”])?)?)?)?"
_EPICENTRE = re.compile(
    rf"(?<![\d.,·°])(?<![\d°][-–])({_ANGLE}) ?([NS])\b\.?[ ,;/-]*"
    rf"(?:(?i:long?|λ)[a-z]*\.? *=? *)?({_ANGLE}) ?([EWO])\b\.?"
)
_SIGNED_EPICENTRE = re.compile(
    r"(?i:epicent(?:re|er))[ =:]*([-+−]? ?\d\d?\.\d+)[ ,]*([-+−]? ?\d{1,3}\.\d+)"
    r"(?![\d°]| ?[NSEW]\b)"
)
# The Summary prints no letter on the equator, nor on the meridians of 0° and 180°.
_NO_LETTER = re.compile(r"(?<=re )(0°[.·]0)(?= +\d)|(?<=[NS]\. )((?:18)?0°[.·]0)(?![\dEW])")
_LIKE_AN_EPICENTRE = re.compile(r"\S*°\S*[NS]\W+\S+[EW]\b|(?i:\bE\w{0,4}c?ent\w{2,3})[ =:]*\S*\d.*")
_LIKE_A_FIELD_OF_TIME = re.compile(r"-?\s*(\S*\d\S*[hms]\.|\S\S?s\.)(?!\S)")
# Perhaps a year; a month and a day; two fields of the time that are intact; an epicentre.
_LIKE_A_SUMMARY_TITLE = re.compile(
    r"\W*(?:\S{4}\W+)?[^\W\d]\S{1,9} ?(?:\d\S{0,3}|\S\S?d\.) (?=.{0,16}\d[hm]\.)"
    r"(?=.{0,20}\d[ms]\.|.{0,6}\d[h]\.).*(?:°|(?i:cent[re]))"
)
_COSINE = re.compile(r"\b([A-EGHK]) ?= ?([-+−–—]?) ?(1?)0?[-.,·]? ?(\d{3,5})\b")
_STANDARD_ERROR = re.compile(r"^\s*SE ?= ?\d+\.\d+\s*$")  # of the fit, and no S on E
_DEPTH_MARK = r"(?:\bh|(?i:(?:focal )?depth(?: of focus)?|prof\w*\.?|(?:herd)?tiefe))"
_ABOUT = r"(?:[ =:~≈]|about|ca\.?|circa|env\w*\.?|approx\w*\.?|etwa)*"
_DEPTH = re.compile(rf"{_DEPTH_MARK}{_ABOUT}(\d{{1,3}}(?:[.,]\d)?)\.? ?±? ?(?i:km)\b\.?")
_DEPTH_FRACTION = re.compile(rf"{_DEPTH_MARK}{_ABOUT}\+?(0?[.,·][01]\d{{1,2}})(?!\d| ?km)")
_BASE_OF_CRUST = re.compile(r"(?i)focus at (?:the )?base of (?:the )?superficial layers?")
_MAGNITUDE = re.compile(
    rf"\b(?:(?i:mag(?:n\w*)?)\.?|(M[wsLS]|m[bB])|M(?= *=)){_ABOUT}(\d(?:[.,·]\d\d?)?)(?![\d°])"
)
_OPENS = re.compile(
    rf"(?:(?:N[or°.]+ ?)?\d{{1,4}}[.)]? +)?(?:\0|{_ORIGIN_MARK}|(?i:[eé]pi[cz]ent))"
    r"|(?i:.{0,40}(?:quake|shock|beben|terremoto|scossa|s[eé]isme|sismo|event)\b.{0,40}\0)"
)
_NAME = r"([A-ZÀ-Ý][\w'’-]*\.?(?: (?:d[aeiou]l? )?(?!Lat|Bull|Boll)[A-ZÀ-Ý][\w'’-]+)*)"
_STATION = re.compile(
    r"(?i:\b(?:stazione|station|estaci[oó]n|observatoire|osservatorio|observatori[ou]m?"
    r"|erdbeben(?:warte|station))(?: (?:s[eéií]i?sm|geo[fp]|g[eé]oph)\w+)?"
    rf"(?: ?: *| (?:di|de|del|of|at|in|zu) | d['’]| )(?!s[eéií]i?sm|bulletin|readings|list)){_NAME}"
    rf"|^{_NAME}(?<!ical)(?<!ICAL)(?<!mic)(?<!MIC) (?i:(?:seism\w+ )?(?:observatory|station))\b"
)
_REGION = re.compile(r"[^\W\d_][^\W\d_ ]*(?:[ ,.'’-]{1,2}[^\W\d_]+)*")
_NO_REGION = re.compile(r"(?i)([eé]pi[cz]ent\w*|lat\w*|[φλ]|UTC?|GMT|GCT|TU|TMG|No|Nr)")


class GarbledTitle(BadValue):
    """A line that opens an earthquake, and whose date or time cannot be read."""


@dataclass
class Title:
    """What one line says. `cells` has the origin, under the names of our columns."""

    cells: dict[str, str] = field(default_factory=dict)
    year: int | None = None
    month: int | None = None
    day: int | None = None
    station: str | None = None
    opens: bool = False  # the line is about an earthquake of its own, and is no note on one
    unread: str | None = None  # what looks like an epicentre, and cannot be read as one


def read_cosines(line: str) -> tuple[dict[str, float], str]:
    """The Summary's direction cosines in a line, by their letters, and the rest of the line."""
    found = {
        letter: float(f"{whole}.{decimals}") * (1 if sign in ("", "+") else -1)
        for letter, sign, whole, decimals in _COSINE.findall(line)
    }
    line = _STANDARD_ERROR.sub("", line)
    return (found, _COSINE.sub("", line)) if len(found) > 1 else ({}, line)


def read_title(line: str) -> Title:
    """Take a line apart. A date counts where it leads the line or is called an earthquake's."""
    title = Title()
    text = re.sub(r"\([^()]*\)", "  ", values.decimal_fractions(line[:500].replace("\t", "  ")))
    text = text.strip(' #*",;|')
    text = _TYPEWRITTEN_TIME.sub(lambda t: f"{t[1]}h {t[2]}m {t[3]}.{t[4] or 0}s", text)
    text = _NO_LETTER.sub(lambda angle: angle[0] + ("N." if angle[1] else "E."), text)
    if year := _YEAR_ALONE.fullmatch(text):
        return Title(year=int(year["year"]))
    text = _MAGNITUDE.sub(partial(_take_magnitude, title), text, count=1)
    text = _take_date(title, text)
    dated = title.day is not None or "date" in title.cells
    title.opens = _OPENS.match(text) is not None
    if station := _STATION.search(text):
        title.station = (station[1] or station[2]).rstrip(".")
    time = _ORIGIN_TIME.search(text) or (_TIME_AFTER_DATE.search(text) if dated else None)
    if time:
        title.cells["origin_time"] = " ".join(time[1].split())
        text = text.replace(time[0], "\0")
    _check_intact(line, title, text)
    if not station or time:  # otherwise the place is the station's
        text = _EPICENTRE.sub(partial(_take_epicentre, title), text, count=1)
        text = _SIGNED_EPICENTRE.sub(partial(_take_signed_epicentre, title), text, count=1)
        if "origin_latitude" not in title.cells and (like := _LIKE_AN_EPICENTRE.search(text)):
            title.unread = " ".join(like[0].split())
    text = _take_depth(title, text)
    title.opens = (title.opens and (dated or bool(title.cells))) or (dated and time is not None)
    if not (title.year or title.cells) and re.search(r"\d", text):  # a row of the station MAY
        title.opens = False
    if dated and not title.opens:  # the day on which the bulletin was issued, perhaps
        title.year = title.month = title.day = None
        title.cells.pop("date", None)
    names = [name for name in _REGION.findall(text) if name[2:] and not _NO_REGION.fullmatch(name)]
    if title.opens and "origin_latitude" in title.cells and len(names) == 1:
        title.cells["region"] = names[0]
    return title


def _check_intact(line: str, title: Title, rest: str) -> None:
    """Refuse a title of which only a part is read. `rest` has a null for its date and its time."""
    dated, time = title.day or "date" in title.cells, title.cells.get("origin_time", "")
    field = _LIKE_A_FIELD_OF_TIME.match(rest.rpartition("\0")[2].lstrip(" .,"))
    is_summary = _LIKE_A_SUMMARY_TITLE.match(line) is not None
    if dated and field:
        problem = f"time cannot be read at {field[1]!r}"
    elif is_summary and not (dated and title.opens):
        problem = "date cannot be read"
    elif is_summary and (not time or re.search(r"m\.? ?\d+$", time)):  # an s read as 5 or 8
        problem = "time cannot be read"
    else:
        return
    raise GarbledTitle(
        f"the title's {problem}, where a character may be stray or misread; "
        "write it as 1920. Feb. 10d. 22h. 7m. 10s."
    )


def _take_magnitude(title: Title, found: re.Match[str]) -> str:
    title.cells["magnitude"] = f"{found[1] or ''} {found[2]}".strip()
    return "  "


def _take_date(title: Title, text: str) -> str:
    """The text, with a null character in the place of its date."""
    if numeric := _NUMERIC_DATE.search(text):
        title.cells["date"] = numeric[0]
        title.year = int(max(re.findall(r"\d+", numeric[0]), key=len))
        return text.replace(numeric[0], "\0", 1)
    candidates = [
        found
        for form in _NAMED_DATES
        for found in form.finditer(text)
        if month_number(found["month"])
    ]
    if not candidates:
        return text
    found = max(candidates, key=lambda match: (len(match.groupdict()), -match.start()))
    parts = found.groupdict()
    title.month = month_number(parts["month"])
    title.year, title.day = (int(parts[key]) if key in parts else None for key in ("year", "day"))
    return text[: found.start()] + "\0" + text[found.end() :]


def _take_epicentre(title: Title, found: re.Match[str]) -> str:
    for axis, angle, letter in (
        ("latitude", *found.group(1, 2)),
        ("longitude", *found.group(3, 4)),
    ):
        if re.fullmatch(r"\d+ ?° ?[0-5]\d ?", angle):
            raise BadValue(
                f"{angle.strip()!r} may have minutes or decimals after its degrees; "
                "write 47°42' or 47.42°"
            )
        # The French set the degree sign in the place of the decimal point.
        angle = re.sub(r"^(\d+) ?° ?[.,·]?(\d+) ?$", r"\1.\2", angle)
        title.cells[f"origin_{axis}"] = f"{angle.strip()} {letter}"
    return "  "


def _take_signed_epicentre(title: Title, found: re.Match[str]) -> str:
    title.cells["origin_latitude"], title.cells["origin_longitude"] = (
        angle.replace(" ", "") for angle in found.groups()
    )
    return "  "


def _take_depth(title: Title, text: str) -> str:
    if found := _DEPTH.search(text):
        title.cells["origin_depth_km"] = found[1]
    elif found := _BASE_OF_CRUST.search(text):
        title.cells["origin_depth_km"] = str(_CRUST_KM)
    elif found := _DEPTH_FRACTION.search(text):
        depth_km = _CRUST_KM + float(values.plain(found[1])) * _RADIUS_BELOW_CRUST_KM
        title.cells["origin_depth_km"] = f"{depth_km:.0f}"
    return text.replace(found[0], "  ") if found else text
