"""Whether rounding decides anything: foci that move by half their stated standard error.

python benchmarks/rounding.py [SCENES]

Each scene is solved as it is, with one time of each event changed by a millisecond, and with the
matrix kernels of an older processor.
"""

import json
import os
import subprocess
import sys
import warnings

import numpy as np
from scenes import draw, make

import obspy_caloi as caloi

MOST_EVENTS = 12


def foci(count, change_s):
    """By method, for each event: latitude, longitude and depth, and their standard errors."""
    found = {"locate": [], "relocate": []}
    for scene in map(draw, range(1000, 1000 + count)):
        events, inventory, _ = make(scene._replace(events=min(scene.events, MOST_EVENTS)))
        for event in events:
            event.picks[0].time += change_s
        alone = caloi.reprocess(events.copy(), inventory, model=scene.model)
        together = caloi.relocate(events, inventory, model=scene.model).outcomes
        for rows, outcomes in zip(found.values(), (alone, together), strict=True):
            for origin in (outcome.origin for outcome in outcomes):
                keys = ("latitude", "longitude", "depth") if origin else ()
                row = [[origin[key], origin[f"{key}_errors"].uncertainty] for key in keys]
                rows.append(row or [[0, 0]] * 3)
    return found


if __name__ == "__main__":
    warnings.simplefilter("ignore", caloi.CaloiWarning)
    count = sys.argv[1] if sys.argv[1:] else "30"
    if sys.argv[2:]:
        sys.exit(print(json.dumps(foci(int(count), 0.0))))
    older = os.environ | {"OPENBLAS_CORETYPE": "Nehalem"}
    plain = foci(int(count), 0.0)
    for title, other in (
        ("a millisecond", foci(int(count), 0.001)),
        (
            "Nehalem",
            json.loads(subprocess.check_output([sys.executable, __file__, count, "1"], env=older)),
        ),
    ):
        for method, rows in plain.items():
            before, after = np.array(rows), np.array(other[method])
            moved = (np.abs(after - before)[..., 0] > before[..., 1] / 2).any(axis=1)
            print(f"{title}, {method}: {moved.sum()} of {len(moved)} moved")
