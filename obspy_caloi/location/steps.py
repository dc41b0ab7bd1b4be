"""Locate an ObsPy event: unpack it, solve, and build the origin."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeAlias

from obspy import Inventory
from obspy.core.event import Event, Origin

from ..core.errors import CaloiError, warn
from ..decisions import Decisions, warn_of_idle_rows
from ..events.assessment import clear_refusal
from ..events.extras import set_extra
from ..events.grouping import require_one_earthquake
from ..events.lookup import bulletin_origin, event_label, require_event
from ..events.results import add_result
from ..history.applying import HistoryOfEvent
from ..io.felt import FeltTable
from ..locators import Method, Robust, Solution, as_method
from ..locators.robust.inference import ROUGH, infer
from ..observations.readings import Readings
from ..stations import StationIndex
from .build import build_origin
from .felt import with_felt
from .inputs import prepare
from .unpack import extract_readings

Stations: TypeAlias = Inventory | StationIndex | None


def unpack(
    event: Event,
    inventory: Stations,
    decisions: Decisions | None = None,
    felt: FeltTable | None = None,
) -> Readings:
    """The readings of what must be one earthquake."""
    require_event(event)
    require_one_earthquake(event)
    return with_felt(extract_readings(event, inventory, decisions), event, felt)


@contextmanager
def naming_the_event(label: str, readings: Readings) -> Iterator[None]:
    """Begin a locator's error with the event, and end it with what became of the stations."""
    try:
        yield
    except CaloiError as error:
        # Readings that lack only their stations are bad input, not too few to try.
        lost = readings.unplaced and readings.unplaced + len(readings.names) >= 3
        named = (CaloiError if lost else type(error))(
            " ".join([f"{label}: {error}", *readings.notes])
        )
        vars(named).update(vars(error))
        raise named from None


def warn_of(label: str, readings: Readings, solution: Solution) -> None:
    """Issue what the user should know of a solution."""
    findings = (fit.finding for fit in solution.fits)
    plain = dict.fromkeys(f"{f.sentence}." for f in findings if f and f.is_bad_input)
    for sentence in (*readings.notes, *plain, *solution.warnings):
        warn(f"{label}: {sentence}")


def add_origin(event: Event, origin: Origin, prefer: bool) -> None:
    """Put a new origin into its event, which is then no longer refused."""
    if (earlier := bulletin_origin(event)) is not None:
        set_extra(origin, bulletin_origin=earlier.resource_id)
    add_result(event, origin, prefer)
    clear_refusal(event)


def _with_history(readings: Readings, method: Robust, history: Any) -> Readings:
    """A path's delay depends on the source's place, so a first location goes without the paths."""
    own = HistoryOfEvent(history, readings, method.field().model.name)
    readings = own.applied()
    if own.has_paths:
        with suppress(CaloiError):
            constraints = method.constraints(readings)
            rough = infer(readings, method.field(), constraints, None, enough=ROUGH)
            return own.applied(rough.summary.focus.position[0])
    return readings


def prepared_readings(event: Event, inventory: Stations, method: Method) -> Readings:
    """The readings as a prepared method's locator sees them: with its decisions and history."""
    readings = unpack(event, inventory, method.decisions, getattr(method, "felt", None))
    warn_of_idle_rows(event, method.decisions)
    if isinstance(method, Robust) and method.history is not None:
        readings = _with_history(readings, method, method.history)
    return readings


def solve_readings(event: Event, inventory: Stations, method: Method) -> tuple[Readings, Solution]:
    """An event's readings and their solution, by a prepared method."""
    readings, label = prepared_readings(event, inventory, method), event_label(event)
    with naming_the_event(label, readings):
        solution = method.solve(readings)
    warn_of(label, readings, solution)
    return readings, solution


def solve(
    event: Event, inventory: Stations = None, method: str | Method | None = None, **settings: Any
) -> Solution:
    """Like `locate`, but leave the event alone and return the locator's own numbers.

    Parameters
    ----------
    event, inventory, method, **settings
        As for `locate`.

    Returns
    -------
    Solution
        In kilometres and seconds. The papers' intermediate quantities are in its `details`.

    Raises
    ------
    CaloiError
        If the readings give no honest result.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("lake_constance_1935")
    >>> solution = caloi.solve(catalog[0], inventory, "radical-axis", k=8.05)
    >>> round(solution.latitude, 1), round(solution.longitude, 1), len(catalog[0].origins)
    (47.7, 9.1, 0)
    """
    return solve_readings(event, inventory, prepare(as_method(method, **settings)))[1]


def locate(
    event: Event,
    inventory: Stations = None,
    method: str | Method | None = None,
    *,
    prefer: bool = True,
    **settings: Any,
) -> Origin:
    """Locate an event from its picks, and add the origin to it.

    Parameters
    ----------
    event : obspy.core.event.Event
        Its picks and other authors' origins are never changed. An origin that an earlier run
        made from the same readings and settings is replaced.
    inventory : obspy.Inventory, StationIndex or pandas.DataFrame, optional
        May be left out where the event's arrivals give each station's distance and azimuth.
    method : str or settings object, optional
        "robust" (the default), "radical-axis", "joint-velocity" or "caloi-peronaci"; or a
        `Robust`, `RadicalAxis`, `JointVelocity` or `CaloiPeronaci`.
    prefer : bool
        Make the new origin the preferred one.
    **settings
        Change the method's settings, as in ``model="jb"``, ``fix_depth_km=10`` or
        ``decisions="decisions.csv"``. `Robust` lists them.

    Returns
    -------
    obspy.core.event.Origin
        With an ellipse at 90 %, an arrival for each reading, and a grade from A to D in `extra`.
        Depth and semi-axes are in metres, as in all QuakeML.

    Raises
    ------
    TooFewReadings
        If there is nothing to try.
    CaloiError
        If the readings give no honest result. The event is untouched in both cases.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("argentina_1950")
    >>> origin = caloi.locate(catalog[0], inventory, model="jb")
    >>> round(origin.latitude), round(origin.longitude), round(origin.depth, -5)
    (-27, -63, 700000.0)
    """
    chosen = prepare(as_method(method, **settings))
    readings, solution = solve_readings(event, inventory, chosen)
    origin = build_origin(str(event.resource_id), readings, chosen, solution)
    add_origin(event, origin, prefer)
    return origin
