"""How the commands grow with the input, and what a second process gains. Needs a Unix.

python benchmarks/scale.py [jobs] [locate] [convert]
"""

import filecmp
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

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


def repeated(folder, readings):
    """The aged bulletins again and again under new names, to about so many readings."""
    header, *lines = (AGED / "faulty.csv").read_text().splitlines()
    path = folder / f"{readings}.csv"
    with path.open("w") as stream:
        print(header, file=stream)
        for copy in range(round(readings / len(lines))):
            stream.writelines(f"c{copy}-{line}\n" for line in lines)
    return path


def growth(folder, sizes, *command):
    small, large = (run(*command, repeated(folder, n), "-o", folder / "out.xml") for n in sizes)
    print(
        f"{command[0]}, {sizes[0]} to {sizes[1]} readings: "
        f"{large[0] / small[0]:.1f} times the time ({large[0]:.0f} s), "
        f"{large[1] / small[1]:.2f} times the memory ({large[1]:.0f} MB)"
    )


def jobs(folder):
    command = ("locate", AGED / "faulty.csv", "--stations", AGED / "stations.csv")
    run("traveltimes")
    laps = [
        [run(*command, "--jobs", n, "-o", folder / f"{n}.xml")[0] for n in (1, 2)] for _ in range(5)
    ]
    one, two = map(min, zip(*laps, strict=True))
    same = filecmp.cmp(folder / "1.xml", folder / "2.xml", shallow=False)
    print(f"--jobs 2: {one / two:.2f} times as fast as one ({one:.1f} s); identical files: {same}")


def locate(folder):
    growth(folder, (5_000, 50_000), "locate", "--stations", AGED / "stations.csv")


def convert(folder):
    growth(folder, (100_000, 1_000_000), "convert")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (jobs, locate, convert)}
    with tempfile.TemporaryDirectory() as scratch:
        for wanted in sys.argv[1:] or parts:
            parts[wanted](Path(scratch))
