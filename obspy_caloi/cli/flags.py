"""The flags that several commands share."""

import argparse
import math
from argparse import ArgumentParser
from collections.abc import Callable

from ..io import registry

# Importing `locators` for these would make --help slow. A test holds them equal to its registry.
METHOD_NAMES = ("robust", "radical-axis", "joint-velocity", "caloi-peronaci")
OUTPUT_FILE_FLAGS = ("summary", "write_history", "write_matches", "bibtex")
"""The flags, other than -o, that name a file to write."""
MODEL_HELP = (
    "ak135, iasp91, jb or another TauP model; tuscany-1942; or a file of layers "
    "(depth_km,vp,vs), of printed travel times, or another locating program's model"
)


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)


def number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number")


def size(text: str) -> float:
    try:
        if 0 <= (value := float(text)) < math.inf:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of 0 or more")


def reading_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("where a file leaves something open").add_argument
    own = ", ".join(registry.names("read", "events"))
    add("--format", help=f"of the bulletins: {own} or one of ObsPy's (default: detected)")
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="of dates such as 02/03/1935")
    add("--century", type=int, metavar="1900", help="of two-digit years")
    add("--time-zone", metavar="+01:00", help="of the times as written")
    add("--times", choices=("clock", "after origin"), help="what the times count from")
    add("--short-times", choices=("hm", "ms"), help="what a time of two numbers holds")
    add("--encoding", metavar="NAME", help="of the text, such as cp1250")
    add("--sheet", metavar="NAME", help="of a workbook")


def station_flag(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--stations",
        action="append",
        default=[],
        metavar="FILE",
        help="a station table, the ISC's list, StationXML or another locating program's list; "
        "repeat for more, and the first wins",
    )


def prior_flags(add: Callable[..., object]) -> None:
    add("--fix-depth", type=number, metavar="KM", help="hold the depth; negative above sea level")
    add("--depth-range", type=number, nargs=2, metavar=("MIN", "MAX"), help="bound the depth, km")
    add("--seismicity", metavar="CATALOG", help="known earthquakes, as a prior on place and depth")
    add("--felt", metavar="FILE", help="felt reports: event, place, latitude, longitude, intensity")


def location_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("location").add_argument
    add("--method", choices=METHOD_NAMES, default="robust", help="default: robust")
    prior_flags(add)
    add("--fix-epicentre", type=number, nargs=2, metavar=("LAT", "LON"), help="hold the epicentre")
    add("--fix-time", metavar="ISO", help="hold the origin time, such as 1950-08-14T22:51:24")
    add(
        "--prior-epicentre",
        type=number,
        nargs=3,
        metavar=("LAT", "LON", "KM"),
        help="an epicentre known from elsewhere, and its standard error",
    )
    add("--history", metavar="FILE.csv", help="a station history, from relocate --write-history")
    add("--k", type=size, metavar="KM_PER_S", help="distance per second of S-P (default: 8.2)")
    add("--pairing", choices=("all", "reference", "consecutive"), help="radical-axis: which pairs")


def decisions_flag(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--decisions",
        metavar="FILE.csv",
        help="reject or trust readings, or give their phase, clock or uncertainty",
    )


def mechanism_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("first motion").add_argument
    add(
        "--reverse",
        action="append",
        default=[],
        metavar="STATION",
        help="reverse a station's polarities; STATION@1950-01-01..1952-06-30 only on those days",
    )
    add("--fault-plane", metavar="STRIKE[/DIP]", help="say which nodal plane is the fault")


def batch_flags(parser: ArgumentParser, model: bool = True) -> None:
    add = parser.add_argument
    add("bulletins", nargs="+", metavar="BULLETIN", help="a table, ISF, QuakeML or the like")
    station_flag(parser)
    add(
        "-o",
        "--output",
        metavar="OUT.xml",
        help="write QuakeML, or what the suffix names: .isf, .geojson, .meca and others; "
        "an interrupted run resumes",
    )
    if model:
        add("--model", metavar="NAME|FILE", help=MODEL_HELP)
    add("--report", metavar="DIR", help="write pages with figures")
    add("--summary", metavar="FILE.csv", help="write a table with one row for each event")
    worker_flags(parser)


def worker_flags(parser: ArgumentParser) -> None:
    workers = parser.add_mutually_exclusive_group().add_argument
    workers("--jobs", type=count, default=1, metavar="N", help="processes (default: 1)")
    workers("--scheduler", metavar="ADDRESS", help="work on a Dask cluster")


Declare = Callable[[str, str, str], ArgumentParser]
"""Adds a command, given its name, the "module.function" of `cli` that runs it, and its help."""
