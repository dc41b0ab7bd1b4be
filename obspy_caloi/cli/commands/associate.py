"""The flags of associate."""

from .. import flags

PLACE = 5


def declare(command: flags.Declare) -> None:
    """Add to the parser."""
    sub = command("associate", "associate.run", "sort lists of readings into events")
    add = sub.add_argument
    add("readings", nargs="+", metavar="READINGS", help="lists of readings, or folders of them")
    flags.station_flag(sub)
    add("-o", "--output", metavar="OUT.xml", help="write QuakeML, or what the suffix names")
    add("--origins", metavar="CATALOG", help="a rough catalogue, whose events get readings first")
    add("--model", default="ak135", metavar="NAME|FILE", help=flags.MODEL_HELP)
    flags.worker_flags(sub)
    flags.reading_flags(sub)
