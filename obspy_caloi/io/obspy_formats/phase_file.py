"""hypoDD's phase file, as ph2dt takes it. ObsPy's reader takes only the tidiest form."""

import re
from contextlib import suppress
from itertools import islice

from ...core.errors import ReadError
from ...text.source import Source
from ...text.values import NUMBER

_REAL = rf"\s+(?:{NUMBER.pattern}|(?i:nan))"
# Year to minute, seconds, latitude, longitude, depth, magnitude, two errors, RMS and id.
_EVENT = re.compile(rf"#\s*(\d{{1,4}}(?:\s+\d\d?){{4}}(?:{_REAL}){{8}}\s+[^\s#]+)")
# Station, travel time, weight and phase. Fortran's free format passes over whatever follows.
_PICK = re.compile(rf"([^\s#]+(?:{_REAL}){{2}}\s+[^\s#]+)(?:\s.*)?")
_MOST_BLANK_LINES = 20
_MOST_NAMED = 50


def is_phase_file(source: Source) -> bool:
    """Whether the first line that is not blank is the header of an event."""
    with suppress(ReadError):
        for _, text in islice(source.probe().lines(), _MOST_BLANK_LINES):
            if text.strip():
                return _EVENT.fullmatch(text.strip()) is not None
    return False


def tidied(source: Source) -> bytes:
    """The file in UTF-8, without blank lines. One error names the lines that cannot be read."""
    kept: list[str] = []
    problems = []
    for number, text in source.lines():
        if not (text := text.strip()):
            continue
        if event := _EVENT.fullmatch(text):
            kept.append(f"# {event[1]}")
        elif kept and (pick := _PICK.fullmatch(text)):
            kept.append(pick[1])
        elif text.startswith("#") or not kept:
            form = "# year month day hour minute second latitude longitude depth mag eh ez rms id"
            problems.append(source.error(number, f"not an event's '{form}'; correct it"))
        else:
            message = "not a pick's 'station seconds weight phase'; correct it"
            problems.append(source.error(number, message))
        if len(problems) == _MOST_NAMED:
            break
    if problems:
        raise ReadError("\n".join(map(str, problems)))
    return "\n".join(kept).encode()
