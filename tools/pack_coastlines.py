"""Pack Natural Earth's coastlines for the maps.

    npm pack world-atlas@2.0.2
    python tools/pack_coastlines.py world-atlas-2.0.2.tgz

Each scale becomes a file of the TopoJSON's own quantised steps, which compress well: `steps` holds
the first point of each line and then its differences, and `lengths` the points in each line.
"""

import json
import sys
import tarfile
from collections import Counter
from pathlib import Path

import numpy as np

TARGET = Path(__file__).parent.parent / "obspy_caloi" / "figures" / "coastlines"


def shore_arcs(topology):
    """The arcs with land on one side only."""
    (land,) = topology["objects"]["land"]["geometries"]
    rings = (ring for polygon in land["arcs"] for ring in polygon)
    uses = Counter(index if index >= 0 else ~index for ring in rings for index in ring)
    return [topology["arcs"][index] for index in sorted(uses) if uses[index] % 2]


def main(archive):
    TARGET.mkdir(exist_ok=True)
    with tarfile.open(archive) as package:
        for scale in ("110m", "50m", "10m"):
            topology = json.load(package.extractfile(f"package/land-{scale}.json"))
            arcs = shore_arcs(topology)
            np.savez_compressed(
                TARGET / f"{scale}.npz",
                steps=np.concatenate(arcs).T.astype(np.int32, order="C"),
                lengths=np.array([len(arc) for arc in arcs], dtype=np.int32),
                **topology["transform"],
            )
        licence = package.extractfile("package/LICENSE").read().decode()
    credit = (
        "Coastlines from Natural Earth 4.1.0 (public domain), as quantised in world-atlas 2.0.2,\n"
        "whose licence follows.\n\n"
    )
    (TARGET / "LICENSE").write_text(credit + licence)


if __name__ == "__main__":
    main(*sys.argv[1:])
