"""Count what a bulletin table cannot hold of an event.

Of each kind of object, the attributes that have a column are listed. Any other that is set counts
as lost, so that nothing has to be remembered for the warning to be true.
"""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import Any

from obspy.core.event import Amplitude, Arrival, Event, Magnitude, Origin, Pick

from ...events.extras import NORDIC_WEIGHT
from ...events.lookup import best_magnitude
from .kept import SOURCE_EXTRAS

# Ids and links are made anew, and comments and extras are counted apart.
_HELD = {
    Event: "event_type event_type_certainty event_descriptions origins magnitudes picks amplitudes "
    "station_magnitudes focal_mechanisms preferred_origin_id preferred_magnitude_id "
    "preferred_focal_mechanism_id",
    Origin: "time latitude longitude depth depth_type arrivals creation_info origin_uncertainty",
    Magnitude: "mag magnitude_type origin_id creation_info",
    Pick: "time time_errors waveform_id phase_hint onset polarity evaluation_mode "
    "evaluation_status backazimuth backazimuth_errors horizontal_slowness "
    "horizontal_slowness_errors",
    Arrival: "pick_id phase distance azimuth takeoff_angle takeoff_angle_errors time_weight",
    Amplitude: "generic_amplitude unit type period pick_id waveform_id magnitude_hint "
    "evaluation_status",
}
# These say how a value was found, and are not worth a word each.
_DETAILS = {
    *("method_id", "earth_model_id", "origin_type", "evaluation_mode", "category"),
    *("station_count", "azimuthal_gap", "station_magnitude_contributions"),
}
_HELD_EXTRAS = {
    *(NORDIC_WEIGHT, *SOURCE_EXTRAS, "label", "station_name", "nominal_time", "unsorted"),
    *("azimuth_uncertainty", "quantity", "unit_as_written"),
    *("origin_time", "origin_depth_km", "origin_author"),
}


@cache
def _not_held(kind: type) -> list[tuple[str, str]]:
    """Each attribute that has no column, with its words."""
    held = {"resource_id", "comments", *_HELD[kind].split()}
    return [(name, _words(kind, name)) for name in vars(kind()) if name not in held]


def _words(kind: type, name: str) -> str:
    if name == "time_residual":
        return "residuals"
    if name == "quality" or name.endswith("_errors"):
        name = "errors"
    elif name in _DETAILS:
        name = "details"
    name = {"creation_info": "authors"}.get(name, name).removesuffix("_id").replace("_", " ")
    return f"{name} of {kind.__name__.lower()}s"


def _is_set(value: Any) -> bool:
    if isinstance(value, list):
        return bool(value)
    state = getattr(value, "__dict__", None)  # errors and credits may be there, and empty
    return state is None or any(item is not None for item in state.values())


def left_out(
    event: Event, origin: Origin | None, written: dict[str, Any], amplitudes: list[Amplitude]
) -> Counter[str]:
    """What is lost beside this origin, these amplitudes and the event's `written` cells."""
    magnitude = best_magnitude(event) if "magnitude" in written else None
    ellipse = None if origin is None else origin.origin_uncertainty
    lost = Counter(
        {
            "rejected origins" if origin is None else "further origins": len(event.origins)
            - (origin is not None),
            "error ellipses": int(bool(ellipse and ellipse.max_horizontal_uncertainty)),
            "depth types": int(
                origin is not None and origin.depth_type not in (None, "operator assigned")
            ),
            "amplitudes that are not ground motion in a known unit": len(event.amplitudes)
            - len(amplitudes),
            "further magnitudes": len(event.magnitudes) - (magnitude is not None),
            "station magnitudes": len(event.station_magnitudes),
            "mechanisms": len(event.focal_mechanisms),
            "descriptions": len(event.event_descriptions) - bool(written["region"]),
        }
    )
    parts: dict[type, Sequence[Any]] = {
        Event: [event],
        Origin: [] if origin is None else [origin],
        Magnitude: [] if magnitude is None else [magnitude],
        Pick: event.picks,
        Arrival: [] if origin is None else origin.arrivals,
        Amplitude: amplitudes,
    }
    for kind, items in parts.items():
        for state in map(vars, items):
            found = {
                words
                for name, words in _not_held(kind)
                if (value := state.get(name)) is not None and _is_set(value)
            }
            if found:
                lost.update(found)
            if state["comments"]:
                lost["comments"] += len(state["comments"])
            if kind is not Pick and state.get("extra"):  # a pick's have columns of their own
                lost["extras"] += len(state["extra"].keys() - _HELD_EXTRAS)
    return lost
