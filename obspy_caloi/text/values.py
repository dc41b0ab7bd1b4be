"""Numbers, coordinates, signs and names as people type them."""

import re
from collections.abc import Iterable

from .options import BadValue

_MARKS = str.maketrans(
    {"·": ".", "⋅": ".", "∙": ".", "•": ".", ",": ".", "−": "-", "–": "-", "º": "°", "˚": "°"}
    | {"′": "'", "’": "'", "‘": "'", "´": "'", "″": '"', "”": '"', "“": '"'}
    | {"ʰ": "h", "ᵐ": "m", "ˢ": "s"}
)
NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?")
_UNIT_BEFORE_FRACTION = re.compile(r"(?<=[0-9])([°'\"hms])(\.[0-9]+)(?![0-9]*[°'\"hms])")
_GROUPED = re.compile(r"(-?[1-9][0-9]?)([,. '’])([0-9]{3})([.,][0-9]+|)")
_THOUSANDS = re.compile(
    r"([-+]?[1-9][0-9]{0,2}([,. '’])[0-9]{3}(?:\2[0-9]{3})*)((?!\2)[.,][0-9]+|)"
)
_FIELD = r"([0-9]{1,3}(?:\.[0-9]*)?|\.[0-9]+)"
_ANGLE = re.compile(
    rf"([A-Z]*) ?([+-]?) ?{_FIELD}(?:(?: ?[°:D] ?| ){_FIELD}(?:(?: ?[':M] ?| ){_FIELD} ?\"?| ?')?"
    r"| ?°)? ?([A-Z]*)\.?"
)
_FRACTIONS = {"¼": ".25", "½": ".5", "¾": ".75", "1/4": ".25", "1/2": ".5", "3/4": ".75"}
_FRACTION = re.compile(r" ?([¼½¾])|(?<=[0-9])[ -](1/4|1/2|3/4)(?![0-9/])")
_HEMISPHERES = {
    "latitude": dict.fromkeys(["N", "NORTH", "NORD", "NORTE"], 1)
    | dict.fromkeys(["S", "SOUTH", "SUD", "SUR"], -1),
    "longitude": dict.fromkeys(["E", "EAST", "EST", "OST", "ESTE"], 1)
    | dict.fromkeys(["W", "WEST", "OVEST", "OUEST", "OESTE"], -1),
}
_POLARITY_WORDS = {
    "positive": "+ c u up positive compression compressione kompression compresion compresión",
    "negative": "- − – d down negative dilatation dilatazione dilatacion dilatación",
    "undecidable": "? x undecidable",
    None: "— ― -- --- . … ... _ n n/a na nan null none unknown",
}
# Pickers give P(up) − P(down). Under this, the sign is wrong one time in four or more.
LEAST_POLARITY_SCORE = 0.5
_ONSET_WORDS = {
    "impulsive": "i impulsive impetus",
    "emergent": "e emergent emersio",
    "questionable": "q ? questionable",
}
_YES = frozenset(["1", "1.0", "y", "yes", "t", "true", "x", "si", "sì", "sí", "ja", "oui"])
_NO = frozenset(["0", "0.0", "n", "no", "f", "false", "nein", "non"])
_POLARITIES = {word: name for name, words in _POLARITY_WORDS.items() for word in words.split()}
_ONSETS = {word: name for name, words in _ONSET_WORDS.items() for word in words.split()}


def plain(text: str) -> str:
    """Text with decimal points, ASCII signs, single spaces and each unit after its fraction."""
    text = " ".join(text.translate(_MARKS).replace("''", '"').split())
    return _UNIT_BEFORE_FRACTION.sub(r"\2\1", text)


def number(text: str, low: float, high: float, unit: str = "") -> float:
    """A number within limits, which may carry its unit."""
    digits = text if NUMBER.fullmatch(text) else plain(text).removesuffix(unit).strip()
    if not NUMBER.fullmatch(digits):
        raise BadValue("not a number; write one such as 12.5, or leave the cell empty")
    value = float(digits)
    if not low <= value <= high:
        raise BadValue(f"outside {low:g} to {high:g}{unit and ' '}{unit}; correct it")
    return value


def large_number(text: str, low: float, high: float, unit: str, decimal_commas: bool) -> float:
    """A number of metres or kilometres, in which a mark may group thousands."""
    grouped = _GROUPED.fullmatch(text.removesuffix(unit).strip())
    if grouped:
        thousands, mark, rest, decimals = grouped.groups()
        if mark not in ",." or (decimals and decimals[0] != mark):
            text = thousands + rest + decimals
        elif (mark == "," or decimal_commas) and abs(float(thousands + rest)) <= high:
            raise BadValue(
                f"{mark!r} may mark decimals or thousands; write {thousands}.{rest}0 "
                f"or {thousands}{rest}"
            )
    return number(text, low, high, unit)


def ungrouped(text: str, decimal_commas: bool, decimal_points: bool) -> str:
    """A number of any size without the marks between its thousands.

    One comma or point before three digits is told by the file's habit elsewhere.
    """
    if not (grouped := _THOUSANDS.fullmatch(text)):
        return text
    whole, mark, decimals = grouped.groups()
    if mark in ",." and whole.count(mark) == 1 and not decimals:
        if decimal_commas == decimal_points and (mark == "," or decimal_commas):
            bare = whole.replace(mark, "")
            raise BadValue(f"{mark!r} may mark decimals or thousands; write {whole}0 or {bare}")
        decimal_mark = "," if decimal_commas else "."
        if mark == decimal_mark:
            return text
    return whole.replace(mark, "") + decimals


def coordinate(text: str, axis: str) -> float:
    """A latitude or longitude from degrees, or degrees, minutes and seconds."""
    if NUMBER.fullmatch(text):
        return within(float(text), axis)
    tidy = plain(text)
    example = "47.78 or 47° 47' 02\" N" if axis == "latitude" else "-9.61 or 9° 36' 47\" W"
    parts = _ANGLE.fullmatch(tidy.upper())
    if NUMBER.fullmatch(tidy):
        value = float(tidy)
    elif parts and not re.search("[0-9]m.*[0-9]s$", tidy):
        before, sign, *fields, after = parts.groups()
        value = _sexagesimal([field for field in fields if field])
        value *= _direction(before + after, sign, axis)
    else:
        raise BadValue(f"not a {axis}; write it as {example}")
    return within(value, axis)


def within(value: float, axis: str) -> float:
    """A latitude or longitude that exists, with longitudes over 180° turned to the west."""
    low, high = (-90, 90) if axis == "latitude" else (-180, 360)
    if not low <= value <= high:
        raise BadValue(
            f"a {axis} outside {low}° to {high}°; correct it, and check the order of the columns"
        )
    return round(value - 360, 10) if value > 180 else value


def _sexagesimal(fields: list[str]) -> float:
    if any("." in field for field in fields[:-1]) or any(float(f) >= 60 for f in fields[1:]):
        raise BadValue("minutes and seconds must be under 60, with decimals only on the last")
    return sum(float(field) / 60**position for position, field in enumerate(fields))


def _direction(letters: str, sign: str, axis: str) -> int:
    if not letters:
        return -1 if sign == "-" else 1
    if letters == "O" and axis == "longitude":
        raise BadValue("O is east in German and west in Italian, French and Spanish; write E or W")
    if letters not in _HEMISPHERES[axis]:
        allowed = "N or S" if axis == "latitude" else "E or W"
        raise BadValue(f"a {axis} takes {allowed}; correct it, and check the order of the columns")
    if sign == "-":
        raise BadValue("both a minus sign and a hemisphere; keep one")
    return _HEMISPHERES[axis][letters]


def polarity(text: str) -> str | None:
    """QuakeML's word for a first motion."""
    word = text.lower().strip("()") or text
    if NUMBER.fullmatch(plain(word)) and abs(score := float(plain(word))) <= 1:
        if abs(score) < LEAST_POLARITY_SCORE:
            return "undecidable" if score else None
        return "positive" if score > 0 else "negative"
    if re.fullmatch(r"[cd.][ur.]", word):  # CSS 3.0: the short period's sign, then the long's
        sign = word.lstrip(".")[:1]
        return ("positive" if sign in "cu" else "negative") if sign else None
    if word not in _POLARITIES:
        raise BadValue(
            "not a polarity; write + or C or U or 1, - or D or -1, or leave the cell empty"
        )
    return _POLARITIES[word]


def yes_or_no(text: str) -> bool:
    """A flag, in any of the usual spellings."""
    if text.lower() not in _YES | _NO:
        raise BadValue("write yes or no")
    return text.lower() in _YES


def onset(text: str) -> str:
    """QuakeML's word for the sharpness of an onset."""
    if text.lower() not in _ONSETS:
        raise BadValue("not an onset; write i, e or q, or leave the cell empty")
    return _ONSETS[text.lower()]


def station(text: str) -> str:
    """A station's name without the row number before it and the leader dots after it."""
    if text.isalnum():
        return text
    name = re.sub(r"^[0-9]{1,3}(?:[.)] ?)(?=[^\W\d])", "", " ".join(text.split()))
    bare = name.rstrip(" .…·")
    if name != bare + ".":  # one full stop ends an abbreviation
        name = bare
    if not any(map(str.isalnum, name)):
        raise BadValue("not a name; write a station's code or place")
    return name


def limited(text: str, length: int) -> str:
    """Text for a field of limited length."""
    if len(text) > length:
        raise BadValue(f"longer than the {length} characters that QuakeML allows; shorten it")
    return text


def one_of(text: str, choices: Iterable[str]) -> str:
    """One of QuakeML's fixed words, whatever its case."""
    word, known = text.lower().replace("_", " "), list(choices)
    if word not in known:
        raise BadValue(f"write one of QuakeML's words, such as {', '.join(known[:5])}")
    return word


def decimal_fractions(text: str) -> str:
    """Text with "7¼" and "7 1/4" as "7.25"."""
    return _FRACTION.sub(lambda found: _FRACTIONS[found[1] or found[2]], text)


def magnitude(text: str) -> tuple[float, str | None]:
    """A magnitude such as "6.5", "6¾" or "Ms 6.5", and its type."""
    if NUMBER.fullmatch(text):
        return number(text, -1000, 1000), None
    text = decimal_fractions(text)
    parts = re.fullmatch(r"([Mm][A-Za-z]{0,4})?[ =]*([^A-Za-z]*?) ?([Mm][A-Za-z]{0,4})?", text[:40])
    if not parts:
        raise BadValue("not a magnitude; write one such as 6.5 or Ms 6.5")
    return number(parts[2], -1000, 1000), parts[1] or parts[3]
