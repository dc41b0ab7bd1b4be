"""Decide which scale an amplitude serves, or why it serves none.

A scale that the bulletin names is honoured. Most name none, and then the phase, the period, the
time and the distance decide.
"""

import math
import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..core.phases import component_of
from ..events.amplitudes import is_for_ml
from ..geodesy import KM_PER_DEGREE
from .formulas import wood_anderson_gain
from .scales import SCALES, SHALLOW_KM, Scale

# Names of scales and of their amplitudes, in capitals. "P" and "L" give only the kind of wave.
_NAMES = {
    "mB_BB": r"(I?V)?MB_?BB|MB\(BB\)",
    "Ms_BB": r"(I?V)?MS_?BB|MS\(BB\)",
    "Ms_20": r"(I?A)?MS_?20",
    "P": r"(I?A)?MB(1|TMP|1MX)?|P(MAX|M[ZNEH]?)",
    "L": r"(I?A)?MS[1ZH7]?|M?L[RQ][MZNE]?|(L|M|LM|MAX|R|G)[1-9]?[ZVNEH]?",
}
# Amplitudes that are measured in other ways, for scales that are not computed here.
_OTHER_SCALES = re.compile(r"(I?A)?(MB_?LG|MWP|MBC|M_?JMA)|AMN|SNR|A5/2")
PARTNER = {"N": "E", "1": "2"}
"""The horizontals at right angles: north and east, or any other two."""
ONE_HORIZONTAL = (*PARTNER, *PARTNER.values())
HORIZONTAL = (*ONE_HORIZONTAL, "H")

_P_TRAIN = ("P", "pP", "sP", "Pdif")
_CRUSTAL_P = ("Pg", "Pb", "Pn")
_CRUSTAL_S = ("S", "Sg", "Sb", "Sn", "Lg", "SmS")

_LONGEST_SHORT_PERIOD_S = 3.0  # It parts short-period readings from those of surface waves.
_SURFACE_PERIOD_S = 10.0  # A longer period, with no phase and no time, is of surface waves.
_TOO_LONG_FOR_P_S = 15.0  # Medium-period instruments show P at 4–12 s.
_FASTEST_SURFACE_KM_S = 5.0  # Faster than any, which leaves room for a wrong clock.
# S from a shallow focus, in degrees and seconds. An amplitude after it is not of P.
_S_TIMES = ((20, 40, 60, 80, 100), (500, 825, 1100, 1335, 1520))


class Reading(NamedTuple):
    """An amplitude as plain values. NaN and "" mean that the bulletin does not say."""

    amplitude_id: str
    station: str
    """As the bulletin wrote it."""
    site: str
    """The same for all amplitudes of one station."""
    size: float
    """Zero to peak, in the unit of its file."""
    is_velocity: bool
    period_s: float
    kind: str
    """What the amplitude calls itself, such as "IAmb"."""
    hint: str
    """The type of magnitude that the bulletin made of it."""
    phase: str
    component: str
    """Z, N, E, 1, 2, or H for both horizontals combined."""
    is_of_onset: bool
    """It comes with a detector's signal-to-noise ratio."""
    travel_time_s: float
    distance_deg: float
    azimuth_deg: float
    elevation_km: float


class Unusable(Exception):
    """An amplitude that serves no scale. Its text is the reason, which others may share."""


@lru_cache(maxsize=1024)
def _meaning(name: str) -> str | None:
    if is_for_ml(name):
        return "ML"
    return next((key for key, names in _NAMES.items() if re.fullmatch(names, name.upper())), None)


def component_from(channel: str, phase: str) -> str:
    """The component of a `Reading`, by its channel or else by a phase such as LmH, MN or PMZ."""
    channel = channel.upper()
    if channel == "H":
        return "H"
    if (direction := component_of(channel)) == "H":
        return "2" if channel.endswith(("2", "T", "NW", "SE")) else "1"
    found = re.fullmatch(r"[EI]?(?:LM|L|M|PM|LR|LQ)[1-9]?([ZVNEH])", phase.upper())
    return direction or (found[1].replace("V", "Z") if found else "")


def check_kind(kind: str) -> None:
    """Raise `Unusable` if an amplitude's type names a scale that is not computed here."""
    if _OTHER_SCALES.fullmatch(kind.upper()):
        raise Unusable(f"measured for another scale, as {kind}")


def _named(reading: Reading) -> str | None:
    """The scale, or the kind of wave, that the bulletin names."""
    kind, phase, hint = map(_meaning, (reading.kind, reading.phase, reading.hint))
    if hint == "ML" and not kind and reading.phase in _CRUSTAL_P:
        raise Unusable("an amplitude of crustal P; ML needs the largest, of S")
    if "mB" in (reading.hint, reading.kind):  # Letter case alone tells it from mb.
        return "mB_BB"
    named = [name for name in (kind, phase, hint) if name]
    return next((name for name in named if name in SCALES), next(iter(named), None))


def is_named_for_ml(reading: Reading) -> bool:
    """Whether the bulletin says that an amplitude was measured for ML."""
    return "ML" in map(_meaning, (reading.kind, reading.phase, reading.hint))


def is_beside_p(reading: Reading) -> bool:
    """Whether an unnamed displacement stands on the line of P, but is too slow to be P's.

    A bulletin with one line for each station prints the largest waves there.
    """
    is_slow = reading.period_s >= _TOO_LONG_FOR_P_S and not reading.is_velocity
    return is_slow and reading.phase == "P" and _named(reading) is None


def _inferred(reading: Reading) -> str:
    """Like `_named`, from the phase or, without one, from the period and the time."""
    period, time, distance = reading.period_s, reading.travel_time_s, reading.distance_deg
    is_local = distance <= SCALES["ML"].distance_deg[1]
    if is_beside_p(reading):
        return "L"
    if reading.phase in _P_TRAIN + _CRUSTAL_P:
        return "P"
    if reading.phase in _CRUSTAL_S and is_local:
        return "ML"
    if reading.phase:
        raise Unusable("no scale takes this phase at this distance")
    if period <= _LONGEST_SHORT_PERIOD_S:
        if is_local:
            raise Unusable("a local amplitude that names neither its phase nor its scale")
        if time > np.interp(distance, *_S_TIMES):
            raise Unusable("of short period, but too late for P")
        return "P"
    if math.isnan(period):
        raise Unusable("no period")
    is_late = time > distance * KM_PER_DEGREE / _FASTEST_SURFACE_KM_S
    if is_late or period >= _SURFACE_PERIOD_S:
        return "L"
    raise Unusable("no phase, and its period and time fit no scale")


def _scale_for(reading: Reading, name: str) -> Scale:
    if name == "P":
        return SCALES["mB_BB" if reading.is_velocity else "mb"]
    if name != "L":
        return SCALES[name]
    if reading.component in HORIZONTAL:
        return SCALES["MS"]
    if reading.is_velocity:
        return SCALES["Ms_BB"]
    # Near 20 s the reading is of a filtered record. Within 20° that is not the largest A/T, and
    # would give an MS too small by a half or more, so it serves Ms_20 or nothing.
    short, long = SCALES["Ms_20"].period_s
    return SCALES["Ms_20" if short <= reading.period_s <= long else "MS"]


def _check_range(scale: Scale, reading: Reading, shallowest_km: float) -> None:
    (near, far), (short, long) = scale.distance_deg, scale.period_s
    if not near <= reading.distance_deg <= far:
        reach = "1000 km" if scale.wave == "local" else f"{near:g}–{far:g}°"
        raise Unusable(f"outside the {reach} of {scale.name}")
    if reading.period_s < short or reading.period_s > long:
        raise Unusable(f"a period outside the {short:g}–{long:g} s of {scale.name}")
    if scale.wave == "surface" and shallowest_km > SHALLOW_KM:
        raise Unusable(f"surface waves of a focus deeper than {SHALLOW_KM:g} km")
    if scale.name not in ("ML", "MS") and reading.component in HORIZONTAL:
        raise Unusable(f"horizontal, and {scale.name} needs the vertical")


def _local_size(reading: Reading) -> float:
    """An amplitude named for ML is on a Wood–Anderson response. Another is the ground's."""
    is_named = is_named_for_ml(reading)
    if reading.is_velocity:
        raise Unusable("a velocity, and ML needs a displacement")
    if reading.is_of_onset and not is_named:
        raise Unusable("measured at a detector's onset; ML needs the largest")
    if is_named or math.isnan(reading.period_s):
        return reading.size
    if reading.period_s > _LONGEST_SHORT_PERIOD_S:
        raise Unusable("a period too long for ML")
    return reading.size * float(wood_anderson_gain(reading.period_s))


def choose(reading: Reading, shallowest_km: float) -> tuple[Scale, float]:
    """The scale of an amplitude, and the size that its formula takes. Raises `Unusable`.

    `shallowest_km` is the least depth that the origin allows.
    """
    named = _named(reading)
    # At a local station, a short-period M or L is the largest amplitude of S.
    is_short = reading.period_s <= _LONGEST_SHORT_PERIOD_S
    if named == "L" and is_short and reading.distance_deg <= SCALES["ML"].distance_deg[1]:
        scale = SCALES["ML"]
    else:
        scale = _scale_for(reading, named or _inferred(reading))
    _check_range(scale, reading, shallowest_km)
    if scale.wave == "local":
        return scale, _local_size(reading)
    if reading.is_velocity:
        return scale, reading.size / (2 * math.pi)
    if math.isnan(reading.period_s):
        raise Unusable("no period")
    return scale, reading.size / reading.period_s
