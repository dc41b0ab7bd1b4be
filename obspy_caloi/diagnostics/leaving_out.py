"""The solution without each station in turn."""

from concurrent.futures import Executor
from dataclasses import replace
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np
from obspy.core.event import Event

from ..batch.task import stations_for
from ..core.errors import CaloiError, collect_warnings, warn
from ..core.progress import with_progress
from ..core.workers import in_order
from ..events.extras import station_name
from ..events.lookup import event_label
from ..events.picks import StationIdentity, station_identities
from ..geodesy import KM_PER_DEGREE, separation, unit_vectors
from ..io.objects import plain
from ..location import prepare
from ..location.steps import Stations, solve_readings
from ..locators import Method, Solution, as_method
from ..locators.solution import ellipse_axes
from ..stations import StationIndex

if TYPE_CHECKING:
    from pandas import DataFrame

_NUMBERS = ("latitude", "longitude", "depth_km", "shift_km", "shift_azimuth", "semi_major_km")
_COLUMNS = ("station", "time", *_NUMBERS, "location_grade", "decisive", "effect")
_WIDENING = 3.0
"""A station decides if the ellipse is so many times as long without it, and the grade worse."""
_MINUTE_S = 45.0
"""An origin time that moves further has gone over to another group of clocks."""
_MOST_NAMED = 5


def _effect(whole: Solution, part: Solution, shift_km: float) -> str | None:
    """How the answer changes without a station, if beyond what its errors allow."""
    places = [unit_vectors(one.latitude, one.longitude) for one in (whole, part)]
    if not whole.epicentre_fixed:
        # By chance a solution moves far less than its ellipse, since the two share their readings.
        if max(whole.reach(places[1]), part.reach(places[0])) > 1:
            return f"the epicentre moves {shift_km:.3g} km, further than its ellipse allows"
        lengths = [ellipse_axes(one.ellipse)[0] for one in (whole, part)]
        if lengths[1] > _WIDENING * lengths[0] and part.grade > whole.grade:
            return "the ellipse grows from {:.3g} to {:.3g} km".format(*lengths)
    low, high = whole.depth.interval or (-np.inf, np.inf)
    if whole.depth.status == "resolved" and not low <= part.depth.km <= high:
        return f"the depth goes from {whole.depth.km:.3g} to {part.depth.km:.3g} km"
    if whole.time is not None and part.time is not None and abs(part.time - whole.time) > _MINUTE_S:
        return f"the origin time moves {abs(part.time - whole.time):.0f} s"
    return None


def _row(
    event: Event, stations: StationIndex | None, method: Method, whole: Solution, reference: Any
) -> dict[str, Any]:
    """Of an event that lacks one station. `whole` counts its time from `reference`."""
    try:
        with collect_warnings():
            readings, part = solve_readings(event, stations, method)
    except CaloiError as error:
        cause = str(error).removeprefix(f"{event_label(event)}: ").partition(". ")[0]
        return {"decisive": True, "effect": f"there is no solution ({cause})"}
    row: dict[str, Any] = {"latitude": part.latitude, "longitude": part.longitude}
    if part.time is not None:
        time = readings.reference + part.time
        row["time"], part = str(time).removesuffix("Z"), replace(part, time=time - reference)
    arc, azimuth = separation(*(unit_vectors(one.latitude, one.longitude) for one in (whole, part)))
    row |= {"shift_km": float(arc) * KM_PER_DEGREE, "shift_azimuth": float(azimuth)}
    row |= {"depth_km": part.depth.km, "location_grade": part.grade or None}
    row["semi_major_km"] = np.nan if part.epicentre_fixed else ellipse_axes(part.ellipse)[0]
    effect = _effect(whole, part, row["shift_km"])
    return row | {"decisive": effect is not None, "effect": effect}


def jackknife(
    event: Event,
    inventory: Stations = None,
    method: str | Method | None = None,
    *,
    executor: Executor | None = None,
    **settings: Any,
) -> "DataFrame":
    """Locate an event without each of its stations, and warn where one decides the answer.

    The event is not changed. It costs one location for each station.

    Parameters
    ----------
    event, inventory, method, **settings
        As for `locate`.
    executor : concurrent.futures.Executor, optional
        To share the locations among workers.

    Returns
    -------
    pandas.DataFrame
        One row for each `station` left out, in the bulletin's order: `time`, `latitude`,
        `longitude`, `depth_km`, `semi_major_km` and `location_grade`, and `shift_km` and
        `shift_azimuth` from the solution of all. A station is `decisive`, and `effect` says how,
        if without it there is no solution, either epicentre lies outside the other's ellipse, the
        ellipse triples and the grade falls, a resolved depth leaves its interval, or the time
        moves by a minute.

    Raises
    ------
    CaloiError
        If the event cannot be located with all its stations.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("lake_constance_1935")
    >>> frame = caloi.jackknife(catalog[0], inventory, "joint-velocity")
    >>> frame[["station", "shift_km"]].round(1).head(2)
          station  shift_km
    0  Ravensburg       5.6
    1      Zürich       0.2
    """
    import pandas

    method = prepare(as_method(method, **settings))
    index = None if inventory is None else StationIndex.of(inventory)
    readings, whole = solve_readings(event, index, method)
    identities, weighed = station_identities(event.picks), set(readings.pick_ids)
    weighed.update(key for kind in readings.others for key in getattr(kind, "pick_ids", ()))
    names: dict[StationIdentity, str] = {}
    for identity, pick in zip(identities, event.picks, strict=True):
        if str(pick.resource_id) in weighed:
            names.setdefault(identity, station_name(pick))
    parts = (
        plain(Event, **vars(event) | {"picks": list(compress(event.picks, others))})
        for others in ([identity != left for identity in identities] for left in names)
    )
    stations, whole = stations_for(event, index), replace(whole, details=None)
    calls = ((part, stations, method, whole, readings.reference) for part in parts)
    rows = list(with_progress(in_order(_row, calls, executor), len(names), unit="stations"))
    frame = pandas.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_NUMBERS, float))
    frame["station"] = list(names.values())
    # In nanoseconds, a time before 1678 would silently wrap.
    times = np.array([row.get("time", "NaT") for row in rows], dtype="datetime64[us]")
    frame["time"] = pandas.Series(times).dt.tz_localize("UTC")
    if len(decisive := frame[frame["decisive"]].sort_values("shift_km", ascending=False)):
        said = [f"Without {row.station}, {row.effect}." for row in decisive.itertuples()]
        more = [f"So do {len(said) - _MOST_NAMED} more."] * (len(said) > _MOST_NAMED)
        warn(
            f"{event_label(event)}: one station decides the answer. "
            + " ".join([*said[:_MOST_NAMED], *more, "Check those readings before you quote it."])
        )
    return frame
