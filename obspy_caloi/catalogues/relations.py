"""Relations from other magnitude scales to Mw: the published ones, and the user's own."""

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..core.errors import CaloiError
from ..io.small_tables import read_rows
from ..magnitudes.formulas import PROXY_COEFFICIENTS
from ..magnitudes.scales import SHALLOW_KM
from ..text import values
from ..text.options import BadValue

UNNAMED = "M"
"""The scale of a magnitude that names none."""
_SPELLINGS = {
    "Mw": ("mw", "mww", "mwc", "mwb", "mwr"),  # Not Mwp nor Mw(mB), which are themselves estimates.
    "MS": ("ms", "msz", "ms_20", "ms20", "ms_bb"),
    "mb": ("mb",),
    "ML": ("ml", "mlv"),
    "MD": ("md",),
    UNNAMED: ("", "m", "uk", "unk", "unknown"),
}
_SCALES = {spelling: scale for scale, spellings in _SPELLINGS.items() for spelling in spellings}
REGIONAL_ERROR = 0.5
"""What we add for a relation from another region: each network calibrates its own ML and MD."""


def scale_of(magnitude_type: str | None) -> str:
    """One name for the spellings of a scale. Letter case counts only between mb and mB."""
    name = (magnitude_type or "").strip()
    return "mB" if name in ("mB", "mB_BB") else _SCALES.get(name.lower(), name.upper())


@dataclass(frozen=True, kw_only=True)
class Relation:
    """A conversion to Mw, and the range in which it holds.

        Mw = a + b M + c M²,   or, if exponential,   Mw = exp(a + b M) + c

    Parameters
    ----------
    scale : str
        Of M, such as "ML". "M" stands for the magnitudes that name no scale.
    a, b, c : float
    low, high : float
        The least and the greatest M to convert.
    scatter : float
        The standard deviation of Mw about the relation.
    reference : str
        How to cite it, such as "Scordilis 2006".
    author : str, optional
        Convert only this agency's magnitudes.
    max_depth_km : float, optional
        Convert nothing from a deeper focus.
    exponential : bool
    region : str, optional
        Of a relation that is used outside the region it was fitted to. It adds 0.5 to the error.

    Raises
    ------
    CaloiError
        If the range is empty, or Mw does not grow with M within it.

    Examples
    --------
    >>> relation = Relation(scale="ML", a=0.5, b=0.9, low=2, high=5, scatter=0.2, reference="ours")
    >>> relation.mw(4.0), relation.covers(5.1)
    (4.1, False)
    """

    scale: str
    a: float
    b: float
    c: float = 0.0
    low: float
    high: float
    scatter: float
    reference: str = "the user's relation"
    author: str | None = None
    max_depth_km: float | None = None
    exponential: bool = False
    region: str | None = None

    def __post_init__(self) -> None:
        name = f"The relation for {self.scale}"
        if not -5 <= self.low < self.high <= 12:
            raise CaloiError(f"{name} holds from {self.low} to {self.high}. Give the lesser first.")
        if not 0 <= self.scatter < 3:
            raise CaloiError(f"{name} has the scatter {self.scatter}. Give one such as 0.2.")
        ends = self.low, self.high
        if not all(self.slope(end) > 0 and -6 < self.mw(end) < 11 for end in ends):
            raise CaloiError(
                f"{name} gives Mw {self.mw(self.low):.1f} to {self.mw(self.high):.1f}. Check that "
                "a is the constant and b the factor of M, and that Mw grows over the whole range."
            )

    def covers(self, magnitude: float) -> bool:
        """Whether M is within the range."""
        return self.low <= magnitude <= self.high

    def mw(self, magnitude: float) -> float:
        """The Mw that is usual for M."""
        line = self.a + self.b * magnitude
        return (
            math.exp(min(line, 99)) + self.c if self.exponential else line + self.c * magnitude**2
        )

    def slope(self, magnitude: float) -> float:
        """dMw/dM, by which the error of M carries over."""
        if self.exponential:
            return self.b * (self.mw(magnitude) - self.c)
        return self.b + 2 * self.c * magnitude

    @property
    def equation(self) -> str:
        """The relation and its range, as a paper would print them."""
        line = f"{self.a:g} {self.b:+g} {self.scale}"
        square = f" {self.c:+g} {self.scale}²" * bool(self.c)
        text = f"exp({line}) {self.c:+g}" if self.exponential else line + square
        text = text.replace(" +", " + ").replace(" -", " − ").replace("-", "−")
        return f"Mw = {text} for {self.scale} {self.low:g}–{self.high:g}"


def _isc_gem(scale: str, **more: Any) -> Relation:
    a, b, c = PROXY_COEFFICIENTS[scale]
    reference = "Di Giacomo et al. 2015"
    return Relation(scale=scale, a=a, b=b, c=c, exponential=True, reference=reference, **more)


# ISC-GEM's curves were fitted to large earthquakes and flatten below them. Scordilis's lines, which
# hold up to MS 6.1 and mb 6.2, take over where the two meet, so that Mw has no step there.
# The scatters of ISC-GEM's curves and of MD are our allowances, and so is ML's range, which is that
# of the same authors' relation of 2003.
GLOBAL_RELATIONS = (
    _isc_gem("MS", low=5.0, high=8.5, scatter=0.2, max_depth_km=SHALLOW_KM),
    _isc_gem("mb", low=4.9, high=6.5, scatter=0.3),
    Relation(
        scale="MS", a=2.07, b=0.67, low=3.0, high=6.1, scatter=0.17,
        reference="Scordilis 2006", max_depth_km=SHALLOW_KM,
    ),
    Relation(
        scale="mb", a=1.03, b=0.85, low=3.5, high=6.2, scatter=0.29, reference="Scordilis 2006"
    ),
)  # fmt: skip
REGIONAL_RELATIONS = (
    Relation(
        scale="ML", a=0.53, b=0.646, c=0.0376, low=1.0, high=6.0, scatter=0.3,
        reference="Grünthal et al. 2009", region="central Europe",
    ),
    Relation(
        scale="MD", a=1.342, b=0.7947, low=3.5, high=7.4, scatter=0.3,
        reference="Kadirioğlu and Kartal 2016", region="Turkey",
    ),
)  # fmt: skip
BUILT_IN = {"all": GLOBAL_RELATIONS + REGIONAL_RELATIONS, "global": GLOBAL_RELATIONS, "none": ()}

Relations = str | os.PathLike[str] | Relation | Iterable[Relation]
_REQUIRED = ("scale", "a", "b", "low", "high", "scatter")


def _relation(cells: dict[str, str]) -> Relation:
    if missing := [column for column in _REQUIRED if column not in cells]:
        raise BadValue(f"{missing[0]} is empty; a relation needs {', '.join(_REQUIRED)}")
    given: dict[str, Any] = {k: cells[k] for k in ("scale", "reference", "author") if k in cells}
    for column in (*_REQUIRED[1:], "c", "max_depth_km"):
        try:
            if column in cells:
                given[column] = values.number(cells[column], -1000, 1000)
        except BadValue as problem:
            raise BadValue(f"{column} {cells[column][:40]!r}: {problem}") from None
    form = values.one_of(cells.get("form", "polynomial"), ("polynomial", "exponential"))
    return Relation(**given, exponential=form == "exponential")


def read_relations(relations: Relations | None) -> tuple[Relation, ...]:
    """The user's relations, from a table or as they were given."""
    if isinstance(relations, str | os.PathLike):
        return tuple(read_rows(relations, _REQUIRED, _relation))
    given = tuple(relations) if isinstance(relations, Iterable) else (relations,) * bool(relations)
    if not all(isinstance(relation, Relation) for relation in given):
        raise CaloiError("Give the relations as a table's path, or as a list of Relation.")
    return given  # type: ignore[return-value]
