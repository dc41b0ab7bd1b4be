"""What locate, relocate and associate cost, beside an earlier commit in the same run. Needs the git
history.

python benchmarks/released.py [COMMIT] [ROUNDS]
"""

import os
import subprocess
import sys
import tempfile

import numpy as np
from reference import DATA, ROOT

JOBS = (
    ("locate", "japan/bulletin.csv", "japan", 6),
    ("locate", "aged/faulty.csv", "aged", 4),
    ("locate", "wells/bulletin.csv", "wells", 1),
    ("relocate", "japan/bulletin.csv", "japan", 8),
    ("relocate", "calaveras/bulletin.csv", "calaveras", 5),
    ("associate", "unsorted/japan/readings.csv", "japan", 1),
    ("associate", "unsorted/aged/readings.csv", "aged", 1),
)
"""The function, its input, the folder of its stations, and the step between the events."""
TIMING = """
import sys, time, warnings
import obspy_caloi as caloi
warnings.simplefilter("ignore")
events = caloi.read_bulletin(sys.argv[2])[:: int(sys.argv[4])]
stations = caloi.load_stations(sys.argv[3])
example, inventory = caloi.load_example("made_up_archive")
caloi.relocate(example[:3], inventory)  # Loads the tables and the libraries.
start = time.process_time()
if sys.argv[1] == "locate":
    for event in events:
        try:
            caloi.locate(event, stations)
        except caloi.CaloiError:
            pass
else:
    getattr(caloi, sys.argv[1])(events, stations)
print(time.process_time() - start)
"""


def seconds(trees, function, bulletin, folder, step):
    """Of CPU time, with the package of each tree. They run at once, and so under the same load."""
    files = DATA / bulletin, DATA / folder / "stations.csv"
    command = [sys.executable, "-c", TIMING, function, *files, str(step)]
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    runs = [
        subprocess.Popen(command, cwd=t, env=environment, stdout=subprocess.PIPE) for t in trees
    ]
    return [float(run.communicate()[0]) for run in runs]


if __name__ == "__main__":
    commit = sys.argv[1] if sys.argv[1:] else "c0ed85e"
    rounds = int(sys.argv[2]) if sys.argv[2:] else 3
    with tempfile.TemporaryDirectory() as earlier:
        packed = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "x"], input=packed, cwd=earlier, check=True)
        for job in JOBS:
            then, now = np.transpose([seconds((earlier, ROOT), *job) for _ in range(rounds)])
            print(
                f"{job[0]} {job[1]}: {np.median(now):.1f} s, {np.median(now / then):.2f} times "
                f"{commit} ({(now / then).min():.2f} to {(now / then).max():.2f})",
                flush=True,
            )
