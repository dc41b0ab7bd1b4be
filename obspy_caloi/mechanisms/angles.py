"""The azimuth and take-off angle of each sign's ray, and how far either may be off."""

from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from obspy.core.event import Event, Origin

from ..core.arrays import Booleans, Floats
from ..core.errors import CaloiError
from ..events.extras import get_extra, nominal_time
from ..events.lookup import event_label
from ..geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE
from ..traveltimes import LayeredModel, MarcelliCrust, ModelLike, TravelTimeModel, load_model
from . import focus
from .paths import Paths
from .polarities import CORE_PHASES, Onset
from .selection import DEPTH_PHASES

DEFAULT_MODEL = "ak135"

# Diffracted P has all but faded here, and PKP has begun.
_CORE_BEYOND_DEG = 115.0
# Lateral structure bends any ray by a few degrees. A velocity at the focus that is wrong by this
# share tilts it by more, without bound towards the horizontal, so that error is capped.
_LEAST_ERROR_DEG, _GREATEST_TAKEOFF_ERROR_DEG = 3.0, 10.0
_VELOCITY_ERROR = 0.1
# The most that an unknown depth adds to one ray's own error.
_UNKNOWN_DEPTH_ERROR_DEG = 15.0
# Stations within these km of the epicentre show how high the ground may be there.
_NEARBY_KM = 50.0
# A station is distant beyond this many degrees. Rays to it leave steeper than the second angle,
# unless the focus is very deep.
_DISTANT_DEG, _STEEP_DEG = 10.0, 65.0


class Angles(NamedTuple):
    """One column for each onset, NaN where there is no value."""

    takeoff: Floats
    trial_takeoffs: Floats
    """One row for each trial depth."""
    azimuth_error: Floats
    takeoff_error: Floats
    model: TravelTimeModel | None
    notes: list[str]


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
        pick, phase = onsets[index].pick, onsets[index].phase
        core[index] = not phase.endswith("dif")
        timed = origin is not None and all(x.time and not nominal_time(x) for x in (pick, origin))
        if origin is not None and timed and onsets[index].kind == "P":
            depth = focus.depth_km(origin) or 0.0
            times = [model.rays(name, distance[index], depth).time for name in ("P", "PKPdf")]
            if np.isfinite(times).all():
                core[index] = pick.time - origin.time > np.mean(times)
    return core


def _candidates(onset: Onset, core: bool) -> list[str]:
    """The phases whose ray an onset may take, the one that was named first."""
    if onset.kind in DEPTH_PHASES:
        return [onset.phase, onset.kind[0] + ("PKPdf" if core else "P")]
    if onset.kind not in ("P", "S/P"):
        return [onset.phase, "S"]
    named = [] if onset.phase == "P" else [onset.phase]
    return named + (["PKPdf", "PKP", "PKiKP"] if core else ["P"])


def _model_takeoffs(
    model: TravelTimeModel, candidates: list[list[str]], paths: Paths, depths: Floats
) -> Floats:
    """By depth and onset: of the first of its candidates that the model has."""
    takeoffs = np.full((len(depths), len(candidates)), np.nan)
    for choice in map(np.array, zip_longest(*candidates, fillvalue="")):
        wanting = np.isnan(takeoffs).any(axis=0) & (choice != "")
        for name in np.unique(choice[wanting]).tolist():
            columns = wanting & (choice == name)
            ends = paths.distance_deg[columns], depths[:, None], paths.elevation_m[columns] / 1000
            found = model.rays(name, *ends).takeoff
            takeoffs[:, columns] = np.where(
                np.isnan(takeoffs[:, columns]), found, takeoffs[:, columns]
            )
    return takeoffs


def is_distant(distance_deg: Floats, takeoff: Floats) -> Booleans:
    """Which rays go far. Without distances: the steep ones of an event whose rays mostly are."""
    steep = np.minimum(takeoff, 180 - takeoff) < _STEEP_DEG
    known = takeoff[np.isfinite(takeoff)]
    steep &= len(known) > 0 and bool(np.median(known) < _STEEP_DEG)
    return np.where(np.isnan(distance_deg), steep, distance_deg > _DISTANT_DEG)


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
    event: Event, origin: Origin | None, onsets: list[Onset], paths: Paths, model: ModelLike | None
) -> Angles:
    """Angles that are carried, unless a model is given; every one moves with the trial depths."""
    distance, takeoff, notes = paths.distance_deg, paths.takeoff.copy(), list(paths.notes)
    stated = np.array([paths.azimuth_error, paths.takeoff_error])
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
        km = distance * KM_PER_DEGREE
        ground_km = float(paths.elevation_m[km < _NEARBY_KM].max(initial=0)) / 1000
        depths = focus.trial_depths(origin, np.nanmax(km), ground_km, earth.max_depth_km)
        if depths[0] > earth.max_depth_km and np.isnan(takeoff).any():
            raise CaloiError(
                f"{event_label(event)}: the focus at {depths[0]:g} km lies below the model "
                f"{earth.name}. Check the depth, or give a deeper model."
            )
        core = _through_core(onsets, origin, distance, earth)
        phases = list(map(_candidates, onsets, core))
        traced = _model_takeoffs(earth, phases, paths, depths)
        if (beyond := np.isnan(traced[0]) & np.isnan(takeoff) & moves).any():
            whole = _model_takeoffs(load_model(DEFAULT_MODEL), phases, paths, depths)
            traced[:, beyond] = whole[:, beyond]
            beyond &= np.isfinite(traced[0])
        if beyond.any():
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
        # A steep ray to a distant station tilts with the velocity at the focus, so by little.
        share = np.where(is_distant(distance, takeoff), np.sin(np.radians(takeoff)), 1)
        most = _UNKNOWN_DEPTH_ERROR_DEG * np.where(np.isnan(distance), share, 1)
        errors[1] = np.hypot(errors[1], np.minimum(scatter, most))
        notes.append("The depth is not known, and the mechanism's uncertainty allows for that.")
    trials = np.clip(takeoff + shifts, 0, 180)
    return Angles(takeoff, trials, errors[0], errors[1], earth, notes)
