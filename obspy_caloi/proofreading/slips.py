"""The value of a typed number, and what it may have been before one slip."""

import math
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

_SIGNS = str.maketrans("−–—·,", "---..")
# The digits that worn type and OCR confuse most readily. The list is a judgement, not a count.
_ALIKE = {"0": "689", "1": "47", "2": "7", "3": "58", "4": "1", "5": "368", "6": "058", "7": "12"}
_ALIKE |= {"8": "03569", "9": "08"}


class Slip(NamedTuple):
    """What may have been printed, and how it became what was typed. A low `rank` is likelier."""

    rank: int
    text: str
    cause: str


def number(text: str) -> float:
    """The value of "− 3", "[+12]" or "15·1"; NaN if the text is no number."""
    digits = re.sub(r"[\s()\[\]{}°?]|[*g](?=\W*$)", "", text.translate(_SIGNS))
    return float(digits) if re.fullmatch(r"[-+]?(\d{1,6}\.?\d*|\.\d+)", digits) else math.nan


def seconds(text: str) -> float:
    """The value of minutes and seconds such as "i 5 46", perhaps after an hour; else NaN."""
    fields = [float(field) for field in re.findall(r"\d{1,6}(?:\.\d+)?", text.translate(_SIGNS))]
    if len(fields) not in (2, 3):
        return math.nan
    return sum(field * 60**place for place, field in enumerate(reversed(fields)))


def minutes_and_seconds(time_s: float) -> str:
    """A travel time as the Summary prints it."""
    minutes, rest = divmod(round(abs(time_s)), 60)
    return f"{'-' if time_s < 0 else ''}{minutes} {rest:02}"


def slips(text: str) -> Iterator[Slip]:
    """Each text that one slip would turn into this one."""
    if onset := re.match(r"[1l] ?(?=\d+ +\d)", text):
        yield Slip(0, "i " + text[onset.end() :], "i read as 1")
    if re.fullmatch(r"\D*\d{2,}", text):
        yield Slip(0, f"{text[:-1]}·{text[-1]}", "a lost decimal point")
        yield Slip(1, f"{text[:-2]}·{text[-2:]}", "a lost decimal point")
    if sign := re.search(r"[-+−–—]", text):
        other = "−" if sign[0] == "+" else "+"
        yield Slip(2, text.replace(sign[0], other, 1), f"{other} read as {sign[0]}")
    elif text.isdigit():
        yield Slip(1, "−" + text, "a lost minus")
    for found in re.finditer(r"\d", text):
        before, digit, after = text[: found.start()], found[0], text[found.end() :]
        for other in "0123456789".replace(digit, ""):
            rank = 1 if other in _ALIKE.get(digit, "") else 3
            yield Slip(rank, before + other + after, f"{other} read as {digit}")
        if after[:1].isdigit() and after[0] != digit:
            yield Slip(2, before + after[0] + digit + after[1:], "two digits swapped")
        if after[:1].isdigit() or before[-1:].isdigit():
            yield Slip(2, before + after, f"a stray {digit}")
    for at in sorted({end for found in re.finditer(r"\d", text) for end in found.span()}):
        for digit in "1234567890":
            yield Slip(2 if digit == "1" else 3, text[:at] + digit + text[at:], f"a lost {digit}")


def likeliest(text: str, misfit: Callable[[str], float]) -> Slip | None:
    """The likeliest slip whose correction has a misfit under 1; among equals, the best fit."""
    fitting = [(slip.rank, value, slip) for slip in slips(text) if (value := misfit(slip.text)) < 1]
    return min(fitting)[2] if fitting else None


def advice(*found: tuple[str, Slip | None]) -> str:
    """The end of a message: the likeliest of some slips, each with the name of its number."""
    ranked = sorted(((name, slip) for name, slip in found if slip), key=lambda item: item[1].rank)
    choices = [
        f"{name} {' '.join(slip.text.split())} ({slip.cause})"
        for name, slip in ranked
        if slip.rank <= ranked[0][1].rank + 1
    ]
    if not choices:
        return "no single slip explains it, so compare the line with the page"
    return f"the page may have {' or '.join(choices)}"
