"""An event unpacked into the signs that the solvers take."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from obspy import Inventory
from obspy.core.event import Event, Origin

from ..core.arrays import Floats
from ..core.digest import digest
from ..core.errors import CaloiError, TooFewReadings
from ..events.extras import get_extra, station_name
from ..events.lookup import best_origin, by_id, event_label, has_epicentre, require_event
from ..stations import StationIndex
from ..traveltimes import ModelLike
from .angles import ray_geometry
from .numerics.double_couple import ray_vectors
from .numerics.posterior import Signs
from .paths import find_paths
from .polarities import POLARITIES, Onset, first_motions, left_out, station_codes
from .reversals import parse_reversal
from .settings import FirstMotion

# A channel that dips more than this many degrees below the horizontal is a vertical upside down.
_POINTS_DOWN_DEG = 45.0
_MOST_FLAGS = 5


@dataclass(frozen=True)
class Evidence:
    """The usable signs of one event, in order of station."""

    settings: FirstMotion
    origin: Origin | None
    onsets: list[Onset]
    turned: list[bool]
    signs: Signs
    distance_deg: Floats
    takeoff: Floats
    """From the origin's own depth."""
    elevation_m: Floats
    model_name: str | None
    notes: list[str]

    @property
    def rays(self) -> Floats:
        """Unit vectors at the focus."""
        return ray_vectors(self.signs.azimuth, self.takeoff)

    @property
    def fingerprint(self) -> str:
        """Text that differs whenever the result may, and survives a QuakeML round trip."""
        return digest(
            self.origin.resource_id if self.origin is not None else None,
            self.settings.fault_plane,
            [station_name(onset.pick) for onset in self.onsets],
            self.turned,
            [(np.round(values, 3) + 0.0).tolist() for values in self.signs],
        )


def merged_settings(
    settings: FirstMotion | None,
    model: ModelLike | None = None,
    reverse: Sequence[str] = (),
    **changes: Any,
) -> FirstMotion:
    """The settings, changed by the keywords that were given beside them. Reversals add up."""
    settings = FirstMotion() if settings is None else settings
    if not isinstance(settings, FirstMotion):
        raise CaloiError(f"The settings are {settings!r}. Give a FirstMotion, or none.")
    known = [field.name for field in fields(settings)]
    if unknown := sorted(set(changes) - set(known)):
        raise CaloiError(f"A mechanism has no setting {unknown[0]}. Give {', '.join(known)}.")
    reverse = (*settings.reverse, *FirstMotion(reverse=reverse).reverse)
    model = settings.model if model is None else model
    return replace(settings, model=model, reverse=reverse, **changes)


def _turned(onsets: list[Onset], origin: Origin | None, entries: Sequence[str]) -> list[bool]:
    reversals = [parse_reversal(entry) for entry in entries]
    turned = []
    for pick, _, _ in onsets:
        network, code = station_codes(pick)
        names = [
            prefix + name for prefix in ("", f"{network}.") for name in (station_name(pick), code)
        ]
        time = pick.time or (origin.time if origin is not None else None)
        turned.append(any(r.applies(names, time.date if time else r.first) for r in reversals))
    return turned


def _upside_down(names: list[str]) -> str:
    """They are not turned, since whoever read the signs may have done that already."""
    flags = " ".join(f"--reverse {shlex.quote(name)}" for name in names[:_MOST_FLAGS])
    flags += " and so on" * (len(names) > _MOST_FLAGS)
    return (
        f"The vertical channels at {', '.join(names)} point down, and their signs are taken as "
        f"they stand. Unless the picker has allowed for that, or the list is wrong, "
        f"turn them with {flags} (reverse= in Python)."
    )


def gather(
    event: Event,
    inventory: Inventory | StationIndex | None,
    settings: FirstMotion,
    origin: Origin | None,
    least: int,
) -> Evidence:
    """Collect an event's signs and their rays, or refuse if there are fewer than `least`."""
    require_event(event)
    label = event_label(event)
    if origin is None:
        origin = best_origin(event)
    elif by_id(event.origins, origin.resource_id) is None:
        raise CaloiError(f"{label}: the origin given is not the event's. Append it to its origins.")
    onsets, notes = first_motions(event, origin)
    if len(onsets) < least:
        raise TooFewReadings(
            f"{label}: a mechanism needs the polarity of first P at {least} or more stations, "
            f"and has it at {len(onsets)}. Add polarities. {' '.join(notes)}".strip()
        )
    paths = find_paths(event, origin, inventory, onsets)
    angles = ray_geometry(event, origin, onsets, paths, settings.model)
    names = np.array([station_name(onset.pick) for onset in onsets])
    usable = np.isfinite(paths.azimuth) & np.isfinite(angles.takeoff)
    placed = np.isfinite(paths.azimuth) & np.isfinite(paths.distance_deg)
    for lost, reason in (
        (~usable & ~placed, "their distance and azimuth are not known"),
        (~usable & placed, "the model has no ray to them"),
    ):
        notes += [left_out(names[lost].tolist(), reason)] if lost.any() else []
    if usable.sum() < least:
        remedy = "Locate the event first, or give azimuths and take-off angles."
        if has_epicentre(origin):
            remedy = "Give the stations' positions, and a model that reaches them."
            remedy = " ".join([remedy, *angles.notes])
        raise CaloiError(
            f"{label}: only {usable.sum()} of {len(onsets)} polarities have a known ray, and a "
            f"mechanism needs at least {least}. {remedy}"
        )
    if origin is not None and get_extra(origin, "second_latitude"):
        notes.append("The origin has a second plausible epicentre, which is not allowed for.")
    onsets = [onset for onset, kept in zip(onsets, usable, strict=True) if kept]
    turned = _turned(onsets, origin, settings.reverse)
    if (down := (paths.dip[usable] > _POINTS_DOWN_DEG) & np.logical_not(turned)).any():
        notes.append(_upside_down(names[usable][down].tolist()))
    unclear = np.array([onset.pick.onset in ("emergent", "questionable") for onset in onsets])
    signs = Signs(
        np.where(turned, -1.0, 1.0) * [POLARITIES[onset.pick.polarity] for onset in onsets],
        settings.wrong_fraction * (1 + unclear),
        paths.azimuth[usable],
        angles.trial_takeoffs[:, usable],
        angles.azimuth_error[usable],
        angles.takeoff_error[usable],
    )
    model_name = angles.model.name if angles.model is not None else None
    rays = paths.distance_deg[usable], angles.takeoff[usable], paths.elevation_m[usable]
    return Evidence(
        settings, origin, onsets, turned, signs, *rays, model_name, notes + angles.notes
    )
