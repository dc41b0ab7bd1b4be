"""The flags of report."""

from .. import flags

PLACE = 60


def declare(command: flags.Declare) -> None:
    """Add to the parser."""
    sub = command("report", "files.report", "write pages with figures for a catalogue")
    sub.add_argument("catalog", metavar="CATALOG")
    flags.station_flag(sub)
    sub.add_argument("-o", "--output", required=True, metavar="DIR")
    sub.add_argument("--history", metavar="FILE.csv", help="a station history, to draw its periods")
    flags.worker_flags(sub)
    flags.reading_flags(sub)
