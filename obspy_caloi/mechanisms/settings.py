"""What the user may choose about a first-motion solution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

from ..core.errors import CaloiError
from ..traveltimes import ModelLike
from .reversals import parse_reversal


@dataclass(frozen=True)
class FirstMotion:
    """Settings of `focal_mechanism`.

    Parameters
    ----------
    model
        Gives every take-off angle. Without it, the angles that the arrivals carry are used, and
        the others come from the origin's own model, or else from ak135.
    reverse
        Stations whose signs are turned: ``"Paris"``, or ``"Paris@1950-01-01..1952-06-30"``.
    fault_plane
        The approximate strike of the fault, which dips to the right of it, or its strike and dip.
        The nodal plane that matches becomes the preferred one. Signs cannot tell the two apart.
    wrong_fraction
        The chance that a sign is wrong. An emergent onset has twice the chance.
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
        if not (isinstance(self.wrong_fraction, Real) and 0.005 <= self.wrong_fraction <= 0.25):
            raise CaloiError(
                f"wrong_fraction is {self.wrong_fraction!r}. Give a fraction from 0.005 to 0.25."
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
