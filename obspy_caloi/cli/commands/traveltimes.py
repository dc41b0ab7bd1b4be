"""The flags of traveltimes."""

from typing import Any

from .. import flags

PLACE = 70


def declare(command: flags.Declare) -> None:
    """Add to the parser."""
    add = command("traveltimes", "tables.run", "print a model's travel times").add_argument
    add("--model", default="ak135", metavar="NAME|FILE", help=flags.MODEL_HELP)
    many: dict[str, Any] = {"nargs": "+", "action": "extend"}
    add("--depth", type=flags.number, metavar="KM", help="below sea level (default: 10)", **many)
    add("--elevation", type=flags.number, default=0.0, metavar="KM", help="of the station")
    add("--distance", type=flags.size, metavar="DEG", help="in degrees", **many)
    add("--distance-km", type=flags.size, metavar="KM", help="in kilometres", **many)
    add("--phase", metavar="NAME", help="default: P and S, and PKPdf if there is one", **many)
