"""The flags of convert."""

from ...io import registry
from .. import flags

PLACE = 50


def declare(command: flags.Declare) -> None:
    """Add to the parser."""
    sub = command("convert", "convert.run", "write bulletins or station lists in another format")
    sub.add_argument("inputs", nargs="+", metavar="INPUT", help="bulletins, or station lists")
    sub.add_argument("-o", "--output", required=True, metavar="OUTPUT")
    sub.add_argument(
        "--to",
        metavar="FORMAT",
        help=f"{', '.join(registry.names('write', 'events'))}, STATIONXML, or another of ObsPy's "
        "such as NORDIC (default: by the output's suffix, such as .csv, .isf, .geojson or .meca; "
        "else QuakeML or StationXML)",
    )
    flags.reading_flags(sub)
