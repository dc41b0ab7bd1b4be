"""Undo what OCR adds to a page, and mend the characters that it confuses.

Markup and leader dots change no number, and go without a word. Each function that puts another
character into a number gives back what it changed, for a warning.
"""

import html
import re

from ....core.phases import parse_label
from ....text import values

# A word as typed, and as it is read.
Mended = list[tuple[str, str]]

MARKUP = re.compile(r"</?(?:su[pb]|[biu]|em|strong|br|t[dhr])\b[^<>]*>|\$[^$]*[\\^_][^$]*\$|\*\*")
_TAG = re.compile(r"</?(?:su[pb]|[biu]|em|strong|span|p|table|thead|tbody|t[dhr])\b[^<>]*>")
_TEX = {"circ": "°", "cdot": "·", "Delta": "Δ", "prime": "'", "pm": "±", "dots": "…", "ldots": "…"}
# After a name. Three dots that stand apart from it are an empty cell.
_LEADER = re.compile(r"(?<=[^\W\d])\.? ?(?:(?:[.·] ?){4,}|(?:\. ){2}\.|…{2,})(?!\d)")
SPACED_DECIMAL = re.compile(r"(?<=[\dsˢ]), (\d{1,2})(?![\d:]| \d\d\b)")
_SEXAGESIMAL = re.compile(r"(\d{1,3})(?: ?° ?| )(\d\d?(?:\.\d+)?)(?:(?: ?' ?| )([\d.]+) ?\"?| ?')?")
_DIGITS = str.maketrans("OoIl|SBZ", "00111582")
_NUMBER_WITH_LETTERS = re.compile(r"(?<![^\s(\[{+−–-])[\dOoIl|SBZ·.]+(?![^\s)\]}?ak*])")
_DASH_FOR_POINT = re.compile(r"(?<![\d:/-])\d{1,3}-\d(?![\d:/-])")
_SUMMARY_TITLE = re.compile(r"\d[dh]\.? .*\dm\b|\d[dh]\.? .*°")
_TITLE_FIELD = re.compile(
    r"(?<!\S)[\dOoIl]{1,2}(?=[dhms]\.)|(?<!\S)[\dOIl]+°?[-–·.][\dOIl](?=[NSEW]\b)"
)


def without_markup(line: str) -> str:
    """A line without the HTML, Markdown and TeX in which OCR renders type, and its leader dots.

    >>> without_markup("Apia . . . . 22 <sup>h</sup> 53$^{m}$ **47** <sup>s</sup> .8")
    'Apia         22h 53m 47s.8'
    """
    if "<" in line or "&" in line:
        line = re.sub(r" ?<sup>(.{1,3}?)</sup>(?: (?=[.,]\d))?", r"\1", line)
        line = re.sub(r"</t[dh]>\s*<t[dh]\b[^<>]*>", "\t", re.sub(r"<br ?/?>", " ", line))
        line = re.sub(r"&#?\w+;", _entity, _TAG.sub("", line))
    if "$" in line:
        line = re.sub(r"\$([^$]*)\$", lambda formula: _without_tex(formula[1]), line)
    line = re.sub(r"\*\*(\S(?:[^*]*\S)?)\*\*", r"\1", re.sub(r"^#{2,6} ", "", line))
    line = re.sub(r"^\s*\|(.*)\|\s*$", r"\1", line)  # the frame of a table
    return _LEADER.sub(lambda dots: " " * len(dots[0]), line)


def _entity(found: re.Match[str]) -> str:
    character = html.unescape(found[0]).replace("\xa0", " ")
    return character if character.isprintable() else found[0]


def _without_tex(formula: str) -> str:
    formula = re.sub(r" ?\\([A-Za-z]+) ?", lambda word: _TEX.get(word[1], ""), formula)
    return re.sub(r" ?[\^_]|[{}]", "", re.sub(r"\\[,;: ]|~", " ", formula))


def closed_decimals(line: str) -> str:
    """A row with "39, 6" as "39,6", and each other word in its place."""
    return SPACED_DECIMAL.sub(r",\1 ", line)


def decimal_degrees(text: str) -> str | None:
    """An angle in degrees, minutes and perhaps seconds, in degrees; None if it is no such thing.

    >>> decimal_degrees("19 02 36"), decimal_degrees("9° 22'"), decimal_degrees("9 72")
    ('19.04333', '9.36667', None)
    """
    parts = _SEXAGESIMAL.fullmatch(values.plain(text))
    # With no mark of minutes, 47°42 is the French way to write 47.42°.
    if parts is None or re.fullmatch(r"\d+ ?° ?\d+", text):
        return None
    degrees, minutes, seconds = (part or "0" for part in parts.groups())
    if not values.NUMBER.fullmatch(seconds) or max(float(minutes), float(seconds)) >= 60:
        return None
    return f"{int(degrees) + float(minutes) / 60 + float(seconds) / 3600:.5f}"


def mended_row(line: str) -> tuple[str, Mended]:
    """A row of the Summary with digits for the letters in its numbers, and points for dashes.

    >>> mended_row("Ithaca  24-5  345  5 4O  +l2  S")
    ('Ithaca  24·5  345  5 40  +12  S', [('24-5', '24·5'), ('4O', '40'), ('l2', '12')])
    """
    mended: Mended = []
    first = re.search(r"\S*\d", line)
    start = first.start() if first else len(line)

    def replace(word: re.Match[str]) -> str:
        text = word[0].translate(_DIGITS).replace("-", "·")
        is_signed = word.string[: word.start()].rstrip().endswith(("+", "−"))
        is_number = is_signed or (re.search(r"\d|^[Oo]$", word[0]) and not parse_label(word[0]))
        if not is_number or text == word[0]:
            return word[0]
        mended.append((word[0], text))
        return text

    numbers = _NUMBER_WITH_LETTERS.sub(replace, _DASH_FOR_POINT.sub(replace, line[start:]))
    return line[:start] + numbers, mended


def mended_title(line: str) -> tuple[str, Mended]:
    """The same for a title of the Summary. Any other line stays as it is.

    >>> mended_title("Feb. l0d. 22h. 7m. Os. Epicentre 19°-ON. 68°.0W.")[0]
    'Feb. 10d. 22h. 7m. 0s. Epicentre 19°·0N. 68°.0W.'
    """
    mended: Mended = []

    def replace(word: re.Match[str]) -> str:
        text = re.sub("[-–]", "·", word[0].translate(_DIGITS))
        if text != word[0]:
            mended.append((word[0], text))
        return text

    if _SUMMARY_TITLE.search(line) or re.search(r"\d°[-–]\w[NS]", line):
        line = _TITLE_FIELD.sub(replace, line)
    return re.sub(r"(?i)(?<=depth of focus )0-0\d\d", replace, line), mended
