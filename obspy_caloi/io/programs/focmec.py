"""FOCMEC (Snoke): its input, and its listing, which repeats the input above the solutions.

A line has a station, the ray's azimuth and take-off angle from the downward vertical, and a key:

    C U D  + -      first P, up or down; the last two are emergent
    R > L <  r l    SH, to the right or left as seen from the source; small letters are emergent
    F B  f b        SV, away from the source or towards it
    H V S           log₁₀ of SH/P, SV/P or SV/SH; then the sign of the numerator, the take-off
                    angle of the denominator and, since 2016, Vp/Vs at the focus

The input's columns are A4, 2F8.2, A1, F8.4, 1X, A1, 1X, F6.2, 1X, F6.4. Neither file gives a time
or a place. The signs of S become those of `mechanisms.numerics.radiation`: R and F are positive.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from obspy.core.event import Event

from ...stations.names import CodeBook
from ...text.options import BadValue, Options
from ...text.source import Source
from .. import objects
from ..builder import Builder
from ..ledger import ledger_of
from ..obspy_formats import foreign
from ..obspy_formats.events import foreign_events
from ..records import Reading, Record, stream_of
from ..registry import Format
from . import lines

# For each key of a polarity: the phase, the sign and the onset.
_SIGNS = {
    key: (phase, sign, onset)
    for phase, sign, impulsive, emergent in (
        ("P", "positive", "CU", "+"),
        ("P", "negative", "D", "-"),
        ("SH", "positive", "R>", "r"),
        ("SH", "negative", "L<", "l"),
        ("SV", "positive", "F", "f"),
        ("SV", "negative", "B", "b"),
    )
    for keys, onset in ((impulsive, "impulsive"), (emergent, "emergent"))
    for key in keys
}
_RATIOS = {"H": ("SH", "sh_p_ratio"), "V": ("SV", "sv_p_ratio"), "S": ("SV", "sv_sh_ratio")}
# Onsets that were seen and have no sign. FOCMEC plots them, and does not solve with them.
_NO_SIGN = {"e": "P", "E": "P", "u": "SH"}

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)"
_RAY = (
    rf"\s*(?P<station>\S{{1,4}}?(?=\s)|\S+)\s+(?P<azimuth>{_NUMBER})\s+(?P<takeoff>{_NUMBER})\s*"
    r"(?P<key>[A-Za-z<>+-])"
)
_SIGN_LINE = re.compile(_RAY + r"(?:\s+(?P<remark>.*))?")
# The listing names the kind of ratio a second time, as in "SH".
_RATIO_LINE = re.compile(
    _RAY + rf"\s*(?P<log>{_NUMBER})(?:\s+S[HVS])?(?:\s+(?P<sign>[A-Za-z<>+-]))?"
    rf"(?:\s+(?P<below>{_NUMBER})(?:\s+(?P<vp_vs>[12]\.\d+)(?!\S))?)?(?:\s+(?P<remark>.*))?"
)
# What marks the input: the key touches the take-off angle, or follows it closely.
_INPUT_LINE = re.compile(r"\s*\S+\s+-?\d+\.\d*\s+\d+\.\d* ?[CUDRLFBHVSerlfb<>+-](?![A-Za-z])")
_LISTING_HEADER = re.compile(r"\s*Statn\s+Azimuth\s+TOA")
_LISTING_END = re.compile(r"\s*(Polarities/Errors|\d+ P Pol\.|There are no|\d+ ratios,|\+{20})")
_LISTING_REMARK = re.compile(r"\s*(Not i|I)ncluding emergent")
_VP_VS = re.compile(r"VP/VS\s*[:=]\s*([12]\.\d+)", re.IGNORECASE)
_REMEDY = "write the station, the azimuth, the take-off angle and one of FOCMEC's keys"


def _reading(text: str) -> Reading | None:
    """None for a line that is no observation."""
    found = _RATIO_LINE.fullmatch(text)
    if found is None or found["key"] not in _RATIOS:
        found = _SIGN_LINE.fullmatch(text)
    if found is None or found["key"] not in _SIGNS | _RATIOS | _NO_SIGN:
        return None
    key, extras = found["key"], {"focmec_remark": found["remark"] or None}
    phase, sign, onset = _SIGNS.get(key) or (_NO_SIGN.get(key, ""), None, "emergent")
    reading = Reading(stream_of(found["station"]), phase, None, onset, sign, extras=dict(extras))
    reading.azimuth = lines.required(found["azimuth"], "the azimuth", -360, 360) % 360
    reading.takeoff = lines.required(found["takeoff"], "the take-off angle", 0, 180)
    if key in _RATIOS:
        if found.re is not _RATIO_LINE:
            raise BadValue(f"the key {key} is that of a ratio; write its logarithm after the key")
        (reading.phase, name), reading.onset = _RATIOS[key], None
        logarithm = lines.required(found["log"], "the logarithm of the ratio", -5, 5)
        reading.extras |= {
            name: f"{10**logarithm:.5g}",
            "numerator_sign": found["sign"],
            "denominator_takeoff": lines.number(found["below"], "the take-off angle", 0, 180)
            or None,
            "vp_vs": found["vp_vs"],
        }
    return reading


def _is_listing(source: Source) -> bool:
    opening = lines.first_lines(source, 8, remarks=())
    return any("for program Focmec" in text for text in opening[:1]) and any(
        map(_LISTING_HEADER.match, opening)
    )


def _holds_events(source: Source, options: Options) -> bool:
    rows = lines.first_lines(source, 21, remarks=())[1:]
    matches = sum(_INPUT_LINE.match(text) is not None for text in rows)
    return _is_listing(source) or (matches >= 2 and matches > len(rows) / 2)


def _observations(source: Source, is_listing: bool) -> Record:
    record, ledger = Record(Path(source.file_name or "focmec").stem), ledger_of(source)
    part = "above" if is_listing else "title"
    for number, text in ledger.lines():
        if not (text := text.rstrip()):
            continue
        if part == "table" and _LISTING_END.match(text):
            part = "below"
        if part == "below" and (found := _VP_VS.search(text)):
            for reading in record.readings:
                if "vp_vs" in reading.extras:
                    reading.extras["vp_vs"] = found[1]
        if part in ("above", "below") or _LISTING_REMARK.match(text):
            part = "table" if _LISTING_HEADER.match(text) else part
            ledger.skip()
        elif part == "title" and not _INPUT_LINE.match(text):
            record.comments.append(text.strip())
            part = "table"
            ledger.read()
        else:
            if part == "title":
                source.warn(number, "FOCMEC would take this first line for a title; it is read")
                part = "table"
            try:
                observation = _reading(text)
            except BadValue as problem:
                raise source.error(number, problem) from None
            if observation is None:
                ledger.not_understood(number, text, _REMEDY)
                continue
            record.readings.append(observation)
            record.trace(source, number, text)
            ledger.read()
    return record


def _add_solutions(event: Event, source: Source) -> None:
    """The listing's mechanisms and remarks, as ObsPy's own reader gives them."""
    if not foreign.claims(foreign.as_plain_text(source), "event", "FOCMEC"):
        source.warn(None, "the listing has been edited, and its solutions are not read")
        return
    for solved in foreign_events(source, "FOCMEC", set()):
        event.creation_info = solved.creation_info
        event.comments += solved.comments
        event.focal_mechanisms = solved.focal_mechanisms
    for number, mechanism in enumerate(event.focal_mechanisms, 1):
        name = f"{event.resource_id}/mechanism/{number}"
        mechanism.resource_id = objects.own_id(name, mechanism, event)


def _read_events(source: Source, options: Options) -> Iterator[Event]:
    is_listing = _is_listing(source)
    record = _observations(source, is_listing)
    if not record.readings:
        raise source.error(None, f"there is no observation; on each line, {_REMEDY}")
    event = Builder(record, CodeBook()).event
    if is_listing:
        _add_solutions(event, source)
    yield event


CALOI_FOCMEC = Format(
    name="CALOI_FOCMEC",
    title="FOCMEC's input or listing: polarities of P, SH and SV, and amplitude ratios",
    holds_events=_holds_events,
    read_events=_read_events,
    yields_to="FOCMEC",
)
