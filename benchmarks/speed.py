"""Speed on one core with warm tables, in calls of TauP's get_travel_times for P at a fixed depth.

python benchmarks/speed.py
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import subprocess
import sys
import tempfile
import warnings
from functools import partial

import numpy as np
import obspy
from obspy.geodetics import locations2degrees
from obspy.taup import TauPyModel
from reference import DATA, ROOT
from scipy.optimize import least_squares
from timing import calls, seconds

import obspy_caloi as caloi
from obspy_caloi.location.unpack import extract_readings


def show(name, jobs, repeats=3):
    count, cost = calls(jobs, repeats)
    print(f"{name}: {count:.1f} calls ({1000 * cost:.0f} ms)")


def scipy_over_taup(readings):
    """The locator that a user of ObsPy would write."""
    jb = TauPyModel("jb")

    def residuals(trial):
        distances = locations2degrees(*trial[:2], readings.latitude, readings.longitude)
        times = [jb.get_travel_times(trial[2], d, ["p", "P", "Pdiff"])[0].time for d in distances]
        return readings.time - trial[3] - np.array(times)[readings.station]

    start = [*readings.printed, -135.0]
    return least_squares(residuals, start, x_scale=[0.1, 0.1, 10, 1], diff_step=1e-3, ftol=1e-4)


def python(*arguments, **environment):
    command = [sys.executable, *arguments]
    subprocess.run(command, env=os.environ | environment, check=True, capture_output=True)


def main():
    catalog = caloi.read_bulletin(DATA / "aged" / "faulty.csv")
    inventory = caloi.read_stations(DATA / "aged" / "stations.csv")
    show("robust, mean aged event", [partial(caloi.locate, e, inventory) for e in catalog])

    event = caloi.read_bulletin(obspy.core.util.get_example_file("19670130012028.isf"))[0]
    show("robust, Spitak", [partial(caloi.locate, event)] * 5)

    folder = ROOT / "example_events" / "argentina_1950"
    event = caloi.read_bulletin(folder / "bulletin.csv")[0]
    inventory = caloi.read_stations(folder / "stations.csv")
    job = partial(caloi.locate, event, inventory, "caloi-peronaci")
    show("caloi-peronaci, Argentina", [job] * 20)
    readings = extract_readings(event, inventory)
    show("SciPy over TauP, Argentina", [partial(scipy_over_taup, readings)])

    path = DATA / "isc" / "tunisia_1961_2018.isf"
    ours = seconds(lambda: caloi.read_bulletin(path), 3)
    theirs = seconds(lambda: obspy.read_events(path, "IMS10BULLETIN"), 3)
    print(f"The ISC download is read {theirs / ours:.1f} times as fast as by ObsPy's reader")

    with tempfile.TemporaryDirectory() as cache:
        code = "import obspy_caloi; obspy_caloi.load_model('ak135').rays('P', 30, 10)"
        show("first use of ak135", [partial(python, "-c", code, OBSPY_CALOI_CACHE=cache)], 1)
    base = seconds(lambda: python("-c", "import obspy"), 7)
    for arguments in (("-c", "import obspy_caloi"), ("-m", "obspy_caloi", "--help")):
        ratio = seconds(lambda arguments=arguments: python(*arguments), 7) / base
        print(f"python {' '.join(arguments)}: {ratio:.2f} times import obspy")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()
