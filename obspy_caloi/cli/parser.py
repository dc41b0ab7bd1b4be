"""The commands and their flags."""

import argparse
import math
from argparse import ArgumentParser
from typing import Any

from ..version import __version__

_MODEL = (
    "ak135, iasp91, jb or another TauP model; tuscany-1942; or a file of layers "
    "(depth_km,vp,vs) or of printed travel times"
)
_EXIT = (
    "Exit status: 0, all done; 1, the output was written, but some events could not be solved; "
    "2, bad usage or unreadable input, and nothing was written."
)


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)


def _size(text: str) -> float:
    try:
        if 0 <= (value := float(text)) < math.inf:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of 0 or more")


def _reading_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("where a file leaves something open").add_argument
    add("--format", help="of the bulletins: CALOI, CALOI_ISF or one of ObsPy's (default: detected)")
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="of dates such as 02/03/1935")
    add("--century", type=int, metavar="1900", help="of two-digit years")
    add("--time-zone", metavar="+01:00", help="of the times as written")
    add("--times", choices=("clock", "after origin"), help="what the times count from")
    add("--short-times", choices=("hm", "ms"), help="what a time of two numbers holds")
    add("--encoding", metavar="NAME", help="of the text, such as cp1250")
    add("--sheet", metavar="NAME", help="of a workbook")


def _station_flag(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--stations",
        action="append",
        default=[],
        metavar="FILE",
        help="a station table, the ISC's list, or StationXML; repeat for more, and the first wins",
    )


def _location_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("location").add_argument
    add(
        "--method",
        choices=("robust", "radical-axis", "joint-velocity", "caloi-peronaci"),
        default="robust",
        help="default: robust",
    )
    add("--fix-depth", type=_size, metavar="KM", help="hold the depth")
    add("--k", type=_size, metavar="KM_PER_S", help="distance per second of S-P (default: 8.2)")
    add("--pairing", choices=("all", "reference", "consecutive"), help="of radical-axis")


def _mechanism_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("first motion").add_argument
    add(
        "--reverse",
        action="append",
        default=[],
        metavar="STATION",
        help="turn a station's signs; STATION@1950-01-01..1952-06-30 only between those days",
    )
    add("--fault-plane", metavar="STRIKE[/DIP]", help="say which nodal plane is the fault")


def _batch_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("bulletins", nargs="+", metavar="BULLETIN", help="a table, ISF, QuakeML or the like")
    _station_flag(parser)
    add("-o", "--output", metavar="OUT.xml", help="write QuakeML; an interrupted run resumes")
    add("--model", metavar="NAME|FILE", help=_MODEL)
    add("--report", metavar="DIR", help="write pages with figures")
    add("--summary", metavar="FILE.csv", help="write one row an event")
    workers = parser.add_mutually_exclusive_group().add_argument
    workers("--jobs", type=_count, default=1, metavar="N", help="processes (default: 1)")
    workers("--scheduler", metavar="ADDRESS", help="solve on a Dask cluster")


def build_parser() -> ArgumentParser:
    """Each command's `handler` names the module and function that run it."""
    parser = ArgumentParser(
        prog="obspy-caloi",
        description="Turn earthquake bulletins, above all historical ones, into QuakeML.",
        epilog=_EXIT,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, handler: str, text: str) -> ArgumentParser:
        sub = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        sub.set_defaults(handler=handler)
        return sub

    for name, text, groups in (
        ("reprocess", "locate, then find a mechanism", (_location_flags, _mechanism_flags)),
        ("locate", "locate each event", (_location_flags,)),
        ("mechanism", "find a mechanism from each event's polarities", (_mechanism_flags,)),
    ):
        sub = command(name, "solving.run", text)
        for flags in (_batch_flags, *groups, _reading_flags):
            flags(sub)

    sub = command("convert", "files.convert", "write QuakeML, StationXML or our tables")
    sub.add_argument("inputs", nargs="+", metavar="INPUT", help="bulletins, or station lists")
    sub.add_argument("-o", "--output", required=True, metavar="OUTPUT")
    sub.add_argument(
        "--to",
        metavar="FORMAT",
        help="QUAKEML, STATIONXML, CALOI or another of ObsPy's (default: CALOI for .csv, else XML)",
    )
    _reading_flags(sub)

    sub = command("report", "files.report", "write pages with figures for a catalogue")
    sub.add_argument("catalog", metavar="CATALOG")
    _station_flag(sub)
    sub.add_argument("-o", "--output", required=True, metavar="DIR")
    _reading_flags(sub)

    add = command("traveltimes", "tables.run", "print a model's travel times").add_argument
    add("--model", default="ak135", metavar="NAME|FILE", help=_MODEL)
    many: dict[str, Any] = {"nargs": "+", "action": "extend"}
    add("--depth", type=_size, metavar="KM", help="of the focus (default: 10)", **many)
    add("--distance", type=_size, metavar="DEG", help="in degrees", **many)
    add("--distance-km", type=_size, metavar="KM", help="in kilometres", **many)
    add("--phase", metavar="NAME", help="default: P and S, and PKPdf if there is one", **many)

    sub = command("examples", "files.examples", "copy the example events out")
    sub.add_argument("directory", metavar="DIR")
    return parser
