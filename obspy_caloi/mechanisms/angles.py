"""The azimuth and take-off angle of each sign's ray, and how far either may be off."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from obspy import Inventory
from obspy.core.event import Arrival, Event, Origin, Pick

from ..core.arrays import Booleans, Floats
from ..core.errors import CaloiError
from ..events.extras import get_extra, get_number, nominal_time
from ..events.lookup import bulletin_origin, event_label, has_epicentre
from ..geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE, distance_azimuth
from ..stations import StationIndex, place_picks
from ..traveltimes import LayeredModel, MarcelliCrust, ModelLike, TravelTimeModel, load_model
from . import focus
from .polarities import CORE_PHASES, Onset, station_key
from .record import recorded_path, signs_used

DEFAULT_MODEL = "ak135"

_PRINTED = ("distance_deg", "azimuth", "takeoff", "azimuth_uncertainty", "takeoff_uncertainty")
_CORE_BEYOND_DEG = 115.0
_LEAST_ERROR_DEG, _GREATEST_TAKEOFF_ERROR_DEG = 3.0, 10.0
_VELOCITY_ERROR = 0.1
_UNKNOWN_DEPTH_ERROR_DEG = 15.0


class Angles(NamedTuple):
    """One column for each onset, NaN where there is no value."""

    distance_deg: Floats
    azimuth: Floats
    takeoff: Floats
    trial_takeoffs: Floats
    azimuth_error: Floats
    takeoff_error: Floats
    model: TravelTimeModel | None
    notes: list[str]


def _carried(pick: Pick, arrival: Arrival | None) -> list[float | None]:
    """The values of `_PRINTED` on an arrival, or without one on the pick itself."""
    if arrival is None:
        return [get_number(pick, key) for key in _PRINTED]
    errors = arrival.takeoff_angle_errors
    angles = [arrival.distance, arrival.azimuth, arrival.takeoff_angle]
    return [*angles, get_number(arrival, _PRINTED[3]), errors.uncertainty if errors else None]


def _earlier_paths(event: Event, origin: Origin) -> dict[tuple[str, str], tuple[float, float]]:
    """Distance and azimuth by station, from the mechanisms that this origin already has."""
    return {
        (sign.station, sign.network): (sign.distance_deg, sign.azimuth)
        for mechanism in event.focal_mechanisms
        if mechanism.triggering_origin_id == origin.resource_id
        for sign in signs_used(mechanism)
        if sign.distance_deg is not None
    }


def _geometry(
    event: Event,
    origin: Origin | None,
    inventory: Inventory | StationIndex | None,
    onsets: list[Onset],
) -> tuple[Floats, list[str]]:
    """Rows of `_PRINTED`: from the arrivals, the stations, the bulletin or an earlier mechanism."""
    table = np.full((len(onsets), len(_PRINTED)), np.nan)
    for row, (pick, arrival, _) in zip(table, onsets, strict=True):
        if arrival is not None:
            row[:] = np.array(_carried(pick, arrival), dtype=float)
    table[(table[:, 2] < 0) | (table[:, 2] > 180), 2] = np.nan
    table[table[:, 0] <= 0, 0] = np.nan  # Some programs write 0 where they have no distance.
    wanting = np.isnan(table[:, 1]) | (np.isnan(table[:, 0]) & np.isnan(table[:, 2]))
    located = origin is not None and has_epicentre(origin)
    notes: list[str] = []
    if origin is not None and located and (inventory is not None or wanting.any()):
        placement = place_picks(event, inventory)
        for row, onset in zip(table, onsets, strict=True):
            site = placement.sites.get(str(onset.pick.resource_id))
            if site is not None and np.isnan(row[:2]).any():
                ends = origin.latitude, origin.longitude, site.latitude, site.longitude
                path = recorded_path(*distance_azimuth(*ends))
                row[:2] = np.where(np.isnan(row[:2]), path, row[:2])
        notes += placement.notes
    printed = bulletin_origin(event)
    arrivals = {str(a.pick_id): a for a in printed.arrivals} if printed is not None else {}
    unplaced = np.flatnonzero(np.isnan(table[:, 1]))
    for index in unplaced:
        pick = onsets[index].pick
        table[index] = np.array(_carried(pick, arrivals.get(str(pick.resource_id))), dtype=float)
    kept = located and np.isfinite(table[unplaced, 1]).any()
    notes += ["Stations without a position keep the angles that the bulletin prints."] * bool(kept)
    earlier = _earlier_paths(event, origin) if origin is not None else {}
    for index in np.flatnonzero(np.isnan(table[:, 1])):
        table[index, :2] = earlier.get(station_key(onsets[index].pick), table[index, :2])
    return table.T, notes if kept or np.isnan(table[:, 1]).any() else []


def origin_model(origin: Origin | None) -> tuple[TravelTimeModel, list[str]]:
    """The model that an origin was located with, or else the default and a note."""
    name = None if origin is None else get_extra(origin, "model")
    if name is None:
        return load_model(DEFAULT_MODEL), []
    try:
        model = load_model(get_extra(origin, "model_definition") or name)
    except CaloiError:
        note = f"The origin's model {name} is not at hand, so {DEFAULT_MODEL} stands in for it."
        return load_model(DEFAULT_MODEL), [note]
    if isinstance(model, LayeredModel | MarcelliCrust):
        model = replace(model, name=name)
    return model, []


def _through_core(
    onsets: list[Onset], origin: Origin | None, distance: Floats, model: TravelTimeModel
) -> Booleans:
    """Old bulletins call any first onset P. Far away it is PKP, unless its time says otherwise."""
    core = np.array([onset.phase in CORE_PHASES for onset in onsets])
    for index in np.flatnonzero(~core & (distance > _CORE_BEYOND_DEG)):
        pick, _, phase = onsets[index]
        core[index] = phase != "Pdif"
        if origin is not None and all(x.time and not nominal_time(x) for x in (pick, origin)):
            depth = focus.depth_km(origin) or 0.0
            times = [model.rays(name, distance[index], depth).time for name in ("P", "PKPdf")]
            if np.isfinite(times).all():
                core[index] = pick.time - origin.time > np.mean(times)
    return core


def _model_takeoffs(
    model: TravelTimeModel, phases: list[str], core: Booleans, distance: Floats, depths: Floats
) -> Floats:
    """By depth and onset: of the branch that was named, or else of the first of its kind."""
    takeoffs = np.full((len(depths), len(phases)), np.nan)
    named = np.array(phases)
    branches = [(name, named == name) for name in sorted(set(phases) - {"", "P"})]
    for name, wanted in [*branches, ("P", ~core), ("PKPdf", core), ("PKP", core), ("PKiKP", core)]:
        columns = wanted & np.isnan(takeoffs).any(axis=0)
        if columns.any():
            found = model.rays(name, distance[columns], depths[:, None]).takeoff
            takeoffs[:, columns] = np.where(
                np.isnan(takeoffs[:, columns]), found, takeoffs[:, columns]
            )
    return takeoffs


def _usual_errors(origin: Origin | None, distance: Floats, takeoff: Floats) -> Floats:
    """Of azimuth and take-off: δi = tan i · δv/v within limits, and the epicentre's own error."""
    angle, shift = np.radians(takeoff), focus.epicentre_error_km(origin)
    velocity = np.degrees(_VELOCITY_ERROR * np.abs(np.tan(angle)))
    across = np.arctan2(shift, EARTH_RADIUS_KM * np.sin(np.radians(distance)))
    length = np.hypot(distance * KM_PER_DEGREE, focus.depth_km(origin) or 0)
    along = np.arctan2(shift * np.abs(np.cos(angle)), length)
    structure = np.clip([0 * velocity, velocity], _LEAST_ERROR_DEG, _GREATEST_TAKEOFF_ERROR_DEG)
    return np.hypot(structure, np.nan_to_num(np.degrees([across, along])))


def ray_geometry(
    event: Event,
    origin: Origin | None,
    inventory: Inventory | StationIndex | None,
    onsets: list[Onset],
    model: ModelLike | None,
) -> Angles:
    """Angles that are carried, unless a model is given; every one moves with the trial depths."""
    table, notes = _geometry(event, origin, inventory, onsets)
    distance, azimuth, takeoff, stated = table[0], table[1] % 360, table[2], np.abs(table[3:])
    if model is not None:
        takeoff[:], stated[1] = np.nan, np.nan
    unknown = focus.depth_is_unknown(origin)
    # An error that is printed beside a take-off angle already allows for the error in depth.
    moves = np.isnan(takeoff) | unknown
    moves |= np.isnan(stated[1]) & (focus.depth_errors_km(origin) is not None)
    moves &= np.isfinite(distance)
    earth, shifts = None, np.zeros((1, len(onsets)))
    if moves.any():
        earth, remarks = origin_model(origin) if model is None else (load_model(model), [])
        if model is None and (focus.depth_km(origin) or 0) > earth.max_depth_km:
            remarks = [f"The focus lies below {earth.name}, so {DEFAULT_MODEL} stands in for it."]
            earth = load_model(DEFAULT_MODEL)
        notes += remarks
        depths = focus.trial_depths(origin, np.nanmax(distance) * KM_PER_DEGREE, earth.max_depth_km)
        if depths[0] > earth.max_depth_km and np.isnan(takeoff).any():
            raise CaloiError(
                f"{event_label(event)}: the focus at {depths[0]:g} km lies below the model "
                f"{earth.name}. Check the depth, or give a deeper model."
            )
        core = _through_core(onsets, origin, distance, earth)
        phases = [onset.phase for onset in onsets]
        traced = _model_takeoffs(earth, phases, core, distance, depths)
        if (beyond := np.isnan(traced[0]) & np.isnan(takeoff) & moves).any():
            whole = _model_takeoffs(load_model(DEFAULT_MODEL), phases, core, distance, depths)
            traced[:, beyond] = whole[:, beyond]
            notes.append(
                f"The model {earth.name} has no ray to {beyond.sum()} of the stations, so "
                f"{DEFAULT_MODEL} gives their take-off angles."
            )
        takeoff = np.where(np.isnan(takeoff), traced[0], takeoff)
        shifts = np.nan_to_num(traced[1:] - traced[0]) * moves
    errors = np.where(np.isnan(stated), _usual_errors(origin, distance, takeoff), stated)
    # Each trial depth stands for those within half a step of it.
    half_steps = np.diff(np.sort(shifts, axis=0), axis=0) / 2
    errors[1] = np.sqrt(errors[1] ** 2 + (half_steps**2).sum(axis=0) / len(shifts))
    if unknown:
        # No one trial can be trusted to hold for all rays, lest the signs alone choose a depth.
        scatter = np.where(shifts.any(axis=0), shifts.std(axis=0), np.inf)
        errors[1] = np.hypot(errors[1], np.minimum(scatter, _UNKNOWN_DEPTH_ERROR_DEG))
        notes.append("The depth is not known, and the mechanism's uncertainty allows for that.")
    trials = np.clip(takeoff + shifts, 0, 180)
    return Angles(distance, azimuth, takeoff, trials, errors[0], errors[1], earth, notes)
