"""The flags of convert."""

from .. import flags

PLACE = 50


def declare(command: flags.Declare) -> None:
    """Add to the parser."""
    sub = command("convert", "convert.run", "write QuakeML, StationXML or our tables")
    sub.add_argument("inputs", nargs="+", metavar="INPUT", help="bulletins, or station lists")
    sub.add_argument("-o", "--output", required=True, metavar="OUTPUT")
    sub.add_argument(
        "--to",
        metavar="FORMAT",
        help="QUAKEML, STATIONXML, CALOI or another of ObsPy's (default: CALOI for .csv, else XML)",
    )
    flags.reading_flags(sub)
