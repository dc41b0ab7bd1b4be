"""The flags of stations."""

from .. import flags

PLACE = 3


def declare(command: flags.Declare) -> None:
    """Add to the parser."""
    sub = command("stations", "stations.run", "make a station table from a bulletin's names")
    sub.add_argument(
        "bulletins", nargs="+", metavar="BULLETIN", help="or a text file with one name a line"
    )
    flags.station_flag(sub)
    sub.add_argument(
        "--towns", action="store_true", help="look in GeoNames too; needs the extra 'towns'"
    )
    sub.add_argument("-o", "--output", required=True, metavar="STATIONS.csv")
    flags.reading_flags(sub)
