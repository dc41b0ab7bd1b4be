"""The locators, on plain arrays.

In: `Readings`. Out: a `Solution`. None knows an ObsPy event. It may import `traveltimes`, `geodesy`
and `core`.
"""

from ..core.errors import CaloiError
from .caloi_peronaci import CaloiPeronaci
from .joint_velocity import JointVelocity
from .radical_axis import RadicalAxis
from .robust import Robust
from .solution import Solution

__all__ = [
    "METHODS",
    "CaloiPeronaci",
    "JointVelocity",
    "Method",
    "RadicalAxis",
    "Robust",
    "Solution",
]

Method = Robust | RadicalAxis | JointVelocity | CaloiPeronaci
METHODS: dict[str, type[Method]] = {
    Robust.name: Robust,
    RadicalAxis.name: RadicalAxis,
    JointVelocity.name: JointVelocity,
    CaloiPeronaci.name: CaloiPeronaci,
}


def as_method(method: str | Method | None) -> Method:
    """The settings for a name; the default method for None."""
    if isinstance(method, Method):
        return method
    name = Robust.name if method is None else str(method).lower().replace("_", "-")
    if name not in METHODS:
        raise CaloiError(
            f"There is no method {method!r}. Give one of {', '.join(METHODS)}, or a settings "
            "object such as RadicalAxis(k=8.05)."
        )
    return METHODS[name]()
