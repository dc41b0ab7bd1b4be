"""How the commands grow with the input, and what a second process gains. Needs a Unix.

python benchmarks/scale.py [jobs] [locate] [convert]
"""

import filecmp
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from reference import DATA

AGED = DATA / "aged"


def run(*arguments):
    """Seconds, and the peak memory in MB."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "obspy_caloi", *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode in (0, 1), command
    return time.perf_counter() - start, usage.ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )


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


def convert(folder):
    for lines in (table, isf):
        growth(folder, lines, 1_000_000, "convert")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (jobs, locate, convert)}
    with tempfile.TemporaryDirectory() as scratch:
        for wanted in sys.argv[1:] or parts:
            parts[wanted](Path(scratch))
