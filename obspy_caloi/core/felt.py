"""One earthquake's felt reports, as a table gives them and as an origin keeps them."""

import json
from collections.abc import Iterable
from typing import NamedTuple


class FeltReport(NamedTuple):
    """How strongly one place shook.

    Attributes
    ----------
    place : str
    latitude, longitude : float or None
        Geographic degrees.
    written : str
        The intensity as the table gives it, such as "VI-VII" or "F".
    intensity : float or None
        The middle of that, in degrees of its scale; None where it gives no degree to use.
    vagueness : float
        The standard error that a range, or the lack of a degree, adds.
    status : {"used", "set aside", "unusable"}
    reason : str
        Why it was not used.
    residual : float or None
        Its intensity less that of the fitted curve.
    """

    place: str
    latitude: float | None
    longitude: float | None
    written: str
    intensity: float | None
    vagueness: float = 0.0
    status: str = "used"
    reason: str = ""
    residual: float | None = None


def reports_text(reports: Iterable[FeltReport]) -> str:
    """The reports as JSON, a list of their fields for each."""
    return json.dumps(list(reports), separators=(",", ":"))


def reports_from(text: str) -> list[FeltReport]:
    """The reverse of `reports_text`."""
    return [FeltReport(*fields) for fields in json.loads(text)]
