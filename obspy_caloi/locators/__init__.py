"""The locators, on plain arrays.

In: `Readings`. Out: a `Solution`. None knows an ObsPy event. It may import `traveltimes`, `geodesy`
and `core`.
"""

import dataclasses
from typing import Any, get_args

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

# A locator is registered here and nowhere else: a frozen dataclass with a `name` and `solve`.
Method = Robust | RadicalAxis | JointVelocity | CaloiPeronaci
METHODS: dict[str, type[Method]] = {method.name: method for method in get_args(Method)}


def as_method(method: str | Method | None, **settings: Any) -> Method:
    """The settings for a name, or the default method's for None, changed by any keywords."""
    if not isinstance(method, Method):
        name = Robust.name if method is None else str(method).lower().replace("_", "-")
        if name not in METHODS:
            raise CaloiError(
                f"There is no method {method!r}. Give one of {', '.join(METHODS)}, or a settings "
                "object such as RadicalAxis(k=8.05)."
            )
        method = METHODS[name]()
    known = [field.name for field in dataclasses.fields(method)]
    if unknown := [key for key in settings if key not in known]:
        takers = [name for name, other in METHODS.items() if hasattr(other, unknown[0])]
        raise CaloiError(
            f"The method {method.name} has no setting {unknown[0]!r}. Its settings are "
            f"{', '.join(known)}." + f" Use the method {' or '.join(takers)}." * bool(takers)
        )
    return dataclasses.replace(method, **settings) if settings else method
