"""Turn earthquake bulletins, above all historical ones, into QuakeML.

>>> import obspy_caloi as caloi
>>> catalog, inventory = caloi.load_example("lake_constance_1935")
>>> caloi.reprocess(catalog, inventory)
<1 outcome: 1 solved>
>>> frame = caloi.to_dataframe(catalog)  # or catalog.write("out.xml", format="QUAKEML")

ObsPy imports this package whenever it detects a file's format, so each name is loaded on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .core.errors import CaloiError, CaloiWarning, ReadError, TooFewReadings
from .version import __version__

if TYPE_CHECKING:
    from .association import associate
    from .batch import Outcome, reprocess
    from .catalogues import homogenise, merge
    from .diagnostics import evaluate, jackknife
    from .example_data import load_example
    from .gazetteer import find_stations
    from .history import StationHistory, read_history
    from .io import iter_events, load_stations, read_bulletin, read_stations
    from .location import locate, solve
    from .locators import CaloiPeronaci, JointVelocity, RadicalAxis, Robust
    from .magnitudes import estimate_magnitudes
    from .mechanisms import FirstMotion, focal_mechanism, published_mechanism, suspect_stations
    from .notebook import to_dataframe
    from .provenance import methods
    from .relocation import relocate
    from .report import write_report
    from .traveltimes import load_model
    from .worksheets import worksheet

__all__ = [
    "CaloiError",
    "CaloiPeronaci",
    "CaloiWarning",
    "FirstMotion",
    "JointVelocity",
    "Outcome",
    "RadicalAxis",
    "ReadError",
    "Robust",
    "StationHistory",
    "TooFewReadings",
    "__version__",
    "associate",
    "estimate_magnitudes",
    "evaluate",
    "find_stations",
    "focal_mechanism",
    "homogenise",
    "iter_events",
    "jackknife",
    "load_example",
    "load_model",
    "load_stations",
    "locate",
    "merge",
    "methods",
    "published_mechanism",
    "read_bulletin",
    "read_history",
    "read_stations",
    "relocate",
    "reprocess",
    "solve",
    "suspect_stations",
    "to_dataframe",
    "worksheet",
    "write_report",
]

_HOMES = {
    "association": ("associate",),
    "batch": ("Outcome", "reprocess"),
    "catalogues": ("homogenise", "merge"),
    "diagnostics": ("evaluate", "jackknife"),
    "example_data": ("load_example",),
    "gazetteer": ("find_stations",),
    "history": ("StationHistory", "read_history"),
    "io": ("iter_events", "load_stations", "read_bulletin", "read_stations"),
    "location": ("locate", "solve"),
    "locators": ("CaloiPeronaci", "JointVelocity", "RadicalAxis", "Robust"),
    "magnitudes": ("estimate_magnitudes",),
    "mechanisms": ("FirstMotion", "focal_mechanism", "published_mechanism", "suspect_stations"),
    "notebook": ("to_dataframe",),
    "provenance": ("methods",),
    "relocation": ("relocate",),
    "report": ("write_report",),
    "traveltimes": ("load_model",),
    "worksheets": ("worksheet",),
}
_MODULES = ("byerly", "conventions", "figures", "geodesy", "stations", *_HOMES)


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f".{name}", __name__)
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*__all__, *_MODULES})
