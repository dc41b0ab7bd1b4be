"""What the user may choose about a first-motion solution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

from ..core.errors import CaloiError
from ..traveltimes import ModelLike
from .reversals import parse_reversal

# Below the first, one misread sign decides the result. At the second, an emergent onset is noise.
_LEAST_WRONG, _MOST_WRONG = 0.005, 0.25


@dataclass(frozen=True)
class FirstMotion:
    """Settings of `focal_mechanism`, which also takes each of them as a keyword.

    Parameters
    ----------
    model : str, path or TravelTimeModel, optional
        Gives every take-off angle. Without it, the angles that the arrivals carry are used, and the
        others come from the origin's own model, or else from ak135.
    reverse : sequence of str
        Stations whose signs of P, pP and sP are turned: ``"Paris"``, or
        ``"Paris@1950-01-01..1952-06-30"``.
    fault_plane : float or (float, float), optional
        The approximate strike of the fault, which dips to the right of it, or its strike and dip,
        in degrees. The nodal plane that matches becomes the preferred one. Signs cannot tell the
        two apart.
    wrong_fraction : float
        The rate of wrong signs that is expected beforehand, from 0.005 to 0.25; the signs then
        correct it. It is doubled for an emergent onset, and for SV, pP and sP.

    Raises
    ------
    CaloiError
        If a setting is out of its range.

    Examples
    --------
    >>> FirstMotion(model="jb", reverse="Paris@1950..")
    FirstMotion(model='jb', reverse=('Paris@1950..',), fault_plane=None, wrong_fraction=0.1)
    """

    model: ModelLike | None = None
    reverse: Sequence[str] = ()
    fault_plane: float | tuple[float, float] | None = None
    wrong_fraction: float = 0.1

    def __post_init__(self) -> None:
        entries = [self.reverse] if isinstance(self.reverse, str) else self.reverse or ()
        object.__setattr__(self, "reverse", tuple(sorted({str(entry) for entry in entries})))
        for entry in self.reverse:
            parse_reversal(entry)
        wrong = self.wrong_fraction
        if not (isinstance(wrong, Real) and _LEAST_WRONG <= wrong <= _MOST_WRONG):
            raise CaloiError(
                f"wrong_fraction is {wrong!r}. "
                f"Give a fraction from {_LEAST_WRONG} to {_MOST_WRONG}."
            )
        if self.fault_plane is not None:
            object.__setattr__(self, "fault_plane", _checked_fault(self.fault_plane))


def _checked_fault(fault: float | tuple[float, float]) -> float | tuple[float, float]:
    angles = list(fault) if isinstance(fault, Sequence) else [fault]
    if all(isinstance(angle, Real) and math.isfinite(angle) for angle in angles):
        if len(angles) == 1:
            return float(angles[0])
        if len(angles) == 2 and 0 <= angles[1] <= 90:
            return float(angles[0]), float(angles[1])
    raise CaloiError(
        f"fault_plane is {fault!r}. Give a strike in degrees, or a strike and a dip from 0 to 90."
    )
