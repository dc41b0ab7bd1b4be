"""Locate an ObsPy event."""

from obspy import Inventory
from obspy.core.event import Event, Origin

from ..core.errors import CaloiError, warn
from ..events.extras import set_extra
from ..events.lookup import bulletin_origin, event_label, require_event
from ..events.results import add_result
from ..locators import Method, Solution, as_method
from ..locators.readings import Readings
from ..stations import StationIndex
from .build import build_origin
from .unpack import extract_readings


def _solve(
    event: Event, inventory: Inventory | StationIndex | None, method: Method
) -> tuple[Readings, Solution]:
    require_event(event)
    label = event_label(event)
    readings = extract_readings(event, inventory)
    try:
        solution = method.solve(readings)
    except CaloiError as error:
        # Readings that lack only their stations are a fault of the input, not too few to try.
        lost = readings.unplaced and readings.unplaced + len(readings.names) >= 3
        raise (CaloiError if lost else type(error))(
            " ".join([f"{label}: {error}", *readings.notes])
        ) from None
    # A finding without a probability is no result of a search for faults, but bad input.
    findings = (fit.finding for fit in solution.fits)
    plain = dict.fromkeys(f"{f.sentence}." for f in findings if f and f.probability is None)
    for sentence in (*readings.notes, *plain, *solution.warnings):
        warn(f"{label}: {sentence}")
    return readings, solution


def solve(
    event: Event,
    inventory: Inventory | StationIndex | None = None,
    method: str | Method | None = None,
) -> Solution:
    """Like `locate`, but leave the event alone and return the locator's own numbers.

    The papers' intermediate quantities are in the solution's `details`.
    """
    return _solve(event, inventory, as_method(method))[1]


def locate(
    event: Event,
    inventory: Inventory | StationIndex | None = None,
    method: str | Method | None = None,
    *,
    prefer: bool = True,
) -> Origin:
    """Locate an event from its picks, and add the origin to it.

    Parameters
    ----------
    event
        Its picks and other authors' origins are never changed. An origin that an earlier run
        made from the same readings and settings is replaced.
    inventory
        May be left out where the event's arrivals give each station's distance and azimuth.
    method
        "robust" (the default), "radical-axis", "joint-velocity" or "caloi-peronaci", or a
        settings object.
    prefer
        Make the new origin the preferred one.

    Raises
    ------
    CaloiError
        If the readings give no honest result. The event is then untouched.
    """
    settings = as_method(method)
    readings, solution = _solve(event, inventory, settings)
    origin = build_origin(str(event.resource_id), readings, settings, solution)
    if (earlier := bulletin_origin(event)) is not None:
        set_extra(origin, bulletin_origin=earlier.resource_id)
    add_result(event, origin, prefer)
    return origin
