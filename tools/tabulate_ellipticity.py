"""Write the package's table of ellipticity coefficients, with EllipticiPy and ak135.

EllipticiPy traces each ray, which takes longer than a whole location may. The coefficients are
smooth and hardly depend on the model, so one coarse table serves for all. Run from the checkout:

    python tools/tabulate_ellipticity.py [--missing]

With --missing, only the phases that the table lacks are computed.
"""

import sys

import numpy as np
from ellipticipy.tools import ellipticity_coefficients
from obspy.taup import TauPyModel

from obspy_caloi.traveltimes import ellipticity
from obspy_caloi.traveltimes.tabulate import CORE_BRANCHES, TAUP_NAMES


def main() -> None:
    taup = TauPyModel("ak135")
    distances, depths = ellipticity.DISTANCES_DEG, ellipticity.DEPTHS_KM
    names = TAUP_NAMES | {name: (name[:-2],) for name in CORE_BRANCHES}
    tables = dict(np.load(ellipticity.TABLE_PATH)) if "--missing" in sys.argv else {}
    for phase, parts in names.items():
        if phase in tables:
            continue
        table = np.full((3, len(depths), len(distances)), np.nan)
        for row, depth in enumerate(depths):
            for column, distance in enumerate(np.clip(distances, 0.01, 179.9)):
                rays = taup.get_ray_paths(max(depth, 1.0), distance, parts)
                # Head waves are never first in ak135, and EllipticiPy does not handle them.
                rays = [r for r in rays if r.purist_distance <= 180 and r.name[-1] != "n"]
                if rays and phase.endswith(("ab", "bc")):
                    rays.sort(key=lambda ray: ray.ray_param, reverse=phase.endswith("ab"))
                if rays:
                    table[:, row, column] = ellipticity_coefficients(rays[:1])[0]
            for series in table[:, row]:
                known = np.isfinite(series)
                series[:] = np.interp(distances, distances[known], series[known])
        tables[phase] = np.round(1000 * table).astype(np.int16)
    np.savez_compressed(ellipticity.TABLE_PATH, **tables)


if __name__ == "__main__":
    main()
