"""Solve an event by one of the papers' methods, and lay the computation out."""

import ast
import dataclasses
import re
from contextlib import suppress
from os import PathLike
from typing import Any, TypeAlias

from obspy.core.event import Event, FocalMechanism, Origin

from ..core.errors import CaloiError, collect_warnings, warn
from ..decisions import decisions_of
from ..events.authorship import method_name
from ..events.extras import get_extra
from ..events.lookup import event_label, require_event
from ..geodesy import KM_PER_DEGREE, distance_azimuth
from ..location import prepare
from ..location.steps import Stations, naming_the_event, prepared_readings, warn_of
from ..locators import CaloiPeronaci, JointVelocity, RadicalAxis, Solution, as_method
from ..locators.readings import Readings
from ..mechanisms import FirstMotion
from ..mechanisms.evidence import gather, merged_settings
from ..mechanisms.solve import LEAST_SIGNS, find_mechanisms
from . import first_motion, geocentric, near
from .printed import with_printed
from .sheet import Column, Table, Worksheet

PaperMethod: TypeAlias = RadicalAxis | JointVelocity | CaloiPeronaci
_TITLES = {
    "radical-axis": "the radical axes",
    "joint-velocity": "the hypocentre and k together",
    "caloi-peronaci": "the method of Caloi and Peronaci",
    "byerly": "Byerly's method",
}
METHOD_NAMES = tuple(_TITLES)
# An origin is rounded when it is stored, and so are the distances from which its stations may come.
_SAME_EPICENTRE_KM = 0.1


def _unused(readings: Readings, solution: Solution) -> list[Table]:
    """The stations that are in no equation."""
    used = {readings.station[fit.reading] for fit in solution.fits if fit.weight}
    found = {readings.station[fit.reading]: fit.finding for fit in solution.fits if not fit.weight}
    rows = []
    for station in readings.bulletin_order:
        if station not in used:
            reason = "it has none of the readings that the method takes"
            if station in found:
                finding = found[station]
                reason = finding.sentence if finding else "its stated uncertainty is too large"
            rows.append((readings.names[station], reason))
    if not rows:
        return []
    names, reasons = zip(*rows, strict=True)
    columns = [Column("station", "station", names), Column("reason", "reason", reasons)]
    return [Table("left_out", "Stations that were left out", columns)]


def _location(event: Event, inventory: Stations, method: PaperMethod) -> tuple[Worksheet, Solution]:
    if getattr(method, "fix_epicentre", None) or getattr(method, "fix_time", None):
        raise CaloiError("A worksheet has no layout for a fixed epicentre or time. Free them.")
    readings, label = prepared_readings(event, inventory, prepare(method)), event_label(event)
    with naming_the_event(label, readings):
        if isinstance(method, RadicalAxis):
            solution, spheres = method.work(readings)
            source, tables = near.RADICAL_AXES, near.radical_axis_tables(method, solution, spheres)
        elif isinstance(method, JointVelocity):
            solution, joint = method.work(readings)
            source, tables = (
                near.JOINT_VELOCITY,
                near.joint_velocity_tables(method, solution, joint),
            )
        else:
            solution, working = method.work(readings)
            tables = geocentric.caloi_peronaci_tables(method, solution, working, readings.reference)
            source = geocentric.SOURCE
    warn_of(label, readings, solution)
    tables += _unused(readings, solution)
    return Worksheet(f"{label}: {_TITLES[method.name]}", source, tables), solution


def _byerly(
    event: Event,
    inventory: Stations,
    given: FirstMotion | None,
    mechanism: FocalMechanism | None = None,
    origin: Origin | None = None,
    **changes: Any,
) -> Worksheet:
    if mechanism is None:
        evidence = gather(event, inventory, merged_settings(given, **changes), origin, LEAST_SIGNS)
        mechanism = find_mechanisms(evidence)[0]
        for note in evidence.notes:
            warn(f"{event_label(event)}: {note}")
    elif changes or given is not None or origin is not None:
        raise CaloiError("A mechanism that is given is laid out as it is. Leave the settings out.")
    tables = first_motion.byerly_tables(event, mechanism)
    tables += first_motion.other_tables(event, mechanism)
    return Worksheet(f"{event_label(event)}: {_TITLES['byerly']}", first_motion.SOURCE, tables)


def worksheet(
    event: Event,
    inventory: Stations = None,
    method: str | PaperMethod | FirstMotion | None = None,
    *,
    printed: str | PathLike[str] | None = None,
    **settings: Any,
) -> Worksheet:
    """The computation of one of the papers' methods, step by step. The event is not changed.

    Parameters
    ----------
    event : obspy.core.event.Event
    inventory : obspy.Inventory or StationIndex, optional
        May be left out where the event gives each station's distance and azimuth.
    method : str or settings object
        "radical-axis", "joint-velocity", "caloi-peronaci" or "byerly"; or a `RadicalAxis`,
        `JointVelocity`, `CaloiPeronaci` or `FirstMotion`.
    printed : str or path, optional
        A CSV file of a paper's own values, to set beside ours. Its columns are `table`, `row`, the
        keys of that table's columns, and `note`.
    **settings
        Change the method's settings, as in ``k=8.05``. Byerly's also takes `origin`, or a
        `mechanism` of this package's to lay out, such as one from `published_mechanism`.

    Returns
    -------
    Worksheet
        It prints as text and shows as tables in a notebook. ``sheet["result"]`` is a DataFrame.

    Raises
    ------
    CaloiError
        If the method has no worksheet, or the readings give no result by it.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("lake_constance_1935")
    >>> sheet = caloi.worksheet(catalog[0], inventory, "joint-velocity")
    >>> "k = 8.20 km/s" in str(sheet)
    True
    """
    require_event(event)
    if method is None and isinstance(inventory, str | PaperMethod | FirstMotion):
        inventory, method = None, inventory
    name = method.lower().replace("_", "-") if isinstance(method, str) else ""
    if name == "byerly" or isinstance(method, FirstMotion):
        given = method if isinstance(method, FirstMotion) else None
        sheet = _byerly(event, inventory, given, **settings)
    elif name in METHOD_NAMES or isinstance(method, PaperMethod):
        chosen = as_method(method, **settings)
        assert isinstance(chosen, PaperMethod)
        sheet = _location(event, inventory, chosen)[0]
    else:
        raise CaloiError(
            f"There is no worksheet for the method {getattr(method, 'name', method)!r}. Give one "
            f"of {', '.join(METHOD_NAMES)}."
        )
    return sheet if printed is None else with_printed(sheet, printed)


def _stored_method(origin: Origin) -> PaperMethod:
    """The settings that an origin records, as in "k=8.05, plane_origin=(47.7, 9.0)"."""
    method = as_method(method_name(origin))
    keys = "|".join(field.name for field in dataclasses.fields(method))
    parts = re.split(rf"(?:^|, )({keys})=", get_extra(origin, "settings") or "")
    settings: dict[str, Any] = dict(zip(parts[1::2], parts[2::2], strict=True))
    for key, text in settings.items():
        with suppress(ValueError, SyntaxError):
            settings[key] = ast.literal_eval(text)
    if "model" in settings:
        settings["model"] = get_extra(origin, "model_definition") or str(settings["model"])
    method = as_method(method, **settings | {"decisions": decisions_of(origin)})
    assert isinstance(method, PaperMethod)
    return method


def worksheet_of_origin(event: Event, inventory: Stations, origin: Origin) -> Worksheet | None:
    """The worksheet behind an origin that one of the papers' locators made; None for any other.

    Parameters
    ----------
    event : obspy.core.event.Event
        As solved, or as read back from QuakeML.
    inventory : obspy.Inventory or StationIndex, or None
    origin : obspy.core.event.Origin
        The event is solved again with the settings that this records.

    Returns
    -------
    Worksheet or None

    Raises
    ------
    CaloiError
        If the readings, the stations or the model at hand no longer lead to that origin.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> (event,), inventory = caloi.load_example("lake_constance_1935")
    >>> origin = caloi.locate(event, inventory, "radical-axis", k=8.05)
    >>> "k = 8.05" in str(worksheet_of_origin(event, None, origin))
    True
    """
    if method_name(origin) not in METHOD_NAMES:
        return None
    with collect_warnings():  # They are among the origin's comments.
        sheet, again = _location(event, inventory, _stored_method(origin))
    ends = origin.latitude, origin.longitude, again.latitude, again.longitude
    if (km := float(distance_azimuth(*ends)[0]) * KM_PER_DEGREE) > _SAME_EPICENTRE_KM:
        raise CaloiError(
            f"The readings and stations at hand lead {km:.1f} km from this origin. Give the "
            "stations with which it was located, or locate the event again."
        )
    return sheet
