"""The flags of merge, homogenise and methods."""

from argparse import ArgumentParser

from .. import flags

PLACE = 55


def _catalogues(parser: ArgumentParser) -> None:
    parser.add_argument(
        "catalogs", nargs="+", metavar="CATALOG", help="QuakeML, ISF, a table or the like"
    )


def _results(parser: ArgumentParser, whose: str) -> None:
    _catalogues(parser)
    add = parser.add_argument
    add("-o", "--output", metavar="OUT.xml", help="write QuakeML, or what the suffix names")
    add("--summary", metavar="FILE.csv", help="write a table with one row for each event")
    add("--authors", metavar="ISC,NEIC", help=f"whose {whose} to prefer, the best first")


def declare(command: flags.Declare) -> None:
    """Add to the parser."""
    merge = command("merge", "catalogues.merge", "join lists, with one event an earthquake")
    _results(merge, "origin")
    add = merge.add_argument
    add("--by-author", action="store_true", help="each author within a file is a list of its own")
    add("--write-matches", metavar="FILE.csv", help="write the doubtful matches, to decide on")
    add("--matches", metavar="FILE.csv", help="your decisions: event, other, and same or apart")

    homogenise = command("homogenise", "catalogues.homogenise", "give each event one Mw")
    _results(homogenise, "magnitude")
    add = homogenise.add_argument
    add("--relations", metavar="FILE.csv", help="your region's: scale, a, b, low, high, scatter")
    add(
        "--built-in",
        choices=("all", "global", "none"),
        default="all",
        help="the relations for other scales; global leaves out ML and MD (default: all)",
    )

    methods = command("methods", "catalogues.methods", "write the methods paragraph of results")
    _catalogues(methods)
    methods.add_argument("-o", "--output", metavar="METHODS.txt", help="default: standard output")
    methods.add_argument("--bibtex", metavar="FILE.bib", help="write the references for LaTeX")
    for parser in (merge, homogenise, methods):
        flags.reading_flags(parser)
