"""The values that the package stores in `extra`, beyond QuakeML's own fields."""

from typing import Any

from obspy.core.util import AttribDict

NAMESPACE = "urn:obspy-caloi:1"
NAMESPACE_MAP = {"caloi": NAMESPACE}

# Values of the extra "nominal_time". A pick marked NO_TIME, or an origin, has a time only because
# QuakeML demands one. Among the INTERVAL picks of one station the differences are measured.
NO_TIME = "no time"
INTERVAL = "interval"


def set_extra(target: Any, **values: object) -> None:
    """Store values in `extra` as text, which is how they come back from QuakeML; skip None."""
    for key, value in values.items():
        if value is not None:
            if "extra" not in target.__dict__:
                target.extra = AttribDict()
            target.extra[key] = {"value": str(value), "namespace": NAMESPACE}


def get_extra(source: Any, key: str) -> str | None:
    """One of this package's values from `extra`, or None."""
    extra = source.__dict__.get("extra", {})
    # This is asked of every pick, and an AttribDict answers ten times slower than its own dict.
    item = (extra.__dict__ if isinstance(extra, AttribDict) else extra or {}).get(key)
    if item is None or item.get("namespace") != NAMESPACE:
        return None
    value = item["value"]
    return "" if value is None else str(value)


def get_number(source: Any, key: str) -> float | None:
    """One of this package's numbers from `extra`, or None."""
    text = get_extra(source, key)
    return float(text) if text else None


def nominal_time(pick_or_origin: Any) -> str | None:
    """`NO_TIME` or `INTERVAL` where the time is no measurement, otherwise None."""
    return get_extra(pick_or_origin, "nominal_time")


def station_name(pick: Any) -> str:
    """The station of a pick as the bulletin wrote it."""
    code = pick.waveform_id.station_code if pick.waveform_id else None
    return get_extra(pick, "station_name") or code or "(no station)"
