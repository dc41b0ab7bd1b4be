"""Dates as people write them. Day against month, and the century, are never guessed."""

import datetime
import re
import unicodedata
from contextlib import suppress
from functools import lru_cache

from .options import BadValue, Options, remedy

EPOCH = datetime.date(1970, 1, 1)

_MONTH_NAMES = (
    "january gennaio januar janner jaenner janvier enero",
    "february febbraio februar fevrier febrero",
    "march marzo marz maerz mrz mars",
    "april aprile avril abril",
    "may maggio mai mayo",
    "june giugno juni juin junio",
    "july luglio juli juillet julio",
    "august agosto aout",
    "september settembre septembre septiembre setiembre",
    "october ottobre oktober octobre octubre",
    "november novembre noviembre",
    "december dicembre dezember decembre diciembre",
)
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_FILLERS = re.compile(
    r"st|nd|rd|th|er|o|of|de|del|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?"
)
_ISO = re.compile("([0-9]{4})-[0-9]{2}-[0-9]{2}")
_ORDERS = ("dmy", "mdy", "ymd")


def month_number(word: str) -> int | None:
    """The month that a name, or three or more of its letters, stands for; 1 is January."""
    word = _bare(word)
    months = [
        month
        for month, names in enumerate(_MONTH_NAMES, 1)
        if len(word) > 2 and any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(months) == 1 else None


def _bare(text: str) -> str:
    decomposed = unicodedata.normalize("NFKD", text.lower())
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))


def _month(word: str) -> int:
    month = _ROMAN.index(word) + 1 if word in _ROMAN else month_number(word)
    if month is None:
        raise BadValue(f"{word!r} is not a month; write the date as 1935-01-31")
    return month


@lru_cache(maxsize=1024)
def _readings(text: str) -> dict[str, tuple[str, int, int]]:
    """The year as written, the month and the day, under each order that gives a date."""
    if iso := _ISO.fullmatch(text):
        with suppress(ValueError):
            date = datetime.date.fromisoformat(text)
            return {"ymd": (iso[1], date.month, date.day)}
    bare = _bare(text)
    bare = re.sub(r"^([0-9]{4})([0-9]{2})([0-9]{2})$", r"\1-\2-\3", bare)
    bare = re.sub(r"[t ]0?0:00(:00(\.0+)?)?z?$", "", bare)  # a spreadsheet's midnight
    fields = [field for field in re.findall("[0-9]+|[a-z]+", bare) if not _FILLERS.fullmatch(field)]
    if re.fullmatch("[0-9]{5}", bare):
        raise BadValue("a spreadsheet's count of days; format the cell as a date, as 1935-01-31")
    if len(fields) != 3 or re.search(r"[^-–−‐/.,'’°a-z0-9 ]|[0-9]{5}", bare):
        raise BadValue("not a date; write it as 1935-01-31")
    found = {}
    for order in _ORDERS:
        year, month, day = (fields[order.index(letter)] for letter in "ymd")
        if year.isdigit() and len(year) > 1 and day.isdigit() and len(day) < 3:
            number = int(month) if month.isdigit() else _month(month)
            try:
                datetime.date(int(year) if len(year) > 2 else 2000 + int(year), number, int(day))
            except ValueError:
                continue
            if len(year) != 3:
                found[order] = year, number, int(day)
    if not found:
        raise BadValue("no such day; write the date as 1935-01-31")
    return found


def _is_numeric(text: str) -> bool:
    """Whether the order of day and month is the writer's habit, and so the same in the file."""
    return re.match(r"[0-9]{1,2}[^0-9a-zA-Z]+[0-9]{1,2}[^0-9a-zA-Z]+[0-9]", text) is not None


class Calendar:
    """Reads the dates of one file, in which 31/01/1935 settles what 02/03/1935 means."""

    def __init__(self, options: Options) -> None:
        self._century = options.century
        self._stated = options.date_order
        self._orders = {options.date_order} if options.date_order else set(_ORDERS)
        self._iso_days: dict[str, int] = {}

    def observe(self, text: str) -> None:
        """Learn from a date which orders the file can be in."""
        if text in self._iso_days:
            return
        possible = _readings(text)
        if _is_numeric(text):
            if not self._orders.intersection(possible):
                basis = "date_order" if self._stated else "the dates above"
                raise BadValue(
                    f"no date in the order {' or '.join(sorted(self._orders))} of {basis}; "
                    "write it as 1935-01-31"
                )
            self._orders.intersection_update(possible)

    def day(self, text: str) -> int:
        """Days since 1970-01-01."""
        if text in self._iso_days:
            return self._iso_days[text]
        self.observe(text)
        possible = _readings(text)
        dates = {date for order, date in possible.items() if order in self._orders}
        dates = dates or set(possible.values())
        year, month, day = min(dates)
        if len(year) == 2 and self._century is None:
            raise BadValue(
                f"the year has no century; write it in full, or use {remedy('century', 1900)}"
            )
        if len(dates) > 1:
            orders = [order for order in possible if order in self._orders]
            raise BadValue(
                f"the order of day, month and year may be {' or '.join(orders)}; write the date "
                f"as 1935-01-31, or use {remedy('date_order', orders[0])}"
            )
        century = self._century if len(year) == 2 and self._century else 0
        try:
            days = (datetime.date(century + int(year), month, day) - EPOCH).days
        except ValueError:
            raise BadValue("no such day; write the date as 1935-01-31") from None
        if text[:4].isdigit():  # no other date of the file can change what this one means
            self._iso_days[text] = days
        return days
