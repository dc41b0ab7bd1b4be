"""The shortcut past ObsPy's constructors assumes that an object is its __dict__ and no more."""

import pytest
from obspy.core import event as bed
from obspy.core.util import AttribDict
from same_objects import content

from obspy_caloi.events.extras import NAMESPACE, attributes
from obspy_caloi.io import objects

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
