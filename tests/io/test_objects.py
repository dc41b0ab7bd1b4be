"""The shortcut past ObsPy's constructors assumes that an object is its __dict__ and no more."""

import gc
import re
from inspect import signature
from io import StringIO
from pathlib import Path

import pytest
from obspy.core import event as bed
from obspy.core.util import AttribDict, get_example_file
from obspy.io.quakeml.core import Pickler
from same_objects import content

from obspy_caloi import ReadError, read_bulletin
from obspy_caloi.events.extras import NAMESPACE, attributes, set_extra
from obspy_caloi.io import objects, obspy_internals

KINDS = [k for k in vars(bed).values() if isinstance(k, type) and issubclass(k, AttribDict)]


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_the_shortcut_gives_what_the_constructor_gives(kind):
    keywords = {"force_resource_id": False} if "resource_id" in kind.defaults else {}
    built, first, second = kind(**keywords), objects.plain(kind), objects.plain(kind)
    assert content(first) == content(built)
    assert [type(value) for value in first.values()] == [type(value) for value in built.values()]
    assert not any(getattr(base, "__slots__", ()) for base in kind.__mro__)
    assert all(value is None or value is not second[key] for key, value in first.items())


def test_an_extra_is_what_the_constructor_gives():
    item = {"value": "1", "namespace": NAMESPACE}
    assert vars(attributes(item)) == vars(AttribDict(item))


def test_a_picks_extra_is_what_set_extra_gives():
    pick = bed.Pick()
    set_extra(pick, page="12")
    first, second = (objects.pick_extra({"page": "12"}) for _ in range(2))
    assert content(first) == content(pick.extra)
    assert all(item is not second[key] for key, item in first.items())


@pytest.mark.parametrize("enabled", [True, False])
def test_reading_leaves_the_garbage_collector_as_it_was(enabled):
    (gc.enable if enabled else gc.disable)()
    try:
        with pytest.raises(ReadError):
            read_bulletin(StringIO("station,phase,time\nZUR,Pg,1935-01-31T12:99:45\n"))
        assert gc.isenabled() == enabled
    finally:
        gc.enable()


def test_obspys_private_names_are_as_we_take_them():
    assert obspy_internals.declared_types(bed.Pick)["phase_hint"] is str
    assert "arrivals" in obspy_internals.list_names(bed.Origin)
    assert "NDK" in obspy_internals.plugin_names("event")
    claims = obspy_internals.plugin_function("event", "NDK", "isFormat")
    assert claims(get_example_file("C200604092050A.ndk"))
    for method in ("_id", "_str", "_value", "_pick", "_arrival", "_extra"):
        ours, theirs = (getattr(kind, method) for kind in (obspy_internals.QuickPickler, Pickler))
        assert len(signature(ours).parameters) == len(signature(theirs).parameters)
    catalog = read_bulletin(get_example_file("19670130012028.isf"))
    for item in (catalog[0].picks[0], catalog[0].preferred_origin().arrivals[0]):
        for key, kind in obspy_internals.declared_types(type(item)).items():
            if item[key] is None and kind in (float, bed.ResourceIdentifier):
                setattr(item, key, "1.5")
    ours, theirs = (
        kind(nsmap={"c": NAMESPACE}) for kind in (obspy_internals.QuickPickler, Pickler)
    )
    assert ours.dumps(catalog) == theirs.dumps(catalog)


def test_a_quick_id_is_what_obspy_makes():
    events = [bed.Event(), bed.Event()]
    picks = [bed.Pick(), bed.Pick()]
    ours = obspy_internals.id_within("smi:local/twice", events[0], picks[0])
    theirs = bed.ResourceIdentifier("smi:local/twice")
    theirs.set_referred_object(picks[1], warn=False, parent=events[1])
    assert vars(ours).keys() == vars(theirs).keys()
    assert ours == theirs and ours.get_referred_object() is picks[0]
    assert vars(obspy_internals.id_like(ours)) == vars(
        obspy_internals.id_within(ours.id, events[0])
    )
    for event, pick in zip(events, picks, strict=True):
        assert obspy_internals.id_within(ours.id, event).get_referred_object() is pick
        assert bed.ResourceIdentifier(ours.id, parent=event).get_referred_object() is pick


def test_no_other_module_uses_them():
    home = Path(obspy_internals.__file__)
    private = r"_property_dict|\._containers|ENTRY_POINTS|\bPickler\b|from obspy\S* import.*\b_\w"
    paths = set(home.parents[1].rglob("*.py")) - {home}
    assert not [path.name for path in paths if re.search(private, path.read_text("utf-8"))]
