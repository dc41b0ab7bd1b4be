"""Figures, drawn from what an Event holds.

In: events, and station lists where the events do not place their stations. Out: Matplotlib figures.
It may import every stage but `report` and `cli`.

Each function returns a figure, which a notebook shows and which opens no window. It draws into `ax`
where that is given, and raises `NothingToDraw` where the event lacks what the figure shows.
`save_for_journal` lays any of them out again for print.

Most figures are first a `chart.Chart`, which is plain data. `plot` draws that with Matplotlib, and
the report draws the same chart as SVG.
"""

from .canvas import NothingToDraw
from .catalog import catalog_map
from .construction import radical_axes, wadati_diagram
from .epicentres import epicentre_map, likelihood_map
from .journal import save_for_journal
from .magnitudes import frequency_magnitude, station_magnitudes
from .marcelli import marcelli_emergence_angles, marcelli_travel_times
from .misfits import residuals
from .sections import depth_section, time_line
from .sphere import byerly_diagram, focal_sphere
from .stations import station_residuals
from .times import reduced_travel_times, travel_time_curves
from .world import first_motion_map

__all__ = [
    "NothingToDraw",
    "byerly_diagram",
    "catalog_map",
    "depth_section",
    "epicentre_map",
    "first_motion_map",
    "focal_sphere",
    "frequency_magnitude",
    "likelihood_map",
    "marcelli_emergence_angles",
    "marcelli_travel_times",
    "radical_axes",
    "reduced_travel_times",
    "residuals",
    "save_for_journal",
    "station_magnitudes",
    "station_residuals",
    "time_line",
    "travel_time_curves",
    "wadati_diagram",
]
