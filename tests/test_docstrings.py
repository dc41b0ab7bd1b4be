"""`help()` is enough to use every public function and class."""

import inspect
import pkgutil
import re
from importlib import import_module

import pytest
from public_surface import RELEASED_MODULES, parameters, public_names

import obspy_caloi

# The stages that users import, besides those of the first release.
STAGES = ["association", "history", "magnitudes", "notebook", "relocation"]
PRESENT = {module.name for module in pkgutil.iter_modules(obspy_caloi.__path__)}
MODULES = RELEASED_MODULES + [f"obspy_caloi.{stage}" for stage in STAGES if stage in PRESENT]


def lacks(value):
    """What the docstring of a function or class leaves out."""
    text = value.__doc__ or ""
    names = (word.lstrip("*").partition("=")[0] for word in parameters(value))
    missing = [name for name in names if name and not re.search(rf"\b{name}\b", text)]
    runs = any(">>>" in line and "+SKIP" not in line for line in text.splitlines())
    return missing + ["an example"] * (not runs)


@pytest.mark.parametrize("module_name", MODULES)
def test_each_public_name_describes_its_parameters_and_shows_an_example(module_name):
    module = import_module(module_name)
    names = getattr(module, "__all__", None) or public_names(module)
    values = {name: getattr(module, name) for name in names}
    wanting = {
        f"{value.__module__}.{name}": lacks(value)
        for name, value in values.items()
        if (inspect.isfunction(value) or inspect.isclass(value)) and lacks(value)
    }
    assert not wanting
