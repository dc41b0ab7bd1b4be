"""Pack Natural Earth's coasts, lakes and borders for the maps.

    npm pack world-atlas@2.0.2
    micromamba create -p data -c conda-forge --no-deps cartopy_offlinedata=0.25.0
    python tools/pack_coastlines.py world-atlas-2.0.2.tgz data

The coasts come from world-atlas, which has joined them across the date line. The second argument
is any folder that holds Natural Earth's shapefiles of lakes and of land boundaries.

Each scale becomes one file, on the TopoJSON's own grid. For the shores, which are closed rings, and
for the borders, `*_steps` holds the first point of each line and then its differences, which
compress well, and `*_lengths` the number of points in each line.
"""

import json
import sys
import tarfile
from collections import Counter
from pathlib import Path

import numpy as np
import shapely
from cartopy.io.shapereader import Reader

TARGET = Path(__file__).parent.parent / "obspy_caloi" / "figures" / "coastlines"
# How far a lake's shore or a border may move, in degrees, to save points.
TOLERANCE_DEG = {"110m": 0.1, "50m": 0.02, "10m": 0.004}


def coasts(topology):
    """Closed rings of grid points, chained from the arcs that have land on one side only."""
    (land,) = topology["objects"]["land"]["geometries"]
    rings = (ring for polygon in land["arcs"] for ring in polygon)
    uses = Counter(index if index >= 0 else ~index for ring in rings for index in ring)
    arcs = [np.cumsum(topology["arcs"][i], axis=0).tolist() for i in sorted(uses) if uses[i] % 2]
    while arcs:
        ring = arcs.pop(0)
        while ring[-1] != ring[0]:
            arc = arcs.pop(next(i for i, a in enumerate(arcs) if ring[-1] in (a[0], a[-1])))
            ring += (arc if arc[0] == ring[-1] else arc[::-1])[1:]
        yield np.array(ring)


def shapes(folder, scale, layer):
    (path,) = Path(folder).rglob(f"ne_{scale}_{layer}.shp")
    records = (r for r in Reader(path).records() if r.attributes.get("TYPE") != "Water Indicator")
    return [shapely.make_valid(r.geometry) for r in records if r.geometry is not None]


def on_grid(lines, scale, transform):
    for line in shapely.get_parts(shapely.simplify(lines, TOLERANCE_DEG[scale])):
        points = (shapely.get_coordinates(line) - transform["translate"]) / transform["scale"]
        yield np.rint(points).astype(int)


def packed(name, lines):
    steps = [np.diff(line, axis=0, prepend=0) for line in lines]
    return {
        f"{name}_steps": np.concatenate(steps).T.astype(np.int32, order="C"),
        f"{name}_lengths": np.array([len(line) for line in lines], dtype=np.int32),
    }


def main(archive, folder):
    TARGET.mkdir(exist_ok=True)
    with tarfile.open(archive) as package:
        for scale in TOLERANCE_DEG:
            topology = json.load(package.extractfile(f"package/land-{scale}.json"))
            transform = topology["transform"]
            # Lakes that touch are united, lest their common shore be drawn.
            water = shapely.get_parts(shapely.union_all(shapes(folder, scale, "lakes")))
            lakes = on_grid(shapely.get_rings(water), scale, transform)
            borders = on_grid(
                shapes(folder, scale, "admin_0_boundary_lines_land"), scale, transform
            )
            np.savez_compressed(
                TARGET / f"{scale}.npz",
                **packed("shores", [*coasts(topology), *lakes]),
                **packed("borders", [line for line in borders if len(line) > 1]),
                **transform,
            )
        licence = package.extractfile("package/LICENSE").read().decode()
    credit = (
        "Lakes and borders from Natural Earth (public domain), simplified.\n\n"
        "Coastlines from Natural Earth 4.1.0 (public domain), as quantised in world-atlas 2.0.2,\n"
        "whose licence follows.\n\n"
    )
    (TARGET / "LICENSE").write_text(credit + licence)


if __name__ == "__main__":
    main(*sys.argv[1:])
