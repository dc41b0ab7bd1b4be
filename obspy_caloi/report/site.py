"""Write the pages and their figures, one event at a time."""

import os
import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from obspy import Inventory
from obspy.core.event import Event

from .. import figures
from ..core.atomic import atomic_write
from ..core.digest import digest
from ..core.errors import CaloiError
from ..events.extras import get_extra
from ..events.lookup import best_origin, bulletin_origin, each_event, event_label
from ..figures.canvas import origin_name
from ..figures.epicentres import draw_catalog, mapped
from ..mechanisms import station_agreement, suspect_stations
from ..mechanisms.record import best_mechanism
from ..stations import StationIndex
from ..traveltimes import TUSCANY_1942
from . import cells, tables
from .cells import number
from .markup import Html, bullets, join, page, table, tag

_DOTS_PER_INCH, _SHOWN_PER_INCH = 130, 78
_LOCAL_DEG = 5.0
_INDEX_HEADER = [
    "Event",
    "#Time (UTC)",
    "#Latitude (°)",
    "#Longitude (°)",
    "#Depth (km)",
    "Origin",
    "#Ellipse (km)",
    "#Shift (km)",
    "#Faulty readings",
    "#Mechanism (°)",
    "Grade",
]


def _file_stem(event: Event) -> str:
    """Safe on any file system and in a link, and the same on every run."""
    letters = unicodedata.normalize("NFKD", event_label(event)).encode("ascii", "ignore").decode()
    words = re.sub("[^a-z0-9]+", "-", letters.lower())[:40].strip("-")
    return f"{words or 'event'}-{digest(ascii(str(event.resource_id)))[:8]}"


def _write(path: Path, content: bytes) -> None:
    with atomic_write(path) as stream:
        stream.write(content)


def _image(path: Path, description: str, draw: Callable[[], Figure]) -> Html:
    """Write a figure and return its element; nothing where the figure does not apply."""
    try:
        figure = draw()
    except figures.NothingToDraw:
        return Html()
    except CaloiError as error:
        return tag("p", f"{description}: not drawn. {error}")
    with atomic_write(path) as stream, warnings.catch_warnings():
        # A letter that the font lacks is a box in the figure; the page has the name in full.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        # `savefig` would draw the figure twice, the first time only to lay it out.
        figure.set_dpi(_DOTS_PER_INCH)
        FigureCanvasAgg(figure).print_png(stream)
    width, height = (str(round(inches * _SHOWN_PER_INCH)) for inches in figure.get_size_inches())
    figure.clear()
    return tag(
        "a", tag("img", src=path.name, alt=description, width=width, height=height), href=path.name
    )


def _is_local(event: Event) -> bool:
    """Whether the figures of S−P, which assume a flat and uniform crust, say anything."""
    arrivals = (arrival for origin in event.origins for arrival in origin.arrivals)
    near = all((arrival.distance or 0) < _LOCAL_DEG for arrival in arrivals)
    return near or any(get_extra(origin, "k") for origin in event.origins)


def _event_page(
    event: Event, inventory: Inventory | StationIndex | None, stem: Path, problem: str | None
) -> bytes:
    def gallery(**drawings: Callable[[], Figure]) -> Html:
        images = (
            _image(
                Path(f"{stem}-{name.replace('_', '-')}.png"),
                name.replace("_", " ").capitalize(),
                draw,
            )
            for name, draw in drawings.items()
        )
        return tag("div", *images, class_="figures")

    origin, label = best_origin(event), event_label(event)
    body = [tag("nav", tag("a", "All events", href="../index.html")), tag("h1", label)]
    body += [tag("p", f"Not solved. {problem}", class_="problem")] if problem else []
    body.append(bullets(comment.text for comment in event.comments))
    if origin is not None:
        body += [tag("h2", "Origins"), tables.origins(event)]
        body.append(gallery(map=partial(figures.epicentre_map, event, inventory)))
    if event.focal_mechanisms:
        body += [tag("h2", "Mechanism"), tables.mechanisms(event)]
        body.append(
            gallery(
                focal_sphere=partial(figures.focal_sphere, event),
                byerly_diagram=partial(figures.byerly_diagram, event),
                map_of_first_motions=partial(figures.first_motion_map, event),
            )
        )
    if event.picks:
        drawings: dict[str, Callable[[], Figure]] = {
            "travel_times": partial(figures.travel_time_curves, event, inventory),
            "residuals": partial(figures.residuals, event),
        }
        if _is_local(event):
            drawings["radical_axes"] = partial(figures.radical_axes, event, inventory)
            drawings["wadati_diagram"] = partial(figures.wadati_diagram, event, inventory)
        if origin is not None and get_extra(origin, "model") == TUSCANY_1942.name:
            drawings["marcelli_travel_times"] = figures.marcelli_travel_times
            drawings["marcelli_emergence_angles"] = figures.marcelli_emergence_angles
        body += [tag("h2", "Readings"), gallery(**drawings), tables.readings(event)]
    return page(label, *body)


def _summary(event: Event) -> list[str]:
    origin, mechanism = best_origin(event), best_mechanism(event)
    place, source = [""] * 8, ["", ""]
    if origin is not None:
        faults = sum(bool(get_extra(arrival, "finding")) for arrival in origin.arrivals)
        place = [cells.origin_time(origin), number(origin.latitude, 3), number(origin.longitude, 3)]
        place += [cells.depth(origin), origin_name(event, origin), cells.ellipse(origin)]
        place += [number(tables.shift_km(origin, bulletin_origin(event)), 1), str(faults or "")]
    if mechanism is not None:
        grade = get_extra(mechanism, "grade") or ""
        source = ["not fixed" if grade == "D" else cells.planes(mechanism)[0], grade]
    return place + source


def write_report(
    events: Iterable[Event],
    directory: str | os.PathLike[str],
    inventory: Inventory | StationIndex | None = None,
    *,
    problems: Mapping[str, str] | None = None,
) -> Path:
    """Write the report into a folder, which is made if need be; return the path of its index.

    Parameters
    ----------
    events
        Taken one at a time, and not kept.
    inventory
        Needed only for stations whose distance and azimuth the events do not hold.
    problems
        Why an event was not solved, by its resource id. Each is looked up when its event arrives.
    """
    folder = Path(directory)
    try:
        (folder / "events").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CaloiError(
            f"{folder}: {error.strerror}. Give a folder that can be written."
        ) from None
    rows, unsolved, places, agreements, seen = [], [], [], [], Counter[str]()
    for event in each_event(events):
        stem = _file_stem(event)
        seen[stem] += 1
        stem += f"-{seen[stem]}" * (seen[stem] > 1)
        problem = None if problems is None else problems.get(str(event.resource_id))
        path = folder / "events" / stem
        _write(path.with_suffix(".html"), _event_page(event, inventory, path, problem))
        link = tag("a", event_label(event) or "(no name)", href=f"events/{stem}.html")
        rows.append(("flagged" * bool(problem), [link, *_summary(event)]))
        if problem:
            unsolved.append(join([link, ": ", problem.removeprefix(f"{event_label(event)}: ")]))
        places.append(mapped(event))
        agreements += station_agreement(event)
    body = [tag("h1", f"{len(rows)} {'event' if len(rows) == 1 else 'events'}")]
    if unsolved:
        body += [tag("p", f"Not solved: {len(unsolved)}.", class_="problem"), bullets(unsolved)]
    body.append(table(_INDEX_HEADER, rows))
    if suspects := suspect_stations(agreements):
        body += [tag("h2", "Suspect polarities"), bullets(map(str, suspects))]
    chart = _image(
        folder / "map.png", "Map of the epicentres", partial(draw_catalog, [p for p in places if p])
    )
    _write(
        folder / "index.html", page("Earthquakes", join(body), tag("div", chart, class_="figures"))
    )
    return folder / "index.html"
