"""The parser, built from the modules of `commands`."""

import pkgutil
from argparse import ArgumentParser
from importlib import import_module

from ..version import __version__
from . import commands

_EXIT = (
    "Exit status: 0, all done; 1, the output was written, but some events could not be solved "
    "or read; 2, bad usage or unreadable input, and nothing was written."
)


def build_parser() -> ArgumentParser:
    """Each command's `handler` names the module and function that run it."""
    parser = ArgumentParser(
        prog="obspy-caloi",
        description="Turn earthquake bulletins, above all historical ones, into QuakeML.",
        epilog=_EXIT,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, handler: str, text: str) -> ArgumentParser:
        sub = subparsers.add_parser(name, help=text, description=text, allow_abbrev=False)
        sub.set_defaults(handler=handler)
        return sub

    names = [f"{commands.__name__}.{m.name}" for m in pkgutil.iter_modules(commands.__path__)]
    for module in sorted(map(import_module, names), key=lambda module: module.PLACE):
        module.declare(command)
    return parser
