"""The flags of worksheet."""

from .. import flags

PLACE = 45
# Importing `worksheets` for these would make --help slow. A test holds them equal to its own.
METHOD_NAMES = (*flags.METHOD_NAMES[1:], "byerly")


def declare(command: flags.Declare) -> None:
    """Add to the parser."""
    sub = command("worksheet", "worksheet.run", "print a paper's computation, step by step")
    add = sub.add_argument
    add("bulletin", metavar="BULLETIN", help="a table, ISF, QuakeML or the like")
    flags.station_flag(sub)
    add("--method", choices=METHOD_NAMES, required=True)
    add("--event", metavar="LABEL", help="only this event of the bulletin")
    add("--printed", metavar="FILE.csv", help="a paper's own values, to set beside ours")
    add("--model", metavar="NAME|FILE", help=flags.MODEL_HELP)
    add("--fix-depth", type=flags.number, metavar="KM", help="hold the depth")
    add = sub.add_argument_group("radical-axis and joint-velocity").add_argument
    add(
        "--k", type=flags.size, metavar="KM_PER_S", help="distance per second of S-P (default: 8.2)"
    )
    add("--pairing", choices=("all", "reference", "consecutive"), help="radical-axis: which pairs")
    add(
        "--plane-origin",
        type=flags.number,
        nargs=2,
        metavar=("LAT", "LON"),
        help="where x and y count from (default: the epicentre)",
    )
    add = sub.add_argument_group("caloi-peronaci").add_argument
    add("--start", type=flags.number, nargs=3, metavar=("LAT", "LON", "KM"), help="the trial focus")
    add("--one-step", action="store_const", const=False, help="do not iterate, as in the paper")
    add = sub.add_argument_group("byerly").add_argument
    add("--reverse", action="append", metavar="STATION", help="reverse a station's polarities")
    add(
        "--plane",
        action="append",
        metavar="STRIKE/DIP[/RAKE]",
        help="lay out a published solution: give both planes, or one with its rake",
    )
    flags.reading_flags(sub)
