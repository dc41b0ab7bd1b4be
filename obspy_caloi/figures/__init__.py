"""Figures, drawn from what an Event holds.

Each function returns a Matplotlib figure and opens no window. It draws into `axes` where one is
given, and raises `NothingToDraw` where the event lacks what the figure shows.
"""

from .canvas import NothingToDraw
from .construction import radical_axes, wadati_diagram
from .epicentres import catalog_map, epicentre_map
from .marcelli import marcelli_emergence_angles, marcelli_travel_times
from .sphere import byerly_diagram, focal_sphere
from .times import residuals, travel_time_curves
from .world import first_motion_map

__all__ = [
    "NothingToDraw",
    "byerly_diagram",
    "catalog_map",
    "epicentre_map",
    "first_motion_map",
    "focal_sphere",
    "marcelli_emergence_angles",
    "marcelli_travel_times",
    "radical_axes",
    "residuals",
    "travel_time_curves",
    "wadati_diagram",
]
