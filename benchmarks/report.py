"""What the report costs, and how soon a large index opens.

    python benchmarks/report.py [--every 25] [--events 10000]

The pages are those of every 25th event of `japan/`, timed beside locating the same events. The
large index holds made-up events; it is opened in Chromium, where there is one.
"""

import argparse
import sys
import tempfile
import time
import warnings
from pathlib import Path

from reference import DATA

import obspy_caloi as caloi
from obspy_caloi.batch.tally import Tally
from obspy_caloi.report.event_page import event_page
from obspy_caloi.report.index import index_files
from obspy_caloi.report.rows import table

ROOT = Path(__file__).parent.parent
sys.path.append(str(ROOT / "tests" / "support"))
SEARCH = "form.search.value = '1935'; events.filter()"


def cpu_seconds(job, *arguments):
    start = time.process_time()
    job(*arguments)
    return time.process_time() - start


def pages(every, folder):
    events = caloi.read_bulletin(DATA / "japan" / "bulletin.csv").events[::every]
    inventory = caloi.read_stations(DATA / "japan" / "stations.csv")
    caloi.reprocess(events[:2], inventory)
    locating = cpu_seconds(caloi.reprocess, events, inventory) / len(events)
    caloi.write_report(events, folder, inventory)
    once, thrice = (cpu_seconds(caloi.write_report, events * n, folder, inventory) for n in (1, 3))
    page = (thrice - once) / (2 * len(events))
    print(f"a page: {1000 * page:.0f} ms, {page / locating:.2f} times locating its event")
    print(f"the index and its map: {once - page * len(events):.1f} s")


def page_seconds(opened, script):
    """The page's CPU time so far, once the script has run and its result is drawn."""
    opened.execute_async_script(f"{script}; setTimeout(arguments[0], 2000)")
    metrics = opened.execute_cdp_cmd("Performance.getMetrics", {})["metrics"]
    return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")


def large_index(count, folder):
    import browser
    import numpy as np
    from figure_events import archive

    if why := browser.missing():
        print(f"The large index was not opened: {why}.")
        return
    patterns = [event_page(event, None, 0, "e", None, False).entry for event in archive(140)]
    random, entries = np.random.default_rng(1), []
    for number in range(count):
        entry = patterns[number % len(patterns)]
        place = {"latitude": random.uniform(33, 41), "longitude": random.uniform(134, 143)}
        row = entry.mapped._replace(number=number, focus=entry.mapped.focus._replace(**place))
        entries.append(entry._replace(mapped=row))
    index = folder / "index.html"
    index.write_bytes(index_files(entries, Tally(), {}, [], table([], []))["index.html"])
    with browser.chromium() as opened:
        opened.get(index.as_uri())  # The browser's own start is not the page's cost.
        opened.get("about:blank")
        opened.execute_cdp_cmd("Performance.enable", {"timeDomain": "threadTicks"})
        opened.get(index.as_uri())
        spent = [
            page_seconds(opened, script) for script in ("", "events.headings[5].click()", SEARCH)
        ]
    opening, sorting, searching = 1000 * np.diff([0, *spent])
    print(
        f"{count} events, {index.stat().st_size / 1e6:.1f} MB, in ms of the page's CPU time: "
        f"opened {opening:.0f}, sorted {sorting:.0f}, searched {searching:.0f}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--every", type=int, default=25)
    parser.add_argument("--events", type=int, default=10_000)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", caloi.CaloiWarning)
    with tempfile.TemporaryDirectory() as scratch:
        pages(arguments.every, Path(scratch))
        large_index(arguments.events, Path(scratch))
