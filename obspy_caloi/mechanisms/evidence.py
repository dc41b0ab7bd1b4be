"""An event unpacked into the signs that the solvers take."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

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
from .polarities import POLARITIES, Onset, first_motions, left_out, station_codes
from .reversals import parse_reversal
from .settings import FirstMotion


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
    settings: FirstMotion | None, model: ModelLike | None, reverse: Sequence[str]
) -> FirstMotion:
    """The settings, with a model and reversals that were given beside them."""
    if settings is None:
        return FirstMotion(model, reverse)
    if not isinstance(settings, FirstMotion):
        raise CaloiError(f"The settings are {settings!r}. Give a FirstMotion, or none.")
    reverse = (*settings.reverse, *FirstMotion(reverse=reverse).reverse)
    return replace(settings, model=settings.model if model is None else model, reverse=reverse)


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
    angles = ray_geometry(event, origin, inventory, onsets, settings.model)
    names = np.array([station_name(onset.pick) for onset in onsets])
    usable = np.isfinite(angles.azimuth) & np.isfinite(angles.takeoff)
    placed = np.isfinite(angles.azimuth) & np.isfinite(angles.distance_deg)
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
    unclear = np.array([onset.pick.onset in ("emergent", "questionable") for onset in onsets])
    signs = Signs(
        np.where(turned, -1.0, 1.0) * [POLARITIES[onset.pick.polarity] for onset in onsets],
        settings.wrong_fraction * (1 + unclear),
        angles.azimuth[usable],
        angles.trial_takeoffs[:, usable],
        angles.azimuth_error[usable],
        angles.takeoff_error[usable],
    )
    model_name = angles.model.name if angles.model is not None else None
    rays = angles.distance_deg[usable], angles.takeoff[usable]
    return Evidence(
        settings, origin, onsets, turned, signs, *rays, model_name, notes + angles.notes
    )
