"""Every use of a name that ObsPy does not promise to keep.

tests/io/test_objects.py fails when ObsPy changes one, and when a module uses one of its own accord.
`objects` also assumes that an event's object is its `__dict__`, which the same tests check.
"""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any
from weakref import WeakKeyDictionary

from lxml import etree
from obspy import UTCDateTime
from obspy.core.event import QuantityError, ResourceIdentifier
from obspy.core.event.resourceid import _ResourceKey
from obspy.core.util import AttribDict
from obspy.core.util.base import ENTRY_POINTS
from obspy.core.util.misc import buffered_load_entry_point
from obspy.io.quakeml.core import Pickler

_NO_ERRORS = vars(QuantityError())
_EPOCH = datetime(1970, 1, 1)
# A part of the ids that ObsPy writes as they are.
_PLAIN_ID = re.compile(r"smi:local/[A-Za-z0-9][A-Za-z0-9/._~-]*")
_WITH_ERRORS = ("horizontal_slowness", "backazimuth", "takeoff_angle")


def _tags(keys: str) -> dict[str, str]:
    """The elements of attributes, in ObsPy's order."""
    camel = (re.sub("_(id|.)", lambda found: found[1].upper(), key) for key in keys.split())
    return dict(zip(keys.split(), camel, strict=True))


_OF_A_PICK = _tags(
    "filter_id method_id horizontal_slowness backazimuth slowness_method_id onset phase_hint "
    "polarity evaluation_mode evaluation_status"
)
_OF_AN_ARRIVAL = _tags(
    "time_correction azimuth distance takeoff_angle time_residual horizontal_slowness_residual "
    "backazimuth_residual time_weight horizontal_slowness_weight backazimuth_weight earth_model_id"
)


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


def id_within(text: str, event: Any, owner: Any = None) -> ResourceIdentifier:
    """An id that resolves within an event, and is bound to its `owner` if that is given.

    It is what the constructor and `set_referred_object` make, in a third of their time, which
    was a third of all reading.
    """
    key, parent = _ResourceKey.get_resource_key(text), _ResourceKey.get_resource_key(id(event))
    made = ResourceIdentifier.__new__(ResourceIdentifier)
    vars(made).update(fixed=True, id=text, _resource_key__=key, _parent_key__=parent)
    if owner is not None:
        made._object_id = id(owner)
        binding = id(owner), text
        if (scope := ResourceIdentifier._parent_id_tree.get(parent)) is None:
            scope = ResourceIdentifier._parent_id_tree[parent] = WeakKeyDictionary()
        scope[key] = binding
        ResourceIdentifier._id_object_map[binding] = owner
        ResourceIdentifier._id_order.setdefault(key, []).append(binding)
    return made


def id_like(own: ResourceIdentifier) -> ResourceIdentifier:
    """A reference to the owner of an id that `id_within` made, within the same event."""
    made, state = ResourceIdentifier.__new__(ResourceIdentifier), vars(own)
    vars(made).update(
        {key: state[key] for key in ("fixed", "id", "_resource_key__", "_parent_key__")}
    )
    return made


class QuickPickler(Pickler):
    """ObsPy's writer, byte for byte, with short cuts for empty fields, ids, times and extras.

    Every pick from a table has extras, and ObsPy takes as long for them as for the pick.
    """

    def _id(self, obj: Any) -> str:
        text = vars(obj).get("id") if type(obj) is ResourceIdentifier else None
        return text if text and _PLAIN_ID.fullmatch(text) else super()._id(obj)

    def _str(
        self, value: Any, root: Any, tag: str, always_create: bool = False, attrib: Any = None
    ) -> None:
        if value is None and not always_create:
            return
        if type(value) is str or type(value) is float:
            etree.SubElement(root, tag, attrib).text = str(value)
        elif type(value) is ResourceIdentifier:
            etree.SubElement(root, tag, attrib).text = self._id(value)
        else:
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

    def _pick(self, pick: Any) -> Any:
        element = etree.Element("pick", publicID=self._id(pick.resource_id))
        self._value(pick.time, pick.time_errors, element, "time", True)
        self._waveform_id(pick.waveform_id, element, True)
        return self._filled(element, pick, _OF_A_PICK)

    def _arrival(self, arrival: Any) -> Any:
        element = etree.Element("arrival", publicID=self._id(arrival.resource_id))
        self._str(arrival.pick_id, element, "pickID", True)
        self._str(arrival.phase, element, "phase", True)
        return self._filled(element, arrival, _OF_AN_ARRIVAL)

    def _filled(self, element: Any, item: Any, tags: dict[str, str]) -> Any:
        state = vars(item)
        for key, tag in tags.items():
            if (value := state[key]) is None:
                continue
            if key in _WITH_ERRORS:
                self._value(value, state[f"{key}_errors"], element, tag)
            else:
                self._str(value, element, tag)
        self._comments(state["comments"], element)
        self._creation_info(state["creation_info"], element)
        self._extra(item, element)
        return element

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
