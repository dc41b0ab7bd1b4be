"""Make a DataFrame with fixed columns and types, however few rows it has."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from obspy import Inventory
from obspy.core.event import Event

from ..batch import Outcome
from ..batch.columns import COLUMNS
from ..core.errors import CaloiError
from ..events.lookup import each_event, require_event
from ..events.picks import station_identities
from ..stations import StationIndex, place_picks
from .result_rows import magnitude_rows, origin_rows, posterior_rows
from .rows import Row, amplitude_rows, arrival_rows, event_row, listed_rows, pick_rows

if TYPE_CHECKING:
    from pandas import DataFrame

Stations: TypeAlias = Inventory | StationIndex

_FIRST = (
    *("event", "time", "latitude", "longitude", "depth_km", "magnitude", "magnitude_type"),
    *("location_grade", "semi_major_km", "semi_minor_km", "major_azimuth", "author"),
)
_EVENTS = (*_FIRST, *(name for name in COLUMNS if name not in (*_FIRST, "remarks")), "remarks")
_READINGS = (
    *("event", "station", "network", "component", "phase", "time", "uncertainty", "onset"),
    *("polarity", "identified_phase", "distance_deg", "azimuth", "takeoff", "residual_s"),
    *("time_correction_s", "time_weight", "finding", "finding_probability", "remarks"),
    *("use", "reason", "polarity_use", "polarity_reason", "decision"),
)
_AMPLITUDES = (
    *("event", "station", "network", "component", "phase", "amplitude", "unit", "period"),
    *("distance_deg", "magnitude_type", "magnitude", "set_aside", "use", "reason"),
)
_PLACE = ("latitude", "longitude", "elevation_m")
_LISTED = ("station", "network", "name", *_PLACE, "start", "end")
_ORIGINS = (
    *("event", "author", "method", "preferred", "time", "latitude", "longitude", "depth_km"),
    *("depth_status", "depth_low_km", "depth_high_km", "location_grade", "semi_major_km"),
    *("semi_minor_km", "major_azimuth", "rms_s", "stations_used", "gap", "shift_km"),
    *("credible_level", "epicentre_credible_level", "evaluation_status", "origin_id"),
)
_MAGNITUDES = (
    *("event", "author", "method", "preferred", "magnitude_type", "magnitude"),
    *("magnitude_uncertainty", "magnitude_stations", "evaluation_status", "origin_id"),
)
_PER_EVENT = {
    "origins": (origin_rows, _ORIGINS),
    "magnitudes": (magnitude_rows, _MAGNITUDES),
    "posterior": (posterior_rows, ("event", "latitude", "longitude", "depth_km", "time", "weight")),
    "arrivals": (arrival_rows, _READINGS),
    "picks": (pick_rows, _READINGS),
    "amplitudes": (amplitude_rows, _AMPLITUDES),
}

_TIMES = {"time", "start", "end"}
_COUNTS = {"readings", "readings_used", "stations_used", "faults", "signs", "families"}
_COUNTS |= {name for name in COLUMNS if name.startswith(("picks", "amplitudes", "polarities"))}
_TEXTS = {
    *("event", "status", "method", "author", "depth_status", "location_grade", "plane", "grade"),
    *("magnitude_type", "magnitude_author", "remarks", "station", "network", "name", "component"),
    *("phase", "identified_phase", "onset", "polarity", "finding", "unit", "set_aside"),
    *("use", "reason", "polarity_use", "polarity_reason", "mw_source"),
    *("decision", "evaluation_status", "origin_id"),
    *(name for name in COLUMNS if name.endswith("_because")),
}


def _frame(rows: Iterable[Row], columns: Sequence[str]) -> "DataFrame":
    import pandas

    def column(name: str, values: list[Any]) -> Any:
        if name in _TIMES:  # In nanoseconds, a time before 1678 would silently wrap.
            texts = [value.removesuffix("Z") if value else "NaT" for value in values]
            return pandas.Series(np.array(texts, dtype="datetime64[us]")).dt.tz_localize("UTC")
        if name in _TEXTS:
            return pandas.Series([None if v is None else str(v) for v in values], dtype=object)
        if name == "preferred":
            return pandas.Series(values, dtype=bool)
        is_count = name in _COUNTS or name.endswith("_stations")
        return pandas.Series(values, dtype="Int64" if is_count else float)

    listed = list(rows)
    return pandas.DataFrame({n: column(n, [row.get(n) for row in listed]) for n in columns})


def _placed_rows(events: list[Event], stations: Stations | None) -> Iterator[Row]:
    index = None if stations is None else StationIndex.of(stations)
    for event in events:
        sites = place_picks(event, index).sites
        for pick, row in zip(event.picks, pick_rows(event), strict=True):
            site = sites.get(str(pick.resource_id))
            yield row | ({key: getattr(site, key) for key in _PLACE} if site else {})


def _station_frame(events: list[Event], stations: Stations | None) -> "DataFrame":
    """How each station fared over a catalogue."""
    picks = _frame(_placed_rows(events, stations), (*_READINGS, *_PLACE, "finding_likely"))
    picks["used"] = (picks["time_weight"].fillna(1) > 0) & picks["residual_s"].notna()
    picks["residual_s"] = picks["residual_s"].where(picks["used"])
    picks["event_with_error"] = picks["event"].where(picks["finding_likely"] == 1)
    # All spellings of a station make one row, under the first.
    identities = station_identities(pick for event in events for pick in event.picks)
    picks["network"] = [identity.network for identity in identities]
    keys = [f"{identity.network}.{identity.key}" for identity in identities]
    picks["station"] = picks["station"].groupby(keys).transform("first") if keys else []
    return picks.groupby(["station", "network"], as_index=False).agg(
        **{key: (key, "last") for key in _PLACE},
        events=("event", "nunique"),
        readings=("event", "size"),
        readings_used=("used", "sum"),
        events_with_errors=("event_with_error", "nunique"),
        median_residual_s=("residual_s", "median"),
        scatter_s=("residual_s", "std"),
        first=("time", "min"),
        last=("time", "max"),
    )


def to_dataframe(
    source: Event | Outcome | Iterable[Event] | Iterable[Outcome] | Stations,
    kind: str = "events",
    inventory: Stations | None = None,
) -> "DataFrame":
    """A catalogue, the outcomes of a batch or a station list as a pandas table.

    Parameters
    ----------
    source : Catalog, Event, the result of `reprocess`, or Inventory
        Events give their preferred results, whoever made them. Outcomes give what the batch found,
        and a column `status`. An Inventory gives a row for each station and epoch.
    kind : str
        What a row is. "events" has the columns of `--summary`. "arrivals" are those of the
        preferred origin, and "picks" adds the readings that have none. "amplitudes" have their
        station magnitudes. Each of these three has a `use`, which is "used", "set aside" or
        "unusable", and its `reason`; a pick also has `polarity_use` and `polarity_reason`.
        "stations" sums up how each fared over all the events. "origins" and "magnitudes" are those
        of all authors; an origin has its `shift_km` and `credible_level` against our own.
        "posterior" has equally probable foci, as a robust origin or a refused event keeps them.
    inventory : obspy.Inventory, optional
        For "stations": gives their places.

    Returns
    -------
    pandas.DataFrame
        A name ends in its unit; angles are in degrees, and times in UTC. What is not known is
        missing, and so is a time that is only nominal.

    Raises
    ------
    CaloiError
        If `source` or `kind` is none of these.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("lake_constance_1935")
    >>> origin = caloi.locate(catalog[0], inventory, "radical-axis")
    >>> caloi.to_dataframe(catalog)[["event", "latitude", "longitude"]].round(1)
                event  latitude  longitude
    0  constance-1935      47.7        9.1
    >>> len(caloi.to_dataframe(catalog, "arrivals")), len(caloi.to_dataframe(inventory))
    (14, 7)
    """
    kinds = ("events", *_PER_EVENT, "stations")
    if kind not in kinds:
        given = repr(kind) if isinstance(kind, str) else f"of type {type(kind).__name__}"
        raise CaloiError(f"There is no table {given}. Give one of {', '.join(kinds)}.")
    if isinstance(source, Stations):
        return _frame(listed_rows(StationIndex.of(source)), _LISTED)
    items = [source] if isinstance(source, Outcome) else getattr(source, "outcomes", source)
    items = list(each_event(items))
    events = [item.event if isinstance(item, Outcome) else item for item in items]
    for event in events:
        require_event(event)
    if kind == "events":
        has_status = any(isinstance(item, Outcome) for item in items)
        return _frame(map(event_row, items), [n for n in _EVENTS if has_status or n != "status"])
    if kind == "stations":
        return _station_frame(events, inventory)
    rows, columns = _PER_EVENT[kind]
    return _frame((row for event in events for row in rows(event)), columns)
