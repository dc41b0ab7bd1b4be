"""An event unpacked into the signs and ratios that the solvers take."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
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
from .angles import is_distant, ray_geometry
from .numerics.likelihood import DISTANT_NOISE, NEAR_NOISE, Ratios, Signs
from .numerics.quality import Fit, coverage, score
from .numerics.radiation import POLARITY_KINDS, Directions, kernels, tensors
from .paths import Paths, find_paths
from .polarities import POLARITIES, Onset, station_codes, station_key
from .record import LeftOut
from .reversals import parse_reversal
from .selection import (
    DEPTH_PHASES,
    Selection,
    leave_out,
    left_out_notes,
    pick_number,
    ratio_scale,
    select,
)
from .settings import FirstMotion

# A channel that dips more than this many degrees below the horizontal is a vertical upside down.
_POINTS_DOWN_DEG = 45.0
_MOST_FLAGS = 5
_VERTICAL = ("P", *DEPTH_PHASES)  # the polarities that a reversed vertical instrument turns
# Nearer than this in degrees, pP and sP meet the surface so obliquely that their signs may change.
_NEAREST_DEPTH_PHASE_DEG = 20.0


@dataclass(frozen=True)
class Evidence:
    """The usable observations of one event: first P, then other polarities, then ratios."""

    settings: FirstMotion
    origin: Origin | None
    onsets: list[Onset]
    turned: list[bool]
    """For each polarity, whether it was reversed on request."""
    signs: Signs
    ratios: Ratios | None
    distance_deg: Floats
    azimuth: Floats
    takeoff: Floats
    """From the origin's own depth."""
    elevation_m: Floats
    model_name: str | None
    left_out: list[LeftOut]
    notes: list[str]

    @cached_property
    def stations(self) -> list[tuple[str, str]]:
        """The name and the network of each onset."""
        return [station_key(onset.pick) for onset in self.onsets]

    @cached_property
    def coverage(self) -> float:
        """The share of the focal sphere that the rays sample."""
        return coverage(self.azimuth, self.takeoff)

    @cached_property
    def sign_kernels(self) -> Floats:
        """The `kernels` of the polarities, each times its sign: a product below 0 is a misfit."""
        count = len(self.signs.wave)
        along = kernels(self.signs.wave, self.azimuth[:count], self.takeoff[:count])
        return along * self.signs.polarity[:, None]

    def score(self, couple: Floats) -> Fit:
        """How a pair of planes fits the polarities."""
        return score(self.sign_kernels @ tensors(couple))

    @cached_property
    def fingerprint(self) -> str:
        """Text that differs whenever the result may, and survives a QuakeML round trip."""
        arrays = [*self.signs[:3], *self.signs.rays]
        if self.ratios is not None:
            arrays += [self.ratios.log_ratio, *self.ratios.above, self.ratios.below.takeoff]
        return digest(
            self.origin.resource_id if self.origin is not None else None,
            self.settings.fault_plane,
            self.settings.wrong_fraction,
            self.stations,
            [onset.kind for onset in self.onsets],
            self.turned,
            [(np.round(values, 3) + 0.0).tolist() for values in arrays],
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
    if not (reversals := [parse_reversal(entry) for entry in entries]):
        return [False] * len(onsets)
    turned = []
    for onset in onsets:
        pick = onset.pick
        network, code = station_codes(pick)
        names = [
            prefix + name for prefix in ("", f"{network}.") for name in (station_name(pick), code)
        ]
        time = pick.time or (origin.time if origin is not None else None)
        named = any(r.applies(names, time.date if time else r.first) for r in reversals)
        turned.append(named and onset.kind in _VERTICAL)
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


def _require_enough(label: str, selection: Selection, least: int) -> None:
    signs = sum(onset.kind in POLARITY_KINDS for onset in selection.onsets)
    if len(selection.onsets) < least or not signs:
        others = len(selection.onsets) - signs
        raise TooFewReadings(
            f"{label}: a mechanism needs polarities at {least} or more stations, and has them at "
            f"{signs}{f', with {others} amplitude ratios' * bool(others)}. Add polarities. "
            f"{' '.join(left_out_notes(selection.left_out))}".strip()
        )


def _unusable(onsets: list[Onset], paths: Paths, takeoff: Floats) -> list[str]:
    """Why each onset has no ray that can be used; empty where it has one."""
    placed = np.isfinite(paths.azimuth) & np.isfinite(paths.distance_deg)
    reflected = np.array([onset.kind in DEPTH_PHASES for onset in onsets])
    traced = np.isfinite(paths.azimuth) & np.isfinite(takeoff)
    causes = {
        f"within {_NEAREST_DEPTH_PHASE_DEG:.0f}° the surface need not reflect it with a known sign":
            reflected & (paths.distance_deg < _NEAREST_DEPTH_PHASE_DEG),
        "": traced,
        "the model has no ray to them": placed,
        "their take-off angles are not known, nor their distances": np.isfinite(paths.azimuth),
    }  # fmt: skip
    default = "their distance and azimuth are not known"
    return list(np.select(list(causes.values()), list(causes), default).tolist())


def _signs(
    onsets: list[Onset], turned: list[bool], rays: Directions, settings: FirstMotion
) -> Signs:
    wave, path = np.transpose([POLARITY_KINDS[onset.kind] for onset in onsets])
    read = np.where(turned, -1.0, 1.0) * [POLARITIES[onset.pick.polarity] for onset in onsets]
    unclear = np.array([onset.pick.onset in ("emergent", "questionable") for onset in onsets])
    mixed = np.array([onset.kind not in ("P", "SH") for onset in onsets])
    return Signs(read * path, wave, (1.0 + unclear) * (1 + mixed), rays, settings.wrong_fraction)


def _ratios(onsets: list[Onset], rays: Directions, traced_anew: bool) -> Ratios | None:
    """The wave below the line leaves along the same ray, unless the pick gives its own."""
    if not onsets:
        return None
    logs = np.log10([onset.ratio / ratio_scale(onset) for onset in onsets])
    below = np.array([pick_number(o.pick, "denominator_takeoff") for o in onsets], dtype=float)
    own = (below >= 0) & (below <= 180) & (not traced_anew)
    takeoff = rays.takeoff + np.where(own, below - np.median(rays.takeoff, axis=0), 0)
    return Ratios(logs, [onset.kind for onset in onsets], rays, rays._replace(takeoff=takeoff))


def gather(
    event: Event,
    inventory: Inventory | StationIndex | None,
    settings: FirstMotion,
    origin: Origin | None,
    least: int,
    decisions: Any = None,
) -> Evidence:
    """Collect an event's observations and their rays, or refuse if there are fewer than `least`."""
    require_event(event)
    label = event_label(event)
    if origin is None:
        origin = best_origin(event)
    elif by_id(event.origins, origin.resource_id) is None:
        raise CaloiError(f"{label}: the origin given is not the event's. Append it to its origins.")
    selection = select(event, origin, decisions)
    _require_enough(label, selection, least)
    onsets = selection.onsets
    paths = find_paths(event, origin, inventory, onsets + selection.guides).first(len(onsets))
    angles = ray_geometry(event, origin, onsets, paths, settings.model)
    reasons = _unusable(onsets, paths, angles.takeoff)
    left_out = selection.left_out + [
        leave_out(onset, reason) for onset, reason in zip(onsets, reasons, strict=True) if reason
    ]
    notes = left_out_notes(left_out)
    usable = np.flatnonzero([not reason for reason in reasons])
    count = sum(onsets[index].kind in POLARITY_KINDS for index in usable)
    if len(usable) < least or not count:
        remedy = "Locate the event first, or give azimuths and take-off angles."
        if has_epicentre(origin):
            remedy = "Give the stations' positions, and a model that reaches them."
            remedy = " ".join([remedy, *angles.notes])
        raise CaloiError(
            f"{label}: only {len(usable)} of {len(onsets)} readings have a known ray, and a "
            f"mechanism needs at least {least}, with a polarity among them. {remedy}"
        )
    if origin is not None and get_extra(origin, "second_latitude"):
        notes.append("The origin has a second plausible epicentre, which is not allowed for.")
    onsets = [onsets[index] for index in usable]
    turned = _turned(onsets[:count], origin, settings.reverse)
    down = {
        station_name(onset.pick): None
        for onset, dip, done in zip(onsets, paths.dip[usable], turned, strict=False)
        if dip > _POINTS_DOWN_DEG and onset.kind in _VERTICAL and not done
    }
    notes += [_upside_down(list(down))] if down else []
    noise = np.where(is_distant(paths.distance_deg, angles.takeoff), DISTANT_NOISE, NEAR_NOISE)
    errors = angles.azimuth_error, angles.takeoff_error
    rays = Directions(paths.azimuth, angles.trial_takeoffs, *errors, noise)
    return Evidence(
        settings,
        origin,
        onsets,
        turned,
        _signs(onsets[:count], turned, rays.select(usable[:count]), settings),
        _ratios(onsets[count:], rays.select(usable[count:]), settings.model is not None),
        paths.distance_deg[usable],
        paths.azimuth[usable],
        angles.takeoff[usable],
        paths.elevation_m[usable],
        angles.model.name if angles.model is not None else None,
        left_out,
        notes + angles.notes,
    )
