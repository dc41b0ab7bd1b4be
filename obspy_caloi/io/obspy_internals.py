"""Every use of a name that ObsPy does not promise to keep.

tests/io/test_objects.py fails when ObsPy changes one, and when a module uses one of its own accord.
`objects` also assumes that an event's object is its `__dict__`, which the same tests check.
"""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from lxml import etree
from obspy import UTCDateTime
from obspy.core.event import QuantityError
from obspy.core.util import AttribDict
from obspy.core.util.base import ENTRY_POINTS
from obspy.core.util.misc import buffered_load_entry_point
from obspy.io.quakeml.core import Pickler

_NO_ERRORS = vars(QuantityError())
_EPOCH = datetime(1970, 1, 1)


def declared_types(kind: Any) -> dict[str, Any]:
    """The type of each attribute of an event's class, but for its lists; or nothing."""
    return getattr(kind, "_property_dict", {})


def list_names(kind: Any) -> list[str] | None:
    """The attributes of an event's class that are lists. None for other classes."""
    return getattr(kind, "_containers", None)


def plugin_names(group: str) -> list[str]:
    """The formats of a group such as "event" or "inventory_write", in the order of detection."""
    return list(ENTRY_POINTS[group])


def plugin_function(group: str, name: str, function: str) -> Callable[..., Any]:
    """A format's "isFormat" or "readFormat"."""
    distribution = ENTRY_POINTS[group][name].dist.name
    return buffered_load_entry_point(distribution, f"obspy.plugin.{group}.{name}", function)


class QuickPickler(Pickler):
    """ObsPy's writer, byte for byte, with short cuts for empty fields, times and extras of text.

    Every pick from a table has extras, and ObsPy takes as long for them as for the pick.
    """

    def _str(
        self, value: Any, root: Any, tag: str, always_create: bool = False, attrib: Any = None
    ) -> None:
        if type(value) is str:
            etree.SubElement(root, tag, attrib).text = value
        elif value is not None or always_create:
            super()._str(value, root, tag, always_create, attrib)

    def _value(
        self, quantity: Any, error: Any, element: Any, tag: str, always_create: bool = False
    ) -> None:
        if quantity is None and not always_create:
            return
        # Nearly every time of a pick has no errors, and nanoseconds that are whole microseconds.
        if type(quantity) is UTCDateTime and (error is None or vars(error) == _NO_ERRORS):
            microseconds, rest = divmod(quantity.ns, 1000)
            if not rest and quantity.precision == 6:
                moment = _EPOCH + timedelta(microseconds=microseconds)
                value = etree.SubElement(etree.SubElement(element, tag), "value")
                value.text = moment.isoformat(timespec="microseconds") + "Z"
                return
        super()._value(quantity, error, element, tag, always_create)

    def _extra(self, obj: Any, element: Any) -> None:
        extra = vars(obj).get("extra")
        if extra is None:
            return
        for key, item in (vars(extra) if isinstance(extra, AttribDict) else extra).items():
            fields = vars(item) if isinstance(item, AttribDict) else item
            value, kind = fields["value"], fields.get("type", "element")
            if type(value) is not str or "attrib" in fields or kind not in ("element", "attribute"):
                self._custom({key: item}, element)
                continue
            self.ns_set.add(fields["namespace"])
            tag = f"{{{fields['namespace']}}}{key}"
            if kind == "element":
                etree.SubElement(element, tag).text = value
            else:
                element.set(tag, value)
