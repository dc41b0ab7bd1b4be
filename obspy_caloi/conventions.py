"""What the package stores in QuakeML beyond its standard fields, and how it is found again.

These are the public names of `events`, for users' scripts.
"""

from .core.digest import digest
from .events.authorship import AUTHOR, ID_PREFIX, comment, creation_info, method_id, method_name
from .events.directions import direction_uses
from .events.extras import (
    INTERVAL,
    NAMESPACE,
    NAMESPACE_MAP,
    NO_TIME,
    get_extra,
    get_number,
    nominal_time,
    set_extra,
    station_name,
)
from .events.felt import felt_reports
from .events.lookup import (
    best_origin,
    bulletin_origin,
    by_id,
    each_event,
    event_label,
    has_epicentre,
    require_event,
)
from .events.results import add_result

__all__ = [
    "AUTHOR",
    "ID_PREFIX",
    "INTERVAL",
    "NAMESPACE",
    "NAMESPACE_MAP",
    "NO_TIME",
    "add_result",
    "best_origin",
    "bulletin_origin",
    "by_id",
    "comment",
    "creation_info",
    "digest",
    "direction_uses",
    "each_event",
    "event_label",
    "felt_reports",
    "get_extra",
    "get_number",
    "has_epicentre",
    "method_id",
    "method_name",
    "nominal_time",
    "require_event",
    "set_extra",
    "station_name",
]
