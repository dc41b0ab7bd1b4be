"""The travel-time curves that an origin was located with."""

import re

import numpy as np
from obspy.core.event import Origin

from ..core.arrays import Floats
from ..core.errors import CaloiError
from ..events.extras import get_extra, get_number
from ..geodesy import KM_PER_DEGREE
from ..locators.intervals import POISSON_VP_VS
from ..mechanisms.angles import origin_model
from ..traveltimes import ModelLike, PrintedTables, TauPModel, TravelTimeModel, load_model
from .canvas import chosen_origin, short, true_minus
from .survey import Survey

_FADED_AT_REACHES = 1.5
"""`robust` fades a local model into the distant one between one reach and this many."""


def _distant_model(origin: Origin, earth: TravelTimeModel) -> tuple[TravelTimeModel, float] | None:
    """The global model that eked the origin's own out, and the reach of the latter in km."""
    settings = get_extra(origin, "settings") or ""
    found = re.search(r"distant_model=(.+?), local_reach_km=([^,]+)", settings)
    if found is None or isinstance(earth, TauPModel):
        return None
    try:
        return load_model(found[1]), np.inf if isinstance(earth, PrintedTables) else float(found[2])
    except CaloiError:  # The distant model was a file, which is not at hand.
        return None


def _height_km(survey: Survey) -> float:
    """The median of the sensors' elevations. Only a station list gives them."""
    return float(np.median([site.elevation_m for site in survey.sites.values()] or [0])) / 1000


def model_curves(
    survey: Survey, model: ModelLike | None, phases: set[str], distances_deg: Floats
) -> tuple[str, dict[str, Floats]]:
    """What the curves are of, and the seconds of each phase to the stations' median height."""
    origin = chosen_origin(survey.event, survey.origin)
    depth, k, height = (origin.depth or 0.0) / 1000, get_number(origin, "k"), _height_km(survey)
    if model is None and k and not get_extra(origin, "model"):
        ratio = get_number(origin, "vp_vs") or POISSON_VP_VS
        p_time = np.hypot(distances_deg * KM_PER_DEGREE, depth) / (k * (ratio - 1))
        source = f"Straight rays, k = {k:.2f} km/s and Vp/Vs = {ratio:.2f}"
        return source, {"Pg": p_time, "Sg": p_time * ratio}
    earth, notes = origin_model(origin) if model is None else (load_model(model), [])
    names = phases | {"P"} | ({"PKPdf"} if phases & {"PKP", "PKPbc", "PKPab"} else set())
    names |= {"S"} if any(phase.startswith("S") for phase in phases) else set()
    source = " ".join([*notes, f"Model {short(earth.name)}"])
    curves = {name: earth.rays(name, distances_deg, depth, height).time for name in sorted(names)}
    if model is None and (found := _distant_model(origin, earth)):
        distant, reach_km = found
        reaches = distances_deg * KM_PER_DEGREE / reach_km
        if reaches.max() > 1 or np.isnan(curves["P"]).any():
            source += f" and, beyond its reach, {distant.name}"
        uncovered = (reaches > 1) | np.isnan(curves["P"])
        for name, own in curves.items():
            far = distant.rays(name, distances_deg, depth, height).time
            # Between the two, neither model alone is what was used, so the curve has a gap.
            fading = (reaches > 1) & (reaches < _FADED_AT_REACHES) & np.isfinite(own)
            times = np.where(uncovered | (name not in earth.phases), far, own)
            curves[name] = np.where(fading, np.nan, times)
    if height or depth < 0:
        source += true_minus(f", stations at {1000 * height:.0f} m")
    return source, curves


def focus_words(origin: Origin) -> str:
    """The depth that the curves are for, and what keeps it from being a result."""
    status = "unresolved" if origin.depth is None else get_extra(origin, "depth_status")
    aside = f" ({status})" if status in ("fixed", "unresolved") else ""
    km = (origin.depth or 0.0) / 1000
    return true_minus(f"focus at {km:.{0 if abs(km) >= 10 else 1}f} km{aside}")
