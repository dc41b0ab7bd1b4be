"""One event's page, and what the rest of the report keeps of the event. Workers run this."""

from functools import partial
from typing import NamedTuple

from obspy.core.event import Event

from .. import figures
from ..batch.tally import Tally, use_counts
from ..core.errors import CaloiError, collect_warnings, warn
from ..core.grades import LOCATION_GRADES
from ..events.assessment import Cause, causes_of, location_grade, refusal_of
from ..events.authorship import method_name
from ..events.extras import get_extra
from ..events.grouping import is_leftover
from ..events.lookup import (
    best_magnitude,
    best_mechanism,
    best_origin,
    bulletin_origin,
    event_label,
    has_epicentre,
)
from ..figures import construction, epicentres, times
from ..figures.canvas import origin_name
from ..figures.magnitudes import station_magnitude_chart
from ..figures.mapped import Mapped, date_of, mapped, scale_name
from ..figures.misfits import residual_chart
from ..figures.survey import Survey
from ..mechanisms import Agreement, station_agreement
from ..stations import StationIndex
from ..traveltimes import TUSCANY_1942
from . import cells, readings, tables
from .doubts import Doubt, doubts_of
from .gallery import Gallery, mishap
from .methods_page import MethodsPart
from .render import render
from .rows import Row
from .visits import Visit, visits_of
from .worksheets import worksheets_of

INDEX_HEADER = [
    *("Event", "Grade", "#Time (UTC)", "#Latitude (°)", "#Longitude (°)", "#Depth (km)"),
    *("#Magnitude", "Origin", "#Ellipse (km)", "#Shift (km)", "#Readings used", "#Likely errors"),
    *("#Mechanism (°)", "Mechanism's grade", "Not solved"),
]
NO_GRADE, NOT_LOCATED, NO_EVENT = "no grade", "not located", "no event"
_LOCAL_DEG = 5.0


class Entry(NamedTuple):
    """An event's part in the index."""

    row: Row
    grade: str
    """A letter, `NO_GRADE`, `NOT_LOCATED`, or `NO_EVENT` for what `associate` left over."""
    year: int | None
    suspects: str
    """The stations with a likely error, for the search."""
    magnitude: tuple[float, str] | None
    mapped: Mapped | None


class Finished(NamedTuple):
    """An event's page, which still has its slots, its pictures by name, and what is kept of it."""

    page: bytes
    pictures: dict[str, bytes]
    entry: Entry
    codes: dict[str, str]
    agreement: list[Agreement]
    counts: dict[str, int]
    doubts: list[Doubt]
    visits: list[Visit]
    methods: MethodsPart | None = None
    wants_stations: bool = False
    """Whether its page leads to its stations' pages."""
    warnings: tuple[str, ...] = ()
    """For the caller to issue, since a worker's own would be lost."""


def _is_local(event: Event) -> bool:
    """Whether the figures of S−P, which assume a flat and uniform crust, say anything."""
    arrivals = (arrival for origin in event.origins for arrival in origin.arrivals)
    near = all((arrival.distance or 0) < _LOCAL_DEG for arrival in arrivals)
    return near or any(get_extra(origin, "k") for origin in event.origins)


def _maps(survey: Survey) -> Gallery:
    maps = Gallery()
    if survey.origin is not None or survey.draws is None:
        maps.add("map", partial(epicentres.station_chart, survey))
    drawn = maps.add("likelihood", partial(epicentres.likelihood_chart, survey))
    if not drawn and epicentres.needs_close_up(survey):
        maps.add("close-up", partial(epicentres.close_up_chart, survey))
    if survey.origin is None and not is_leftover(survey.event):
        maps.add("readings", partial(times.unlocated_chart, survey))
    return maps


def _plots(survey: Survey, stem: str) -> Gallery:
    plots = Gallery()
    if survey.origin is None:
        return plots
    plots.add("travel-times", partial(times.travel_time_chart, survey))
    plots.add("reduced-times", partial(times.reduced_chart, survey))
    for against in ("distance", "azimuth"):
        plots.add(f"residuals-{against}", partial(residual_chart, survey, against))
    if any(row.wave == "S" for row in survey.readings) and _is_local(survey.event):
        plots.add("radical-axes", partial(construction.radical_axes_chart, survey))
        if get_extra(survey.origin, "k"):
            plots.add("where-the-axes-cross", partial(construction.crossing_chart, survey))
        plots.add("wadati-diagram", partial(construction.wadati_chart, survey))
    if get_extra(survey.origin, "model") == TUSCANY_1942.name:
        plots.add("marcelli-travel-times", figures.marcelli_travel_times, f"{stem}-")
        plots.add("marcelli-emergence-angles", figures.marcelli_emergence_angles, f"{stem}-")
    return plots


def _signs(event: Event, stem: str) -> Gallery:
    signs = Gallery()
    for name, draw in (
        ("focal-sphere", figures.focal_sphere),
        ("byerly-diagram", figures.byerly_diagram),
        ("map-of-first-motions", figures.first_motion_map),
    ):
        signs.add(name, partial(draw, event), f"{stem}-")
    return signs


def _causes(
    survey: Survey, stored: list[Cause], problem: str | None
) -> tuple[list[str], list[str]]:
    """Why the event was not solved, and why other steps were not tried. Each is said once.

    `problem` is what the caller says. An event that could not be located always tells why, though
    it may have a mechanism or the bulletin's origin.
    """
    label = f"{event_label(survey.event)}: "
    serious = [cause for cause in stored if cause.failed or cause.step == "location"]
    given = (problem or "").removeprefix(label).replace(f". {label}", ". ")
    for cause in stored:
        given = given.replace(cause.text, "")
    failures = [cause.sentence for cause in serious] + [given.strip()] * bool(given.strip())
    return failures, [cause.sentence for cause in stored if cause not in serious]


def _counts(picks: readings.Picks) -> dict[str, int]:
    """The terminal's. The picks count also under another author's origin, as at their stations."""
    if is_leftover(picks.survey.event):
        return {}
    return picks.outcome.counts | use_counts("pick", (row.use for row in picks.rows))


def _grade(survey: Survey) -> str:
    if survey.origin is None:
        return NO_EVENT if is_leftover(survey.event) else NOT_LOCATED
    grade = location_grade(survey.origin)
    return grade if grade in LOCATION_GRADES else NO_GRADE


def _entry(picks: readings.Picks, doubts: list[Doubt], number: int, stem: str, cause: str) -> Entry:
    survey = picks.survey
    event, origin = survey.event, best_origin(survey.event)
    mechanism, magnitude = best_mechanism(event), best_magnitude(event)
    days = filter(None, map(date_of, event.picks if origin is None else [origin, *event.picks]))
    day = next(days, None)
    grade = _grade(survey)
    found = [doubt for doubt in doubts if doubt.is_counted]
    size = None if magnitude is None else (float(magnitude.mag), scale_name(magnitude))
    row = [event_label(event) or "(no name)", grade * (grade != NO_GRADE)]
    sized = f"{cells.number(size[0], 1)} {size[1]}" if size else ""
    if origin is None:
        row += [str(day.date()) if day else "", "", "", "", sized, "", "", ""]
    else:
        row += [cells.origin_time(origin), *cells.place(origin), cells.depth(origin), sized]
        row += [origin_name(event, origin), cells.ellipse(origin)]
        row += [cells.shift(origin, bulletin_origin(event))]
    row += [cells.used(picks.outcome.origin), str(len(found) or "")]
    if mechanism is None:
        row += ["", ""]
    else:
        letter = get_extra(mechanism, "grade") or ""
        row += ["not fixed" if letter == "D" else cells.planes(mechanism)[0], letter]
    return Entry(
        Row([*row, cause], "flagged" * bool(cause), f"events/{stem}.html"),
        grade,
        day.year if day else None,
        " ".join(dict.fromkeys(doubt.station for doubt in found)),
        size,
        mapped(event, number),
    )


def event_page(
    event: Event,
    stations: StationIndex | None,
    number: int,
    stem: str,
    problem: str | None,
    with_history: bool,
) -> Finished:
    """The page `stem`.html and its pictures. `number` is the event's place in the catalogue."""
    label = event_label(event)
    with collect_warnings() as messages:
        try:
            finished = _page(event, stations, number, stem, problem, with_history)
        except CaloiError:
            raise
        except Exception as error:  # One event must not cost the others their pages.
            warn(cause := f"Its page could not be made. {mishap(error)}")
            finished = _stand_in(label, stem, cause)
    named = (text if text.startswith(label) else f"{label}: {text}" for text in messages)
    return finished._replace(warnings=tuple(named))


def _stand_in(label: str, stem: str, cause: str) -> Finished:
    """A page and a row of the index that say nothing but the cause."""
    row = [label, *[""] * (len(INDEX_HEADER) - 2), cause]
    entry = Entry(Row(row, "flagged", f"events/{stem}.html"), NO_GRADE, None, "", None, None)
    page = render("failed.html", f"events/{stem}.html", title=label, codes={}, cause=cause)
    return Finished(page, {}, entry, {}, [], {"events": 1}, [], [])


def _page(
    event: Event,
    stations: StationIndex | None,
    number: int,
    stem: str,
    problem: str | None,
    with_history: bool,
) -> Finished:
    origin, refusal, notes = best_origin(event), refusal_of(event), []
    origin = origin if refusal is None and has_epicentre(origin) else None
    try:
        survey = Survey(event, stations, origin)
    except CaloiError as error:
        survey, notes = Survey(event, stations, origin, sites={}), [str(error)]
    stored = causes_of(event)
    failures, skipped = _causes(survey, stored, problem)
    notes += [
        c.text for c in event.comments if c.text and not any(s.text in c.text for s in stored)
    ]
    picks, sizes, tally = readings.Picks(survey), Gallery(), Tally()
    doubts = doubts_of(picks)
    entry = _entry(picks, doubts, number, stem, " ".join(failures))
    tally.add(counts := _counts(picks))
    sizes.add("station-magnitudes", partial(station_magnitude_chart, survey))
    plots, signs = _plots(survey, stem), _signs(event, stem)
    with_stations = with_history or (origin is not None and method_name(origin) == "relocation")
    page = render(
        "event.html",
        f"events/{stem}.html",
        title=event_label(event),
        codes=survey.codes,
        failures=failures,
        notes=skipped + notes,
        grade=entry.grade,
        meaning=LOCATION_GRADES.get(entry.grade),
        origins=tables.origins(event),
        maps=_maps(survey),
        doubts=doubts,
        usage=" ".join(tally.ledger()),
        readings=readings.readings_table(picks, with_stations),
        plots=plots,
        magnitudes=tables.magnitudes(event),
        station_magnitudes=tables.station_magnitudes(survey),
        sizes=sizes,
        mechanisms=tables.mechanisms(event),
        observations=tables.mechanism_observations(event),
        signs=signs,
        worksheets=worksheets_of(event, stations),
    )
    pictures = {picture.file: picture.content for picture in (*plots.pictures, *signs.pictures)}
    kept = entry, survey.codes, station_agreement(event), counts, doubts
    visits = visits_of(picks, doubts, number)
    return Finished(page, pictures, *kept, visits, MethodsPart.of(event), with_stations)
