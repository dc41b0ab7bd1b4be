"""HTML in which every plain string is escaped, so that users' text stays text."""

import html
import re
from collections.abc import Iterable, Sequence

from ..version import __version__

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 82rem; margin: 0 auto; padding: 1rem 1.5rem; overflow-wrap: break-word }
h1 { font-size: 1.6rem; margin: .6rem 0 }
h2 { font-size: 1.2rem; margin: 2rem 0 .5rem; border-bottom: 1px solid #ccc }
h3 { font-size: 1rem; margin: 1rem 0 0 }
a { color: #005a8e }
ul { margin: .3rem 0 }
.table { overflow-x: auto }
table { border-collapse: collapse; font-size: .82rem; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .45rem; text-align: left; vertical-align: top }
th { border-bottom: 1px solid #888; vertical-align: bottom }
td { border-bottom: 1px solid #e6e6e6 }
.number { text-align: right }
td.number { white-space: nowrap }
tr.preferred { font-weight: 600 }
tr.flagged, p.problem { background: #fdf0e4 }
p.problem { padding: .6rem .9rem; border-left: 4px solid #d55e00 }
.figures { display: flex; flex-wrap: wrap; gap: 1rem; align-items: flex-start; margin-top: 1rem }
img { max-width: 100%; height: auto }
footer { margin: 2.5rem 0 1rem; color: #555; font-size: .82rem }
"""


class Html(str):
    """Text that is already markup."""


def _escaped(text: str) -> str:
    return text if isinstance(text, Html) else html.escape(_CONTROL.sub("\ufffd", text))


def join(parts: Iterable[str]) -> Html:
    """Parts in a row."""
    return Html("".join(map(_escaped, parts)))


def tag(name: str, *children: str, **attributes: str) -> Html:
    """An element. Write `class_` for class; an empty attribute is left out."""
    pairs = "".join(f' {k.rstrip("_")}="{_escaped(v)}"' for k, v in attributes.items() if v)
    end = "" if name == "img" else f"{join(children)}</{name}>"
    return Html(f"<{name}{pairs}>{end}" + "\n" * (name in ("tr", "li", "p", "div")))


def bullets(items: Iterable[str | None]) -> Html:
    """A list, or nothing."""
    entries = [tag("li", item) for item in items if item]
    return tag("ul", *entries) if entries else Html()


def table(header: Sequence[str], rows: Sequence[tuple[str, Sequence[str]]]) -> Html:
    """Rows of a class and cells. A heading that starts with # is of numbers; empty columns go."""
    kept = [index for index in range(len(header)) if any(cells[index] for _, cells in rows)]
    kinds = ["number" * heading.startswith("#") for heading in header]
    head = tag("tr", *(tag("th", header[i].lstrip("#"), class_=kinds[i]) for i in kept))
    body = (
        tag("tr", *(tag("td", cells[i], class_=kinds[i]) for i in kept), class_=kind)
        for kind, cells in rows
    )
    return tag("div", tag("table", tag("thead", head), tag("tbody", *body)), class_="table")


def page(title: str, *body: str) -> bytes:
    """A whole document, which refers to nothing outside the report."""
    credits = f"obspy_caloi {__version__}, whose ± is one standard error. Coasts: Natural Earth."
    footer = tag("footer", credits)
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"{tag('title', title)}\n<style>{_STYLE}</style>\n</head>\n"
        f"{tag('body', *body, footer)}\n</html>\n"
    ).encode()
