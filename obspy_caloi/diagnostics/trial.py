"""The readings as they fit a focus that someone else has found."""

from dataclasses import replace
from typing import Any

from obspy.core.event import Event, Origin

from ..core.errors import CaloiError, warn
from ..events.authorship import comment
from ..events.extras import nominal_time, set_extra
from ..events.lookup import bulletin_origin, event_label, has_epicentre, require_event
from ..location import prepare
from ..location.build import build_origin
from ..location.steps import Stations, naming_the_event, prepared_readings
from ..locators import Robust, as_method
from .credibility import credible_levels

METHOD = "evaluation"


def _holding(method: Robust, origin: Origin) -> Robust:
    """The settings with all that the origin states held."""
    changes: dict[str, Any] = {"fix_epicentre": (origin.latitude, origin.longitude)}
    if origin.depth is not None:
        changes |= {"fix_depth_km": origin.depth / 1000, "depth_range_km": None}
    if origin.time is not None and nominal_time(origin) is None:
        changes["fix_time"] = origin.time
    return replace(method, **changes)


def _compare(trial: Origin, origin: Origin, ours: Origin) -> None:
    if (levels := credible_levels(ours, origin)) is None:
        return
    set_extra(trial, credible_level=levels.focus, epicentre_credible_level=levels.epicentre)
    sentence = (
        f"This focus lies at the credible level of {min(levels.focus, 99):.0f} % in the posterior, "
        f"and its epicentre alone at {min(levels.epicentre, 99):.0f} %."
    )
    there, here = trial.quality, ours.quality
    if there and here and None not in (there.standard_error, here.standard_error):
        sentence += (
            f" Here {there.used_phase_count} readings fit with an RMS of {there.standard_error:.2f}"
            f" s, and at the best focus {here.used_phase_count} with {here.standard_error:.2f} s."
        )
    trial.comments.insert(0, comment(sentence))


def evaluate(
    event: Event,
    inventory: Stations = None,
    origin: Origin | None = None,
    method: Robust | None = None,
    **settings: Any,
) -> Origin:
    """The residuals at anyone's focus, and how credible it is. The event is not changed.

    The readings are judged afresh at that focus, as if it were right. So a poor one shows in many
    findings, as well as in large residuals.

    Parameters
    ----------
    event : obspy.core.event.Event
    inventory : obspy.Inventory, optional
        As for `locate`.
    origin : obspy.core.event.Origin, optional
        It need not be the event's; by default the bulletin's own. A depth or a time that it lacks
        is fitted.
    method : Robust, optional
    **settings
        Change the method's settings, as in ``model="jb"`` or ``decisions="decisions.csv"``.

    Returns
    -------
    obspy.core.event.Origin
        At that focus, with an arrival for each reading. Its extra `credible_level` is the
        probability in percent of all foci that are more probable, in the posterior that `locate`
        finds with these settings. Over 90 it is in doubt. `epicentre_credible_level` leaves the
        depth out, and is the fairer for a depth that was only assumed.

    Raises
    ------
    CaloiError
        If there is no epicentre to evaluate, or no reading to do it by.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> from obspy_caloi.conventions import get_number
    >>> catalog, inventory = caloi.load_example("argentina_1950")
    >>> trial = caloi.evaluate(catalog[0], inventory, Origin(latitude=-25, longitude=-60))
    >>> len(trial.arrivals), get_number(trial, "credible_level")
    (23, 99.9)
    """
    require_event(event)
    label, origin = event_label(event), bulletin_origin(event) if origin is None else origin
    if not isinstance(origin, Origin) or not has_epicentre(origin):
        raise CaloiError(
            f"{label}: there is no epicentre to evaluate. Give an Origin, such as one of "
            "event.origins or Origin(latitude=42.0, longitude=13.6)."
        )
    free = prepare(as_method(method, **settings))
    if not isinstance(free, Robust):
        raise CaloiError(f"The method {free.name} has no posterior. Evaluate with the robust one.")
    readings, event_id = prepared_readings(event, inventory, free), str(event.resource_id)
    for note in readings.notes:
        warn(f"{label}: {note}")
    held = _holding(free, origin)
    with naming_the_event(label, readings):
        trial = build_origin(event_id, readings, held, held.solve(readings), METHOD)
    set_extra(trial, evaluated_origin=origin.resource_id if origin in event.origins else None)
    try:
        _compare(trial, origin, build_origin(event_id, readings, free, free.solve(readings)))
    except CaloiError as error:
        warn(f"{label}: the focus gets no credible level, because {error}")
    return trial
