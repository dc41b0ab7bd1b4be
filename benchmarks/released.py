"""What locating an event costs, beside an earlier commit in the same run. Needs the git history.

python benchmarks/released.py [COMMIT]
"""

import os
import subprocess
import sys
import tempfile

import numpy as np
from reference import DATA, ROOT

ROUNDS = 5
SETS = {"japan": ("bulletin.csv", 4), "aged": ("faulty.csv", 2), "wells": ("bulletin.csv", 1)}
"""The file of each set, and the step between the events that are timed."""
TIMING = """
import contextlib, sys, time, warnings
import obspy_caloi as caloi
warnings.simplefilter("ignore")
events = caloi.read_bulletin(sys.argv[1]).events[:: int(sys.argv[3])]
stations = caloi.load_stations(sys.argv[2])
for some in (events[:3], events):
    start = time.process_time()
    for event in some:
        with contextlib.suppress(caloi.CaloiError):
            caloi.locate(event, stations)
print(1000 * (time.process_time() - start) / len(events))
"""


def milliseconds(tree, name):
    """Of CPU time an event, with the package of one tree. A refusal counts as an event."""
    bulletin, step = SETS[name]
    files = DATA / name / bulletin, DATA / name / "stations.csv"
    command = [sys.executable, "-c", TIMING, *files, str(step)]
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return float(subprocess.check_output(command, cwd=tree, env=environment))


if __name__ == "__main__":
    commit = sys.argv[1] if sys.argv[1:] else "cdbe5d4"
    with tempfile.TemporaryDirectory() as earlier:
        packed = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "x"], input=packed, cwd=earlier, check=True)
        for name in SETS:
            laps = [[milliseconds(tree, name) for tree in (earlier, ROOT)] for _ in range(ROUNDS)]
            then, now = np.transpose(laps)
            print(
                f"{name}: {np.median(now):.0f} ms, {np.median(now / then):.2f} times {commit} "
                f"({(now / then).min():.2f} to {(now / then).max():.2f})"
            )
