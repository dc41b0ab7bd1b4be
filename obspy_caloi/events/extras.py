"""The values that the package stores in `extra`, beyond QuakeML's own fields."""

from typing import Any

from obspy.core.event import Pick
from obspy.core.util import AttribDict

NAMESPACE = "urn:obspy-caloi:1"
NAMESPACE_MAP = {"caloi": NAMESPACE}

# Values of the extra "nominal_time". A pick marked NO_TIME, or an origin, has a time only because
# QuakeML demands one. Among the INTERVAL picks of one station the differences are measured.
NO_TIME = "no time"
INTERVAL = "interval"

# ObsPy's NORDIC writer takes it that a pick with any `extra` has this key, and fails otherwise.
# So a pick's extras include it, empty, which means no weight code and survives QuakeML.
NORDIC_WEIGHT = "nordic_pick_weight"
_NO_WEIGHT = {"value": "", "namespace": NAMESPACE, "type": "attribute"}


class PickExtra(AttribDict):
    """The extras of a pick from a file, which stay as they are and yet suit the NORDIC writer."""

    def get(self, key: str, default: Any = None) -> Any:
        """The item of a key, or the default."""
        return vars(self).get(key, dict(_NO_WEIGHT) if key == NORDIC_WEIGHT else default)


def attributes(items: dict[str, Any], kind: Any = AttribDict) -> AttribDict:
    """An AttribDict of items that need no conversion, in a tenth of its constructor's time."""
    made = kind.__new__(kind)
    vars(made).update(items)
    return made


def set_extra(target: Any, **values: object) -> None:
    """Store values in `extra` as text, which is how they come back from QuakeML; skip None.

    Parameters
    ----------
    target : Event, Origin, Pick or another of ObsPy's event objects
    **values
        By their keys.

    Examples
    --------
    >>> pick = Pick()
    >>> set_extra(pick, page=12)
    >>> pick.extra.page.value
    '12'
    """
    items = {
        key: attributes({"value": str(value), "namespace": NAMESPACE})
        for key, value in values.items()
        if value is not None
    }
    if not items:
        return
    if vars(target).get("extra") is None:
        vars(target)["extra"] = attributes({})
    extra = vars(target.extra) if isinstance(target.extra, AttribDict) else target.extra
    extra.update(items)
    if type(target) is Pick and NORDIC_WEIGHT not in extra:
        extra[NORDIC_WEIGHT] = attributes(_NO_WEIGHT)


def get_extra(source: Any, key: str) -> str | None:
    """One of this package's values from `extra`, or None.

    Parameters
    ----------
    source : Event, Origin, Pick or another of ObsPy's event objects
    key : str

    Returns
    -------
    str or None
        The same before and after a round trip through QuakeML.

    Examples
    --------
    >>> pick = Pick()
    >>> set_extra(pick, page=12)
    >>> get_extra(pick, "page"), get_extra(pick, "line")
    ('12', None)
    """
    extra = source.__dict__.get("extra", {})
    # This is asked of every pick, and an AttribDict answers ten times slower than its own dict.
    item = (extra.__dict__ if isinstance(extra, AttribDict) else extra or {}).get(key)
    if item is None or item.get("namespace") != NAMESPACE:
        return None
    value = item["value"]
    return "" if value is None else str(value)


def get_number(source: Any, key: str) -> float | None:
    """One of this package's numbers from `extra`, or None.

    Parameters
    ----------
    source : Event, Origin, Pick or another of ObsPy's event objects
    key : str

    Returns
    -------
    float or None

    Examples
    --------
    >>> pick = Pick()
    >>> set_extra(pick, page=12)
    >>> get_number(pick, "page")
    12.0
    """
    text = get_extra(source, key)
    return float(text) if text else None


def nominal_time(pick_or_origin: Any) -> str | None:
    """`NO_TIME` or `INTERVAL` where the time is no measurement, otherwise None.

    Parameters
    ----------
    pick_or_origin : Pick or Origin

    Returns
    -------
    str or None

    Examples
    --------
    >>> from obspy_caloi import load_example
    >>> nominal_time(load_example("radicofani_1940")[0][0].picks[0])
    'interval'
    """
    return get_extra(pick_or_origin, "nominal_time")


def station_name(pick: Any) -> str:
    """The station of a pick as the bulletin wrote it.

    Parameters
    ----------
    pick : obspy.core.event.Pick

    Returns
    -------
    str
        A place name in full, where QuakeML's code of eight letters cannot hold it.

    Examples
    --------
    >>> from obspy_caloi import load_example
    >>> event = load_example("argentina_1950")[0][0]
    >>> "Santa Lucia" in map(station_name, event.picks)
    True
    """
    code = pick.waveform_id.station_code if pick.waveform_id else None
    return get_extra(pick, "station_name") or code or "(no station)"
