"""Speed and memory of the readers, as ratios within one run.

python benchmarks/reading.py [--readings N]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import obspy

from obspy_caloi import io
from obspy_caloi.stations import place_picks

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("OBSPY_CALOI_DATA", ROOT.parent / "shared" / "data"))
READINGS_PER_EVENT = 25
CONVERT = """
import os, resource, sys, time
from obspy_caloi import io
start = time.process_time()
with open(os.devnull, "wb") as output:
    io.write_quakeml(output, map(io.event_xml, io.iter_events(sys.argv[1])))
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(time.process_time() - start, peak / (1e6 if sys.platform == "darwin" else 1e3))
"""


def seconds(job, repeats=3):
    """The least processor time that a job takes."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return min(times)


def table_lines(events):
    yield "event,date,station,phase,time"
    for event in range(events):
        for number in range(READINGS_PER_EVENT):
            yield f"e{event},1935-01-31,S{number},P,13:{number:02}:{event % 60:02}.5"


def isf_lines(events):
    yield "DATA_TYPE BULLETIN IMS1.0:short"
    for event in range(events):
        yield f"Event {event} Somewhere"
        yield "1935/01/31 13:00:00.00               47.7000    9.1000"
        for number in range(READINGS_PER_EVENT):
            yield f"S{number:<4}  10.05 353.4 P        13:{number:02}:{event % 60:02}.5     0.8"
    yield "STOP"


def convert(lines):
    """Seconds and peak megabytes of a conversion to QuakeML in a process of its own."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "bulletin")
        with path.open("w") as stream:
            stream.writelines(line + "\n" for line in lines)
        result = subprocess.run(
            [sys.executable, "-c", CONVERT, path], stdout=subprocess.PIPE, check=True
        )
    return tuple(map(float, result.stdout.split()))


def report_scaling(readings):
    events = readings // READINGS_PER_EVENT
    for name, lines in (("table", table_lines), ("ISF", isf_lines)):
        (short, small), (long, large) = convert(lines(events // 10)), convert(lines(events))
        print(
            f"{name}, ten times the readings: {long / short:.1f} times the time, "
            f"{large / small:.2f} times the memory ({large:.0f} MB for {readings:,})"
        )


def report_isf():
    path = DATA / "isc" / "tunisia_1961_2018.isf"
    ours = seconds(lambda: io.read_bulletin(path))
    theirs = seconds(lambda: obspy.read_events(path, "IMS10BULLETIN"))
    print(f"ISC download: read {theirs / ours:.1f} times as fast as by ObsPy's reader")


def report_placement():
    folder = ROOT / "example_events" / "argentina_1950"
    (event,) = io.read_bulletin(folder / "bulletin.csv")
    lists = folder / "stations.csv", DATA / "isc" / "isc_stalist"
    unit = seconds(lambda: io.event_xml(event), 20)
    for name, stations in (
        ("an index of 30,000 stations", io.load_stations(*lists)),
        ("an Inventory of 54", io.read_stations(lists[0])),
        ("an Inventory of 30,000", io.read_stations(*lists)),
    ):
        cost = seconds(lambda stations=stations: place_picks(event, stations), 20)
        print(
            f"placing 54 picks with {name}: {cost / unit:.2f} of writing them ({cost * 1e3:.2f} ms)"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--readings", type=int, default=100_000)
    readings = parser.parse_args().readings
    warnings.simplefilter("ignore")
    # First, because a child's peak memory starts from its parent's.
    report_scaling(readings)
    if DATA.is_dir():
        report_isf()
        report_placement()
    else:
        print("reference data not found: set OBSPY_CALOI_DATA for the other figures")


if __name__ == "__main__":
    main()
