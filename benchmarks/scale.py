"""How the commands grow with the input, and what a second process gains. Needs a Unix.

python benchmarks/scale.py [jobs] [locate] [convert] [quakeml] [constructors]
"""

import filecmp
import gc
import re
import subprocess
import sys
import tempfile
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
from reference import DATA

AGED = DATA / "aged"
# A process inherits its parent's peak memory, so a small one stands between.
WATCH = """
import resource, subprocess, sys
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(status, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def run(*arguments):
    """Seconds, and the peak memory in MB."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "obspy_caloi", *map(str, arguments)]
    status, peak = map(
        int, subprocess.check_output([sys.executable, "-c", WATCH, *command]).split()
    )
    assert status in (0, 1), command
    return time.perf_counter() - start, peak / (2**20 if sys.platform == "darwin" else 2**10)


def table(readings):
    """The aged bulletins again and again under new names, to about so many readings."""
    header, *lines = (AGED / "faulty.csv").read_text().splitlines()
    yield header
    for copy in range(round(readings / len(lines))):
        yield from (f"c{copy}-{line}" for line in lines)


def isf(readings):
    yield "DATA_TYPE BULLETIN IMS1.0:short"
    for event in range(readings // 25):
        yield f"Event {event} Somewhere"
        yield "1935/01/31 13:00:00.00               47.7000    9.1000"
        for number in range(25):
            yield f"S{number:<4}  10.05 353.4 P        13:{number:02}:{event % 60:02}.5     0.8"
    yield "STOP"


def growth(folder, lines, readings, *command):
    costs = []
    for count in (readings // 10, readings):
        with open(folder / "input", "w") as stream:
            stream.writelines(f"{line}\n" for line in lines(count))
        costs.append(run(*command, folder / "input", "-o", folder / "out.xml"))
    (short, small), (long, large) = costs
    print(
        f"{command[0]}, {lines.__name__}, {readings:,} readings against a tenth: "
        f"{long / short:.1f} times the time ({long:.0f} s), "
        f"{large / small:.2f} times the memory ({large:.0f} MB)"
    )


def jobs(folder):
    command = ("locate", AGED / "faulty.csv", "--stations", AGED / "stations.csv")
    run("traveltimes")

    def solve(jobs, name):
        return run(*command, "--jobs", jobs, "-o", folder / name)[0]

    def side_by_side():
        """Two whole runs at once show how much of a second core the machine really gives."""
        with ThreadPoolExecutor(2) as pool:
            return max(pool.map(solve, (1, 1), ("a.xml", "b.xml")))

    laps = [(solve(1, "1.xml"), solve(2, "2.xml"), side_by_side()) for _ in range(7)]
    one, two, pair = np.transpose(laps)
    same = filecmp.cmp(folder / "1.xml", folder / "2.xml", shallow=False)
    for name, gain in (("--jobs 2", one / two), ("two separate runs", 2 * one / pair)):
        print(f"{name}: median {np.median(gain):.2f} times one job, of {np.sort(gain).round(2)}")
    print(f"identical files: {same}")


def locate(folder):
    growth(folder, table, 50_000, "locate", "--stations", AGED / "stations.csv")


def cpu_seconds(*jobs, repeats=3):
    """The least processor time of each job. They take turns, so that all meet the same machine."""
    laps = []
    for job in jobs * repeats:
        gc.collect()
        start = time.process_time()
        job()
        laps.append(time.process_time() - start)
    return np.reshape(laps, (repeats, -1)).min(axis=0)


def foreign_quakeml(readings):
    """A modern workflow's catalogue again and again, every object with an id of its own."""
    text = (DATA / "apollo_bay" / "picks.xml").read_text()
    start, end = text.index("<event "), text.rindex("</event>") + len("</event>")
    yield text[:start]
    for copy in range(round(readings / text.count("<pick "))):
        yield re.sub(r"(smi:[^/]+/)", rf"\g<1>{copy}/", text[start:end])
    yield text[end:]


def quakeml(folder):
    import obspy

    import obspy_caloi as caloi

    growth(folder, foreign_quakeml, 75_000, "convert")
    warnings.simplefilter("ignore")
    bulletin = caloi.read_bulletin(DATA / "isc" / "tunisia_1961_2018.isf")
    caloi.io.write_events(bulletin[:150], folder / "isc.xml")
    del bulletin
    for path in (DATA / "apollo_bay" / "picks.xml", folder / "isc.xml"):
        readers = (obspy.read_events, caloi.read_bulletin)
        theirs, ours = cpu_seconds(*(partial(read, path) for read in readers))
        print(f"{path.name}: {theirs / ours:.1f} times as fast as ObsPy ({ours:.2f} s)")


def constructors(folder):
    """What the shortcut in io/objects.py gains in reading a bulletin."""
    import obspy_caloi as caloi
    from obspy_caloi.io import objects

    def read():
        caloi.read_bulletin(DATA / "isc" / "tunisia_1961_2018.isf")

    def constructed(kind, **values):
        return kind(
            **values, **{"force_resource_id": False} if "resource_id" in kind.defaults else {}
        )

    def by_constructor():
        with mock.patch.object(objects, "plain", constructed):
            read()

    warnings.simplefilter("ignore")
    slow, quick = cpu_seconds(by_constructor, read)
    print(f"ISF: {slow / quick:.1f} times as fast as with ObsPy's constructors ({quick:.2f} s)")


def convert(folder):
    for lines in (table, isf):
        growth(folder, lines, 1_000_000, "convert")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (jobs, locate, convert, quakeml, constructors)}
    with tempfile.TemporaryDirectory() as scratch:
        for wanted in sys.argv[1:] or parts:
            parts[wanted](Path(scratch))
