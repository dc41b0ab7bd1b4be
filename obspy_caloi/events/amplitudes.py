"""What the number in an Amplitude stands for: its quantity and its unit.

QuakeML gives a unit and no quantity. An `AML` in metres is the ground's displacement if it comes
from SEISAN, and a Wood–Anderson seismometer's trace, 2080 times larger, if it comes from a regional
network of the USGS. SeisComP keeps each type in a unit of its own, which it need not state.

Two extras say what a file said beyond QuakeML: `quantity`, and `unit_as_written` where the unit is
"other". This module lists the conventions that an amplitude may follow. `magnitudes` chooses among
them, with the help of the agency's own magnitudes.
"""

import re
from collections import defaultdict
from functools import lru_cache
from statistics import median
from typing import NamedTuple

from obspy.core.event import Amplitude, Event, Pick

from .authorship import ID_PREFIX
from .extras import get_extra

GROUND, TRACE, NOT_STATED = "ground", "trace", "unknown"
"""The values of the extra `quantity`."""
WOOD_ANDERSON_GAIN = 2080.0
"""As in the IASPEI standard. An agency that takes the older 2800 has an ML larger by 0.13."""
LEAST_TRACE_NM = 3.0
"""A network's median amplitude that means less ground motion than this is not taken for a trace,
unless an agency's magnitude shows it. Our own choice: a few times the noise of a good station."""

NM_PER_UNIT = {"nm": 1.0, "µm": 1e3, "mm": 1e6, "cm": 1e7, "m": 1e9}
_MICRONS = re.compile(r"^(?:um|u|μm?|µ|mi[ck]ron[si]?|micromet[er]+s?)(?=/s$|$)")
# SeisComP's users name their own calibrations, as MLhc or ML(TexNet). WAS and WASF are the
# synthetic Wood–Anderson amplitudes of the USGS's regional networks.
_FOR_ML = re.compile(r"(I?A)?ML([VHZNECA]|HC|\(\w+\))?|IAMLHF|WASF?")
# From SeisComP's manual. Its ML has the unit of MLv, but other programs use that name too.
_SEISCOMP_TRACES = ("MLv", "MLh", "MLc", "MLr", "MLa", "MLhc")
_FOR_VELOCITY = re.compile(r"mB|(?i:I?VM[BS]_?BB|M[BS](_?BB|\(BB\)))")
_FOR_DISPLACEMENT = re.compile(r"(I?A)?M(B|S(_?20)?)")
# The ids of the USGS's regional networks. Its national centre, "us", runs other software.
_REGIONAL_ID = re.compile(r"quakeml:(?!us\.)\w+\.(anss\.org|isti\.com)/")
_SEISCOMP_ID = re.compile(r"smi:(org\.gfz[\w.-]*/geofon|scs)/")
_USGS, _SEISCOMP, IASPEI = "the USGS's regional networks", "SeisComP", "the IASPEI standard"


class Convention(NamedTuple):
    """A quantity, `GROUND` or `TRACE`, in a unit such as "mm" or "nm/s"."""

    quantity: str
    unit: str

    @property
    def is_velocity(self) -> bool:
        """Whether the unit is a length per second."""
        return self.unit.endswith("/s")

    @property
    def nm_per_unit(self) -> float:
        """The ground motion that one unit stands for, in nm or nm/s."""
        gain = WOOD_ANDERSON_GAIN if self.quantity == TRACE else 1.0
        return NM_PER_UNIT[self.unit.removesuffix("/s")] / gain

    def __str__(self) -> str:
        if self.quantity == TRACE:
            return f"the Wood–Anderson trace (gain {WOOD_ANDERSON_GAIN:g}) in {self.unit}"
        return f"ground {'velocity' if self.is_velocity else 'displacement'} in {self.unit}"


class Candidates(NamedTuple):
    """The conventions that an amplitude may follow: none, one if it is stated, or several."""

    possible: tuple[Convention, ...]
    usual: Convention | None = None
    """That of the program or standard, `source`, which it seems to come from."""
    source: str = ""

    @property
    def has_unit(self) -> bool:
        """Whether the unit is known, so that at most the quantity is open."""
        return len({convention.unit for convention in self.possible}) == 1

    def without_magnitudes(self, median_value: float) -> Convention | None:
        """The convention as far as the source and the size of the amplitudes tell it."""
        if self.usual or len(self.possible) < 2:
            return self.usual or next(iter(self.possible), None)
        ground, trace = self.possible[:2]
        is_too_small = median_value * trace.nm_per_unit < LEAST_TRACE_NM
        return ground if self.has_unit and is_too_small else None


def unit_named(text: str) -> str | None:
    """A length or a velocity in its usual spelling, or None if the text names neither.

    >>> unit_named("microns"), unit_named("NM/S"), unit_named("counts")
    ('µm', 'nm/s', None)
    """
    unit = _MICRONS.sub("µm", re.sub(r"/sec$", "/s", "".join(text.lower().split())))
    return unit if unit.removesuffix("/s") in NM_PER_UNIT else None


@lru_cache(maxsize=1024)
def is_for_ml(name: str) -> bool:
    """Whether a type, a phase or a hint names the local magnitude or its amplitude."""
    # Letter case alone tells SeisComP's MLr from the ISC's MLR, the maximum of LR.
    return name == "MLr" or _FOR_ML.fullmatch(name.upper()) is not None


def candidates_of(amplitude: Amplitude, pick: Pick | None) -> Candidates:
    """The conventions that an amplitude's unit, names and source allow.

    >>> [str(c) for c in candidates_of(Amplitude(type="AML", unit="m"), None).possible]
    ['ground displacement in m', 'the Wood–Anderson trace (gain 2080) in m']
    """
    name = str(amplitude.resource_id)
    unit = amplitude.unit
    if unit in (None, "other"):
        unit = get_extra(amplitude, "unit_as_written")
    quantity, kind = get_extra(amplitude, "quantity"), amplitude.type or ""
    phase = (pick is not None and pick.phase_hint) or ""
    # Where this package's readers give metres, the format defines them as ground motion, as IASPEI
    # does. Nordic and ISF from other readers show by an amplitude that has a phase of its own.
    is_standard = name.startswith(ID_PREFIX) or is_for_ml(phase) or kind.upper().startswith("IA")
    source = _USGS if _REGIONAL_ID.match(name) else IASPEI * is_standard
    source = source or _SEISCOMP * bool(_SEISCOMP_ID.match(name))
    source = "" if quantity == NOT_STATED else source
    hint = amplitude.magnitude_hint or phase
    return _candidates(unit, quantity, kind, hint, source)


@lru_cache(maxsize=1024)
def _candidates(
    written: str | None, quantity: str | None, kind: str, hint: str, source: str
) -> Candidates:
    unit = unit_named(written) if written else None
    if written and not unit:
        return Candidates(())
    if unit and (unit.endswith("/s") or quantity == GROUND):
        return Candidates((Convention(GROUND, unit),))
    if unit and quantity == TRACE:
        return Candidates((Convention(TRACE, unit),))
    if is_for_ml(kind) or (is_for_ml(hint) and not _FOR_DISPLACEMENT.fullmatch(kind.upper())):
        possible = [Convention(GROUND, unit or "m"), Convention(TRACE, unit or "m")]
        if not unit:
            possible += [Convention(GROUND, "nm"), Convention(TRACE, "mm")]
        is_seiscomps = kind in _SEISCOMP_TRACES or (source == _SEISCOMP and kind.startswith("ML"))
        if is_seiscomps and unit in (None, "mm"):
            return Candidates(tuple(possible), Convention(TRACE, "mm"), _SEISCOMP)
        if unit == "mm":
            return Candidates(tuple(possible), Convention(TRACE, "mm"), "Richter's definition")
        if (source, unit) == (_USGS, "m") or (source == IASPEI and unit):
            return Candidates(tuple(possible), possible[source == _USGS], source)
        return Candidates(tuple(possible))
    if unit:  # millimetres are mostly read off the paper of an instrument of unknown gain
        return Candidates(() if unit in ("mm", "cm") else (Convention(GROUND, unit),))
    if _FOR_VELOCITY.fullmatch(kind):
        return Candidates((Convention(GROUND, "m/s"), Convention(GROUND, "nm/s")))
    if _FOR_DISPLACEMENT.fullmatch(kind.upper()):
        return Candidates((Convention(GROUND, "m"), Convention(GROUND, "nm")))
    return Candidates(())


def ground_motions(event: Event) -> dict[str, tuple[float, str]]:
    """The amplitudes whose ground motion is known, for formats that can hold nothing else.

    Returns
    -------
    dict
        By the amplitude's id, its size and its unit, "m" or "m/s". A trace is divided by its gain.

    Examples
    --------
    >>> event = Event(amplitudes=[Amplitude(generic_amplitude=2.08, type="MLv")])
    >>> [(round(size * 1e9), unit) for size, unit in ground_motions(event).values()]
    [(1000, 'm')]
    """
    picks = {str(pick.resource_id): pick for pick in event.picks} if event.amplitudes else {}
    groups = defaultdict(list)
    for amplitude in event.amplitudes:
        if amplitude.generic_amplitude is not None:
            groups[candidates_of(amplitude, picks.get(str(amplitude.pick_id)))].append(amplitude)
    known: dict[str, tuple[float, str]] = {}
    for candidates, amplitudes in groups.items():
        typical = median(amplitude.generic_amplitude for amplitude in amplitudes)
        if convention := candidates.without_magnitudes(typical):
            scale, unit = convention.nm_per_unit / 1e9, "m/s" if convention.is_velocity else "m"
            known |= {str(a.resource_id): (a.generic_amplitude * scale, unit) for a in amplitudes}
    return known
