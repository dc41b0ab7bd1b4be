"""The index, and the page that compares a catalogue before and after its relocation."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..batch.tally import Tally
from ..core.grades import LOCATION_GRADES
from ..figures.catalog import before_relocation, catalog_chart, draw_catalog
from ..figures.chart import Chart
from ..figures.magnitudes import frequency_chart
from ..figures.mapped import Mapped
from ..figures.sections import section_azimuths, section_chart, time_chart
from ..geodesy import KM_PER_DEGREE, distance_azimuth
from .cells import number
from .event_page import INDEX_HEADER, NO_EVENT, NO_GRADE, NOT_LOCATED, Entry
from .gallery import Gallery
from .render import render
from .rows import ROWS_A_PAGE, Row, Table, table
from .svg import Link

_LEAST_FOR_SECTIONS = 3
_MOST_ELLIPSES = 2000
"""More ellipses than this cover a map, so they are drawn only on request."""


def _galleries(entries: Sequence[Entry], rows: list[Mapped]) -> dict[str, Gallery]:
    chart, sections, times = (Gallery(live=True) for _ in range(3))
    chart.add("map", partial(catalog_chart, rows, coarse=True))
    if len(rows) >= _LEAST_FOR_SECTIONS:
        for name, azimuth in zip(("along", "across"), section_azimuths(rows), strict=True):
            sections.add(f"section-{name}", partial(section_chart, rows, azimuth))
        drawn = [
            times.add(f"time-{of}", partial(time_chart, rows, of))
            for of in ("magnitude", "ellipse")
        ]
        if not any(drawn):
            times.add("time-count", partial(time_chart, rows, "count"))
    if len(sizes := [entry.magnitude for entry in entries if entry.magnitude]) > 1:
        times.add("frequency-magnitude", partial(frequency_chart, sizes))
    return {"chart": chart, "sections": sections, "times": times}


def index_files(
    entries: Sequence[Entry],
    tally: Tally,
    codes: Mapping[str, str],
    suspects: list[str],
    stations: Table,
) -> dict[str, bytes]:
    """index.html, map.png if any event has an epicentre, and the page of a relocation."""
    rows = [entry.mapped for entry in entries if entry.mapped]
    printable, few = Gallery(), len(rows) <= _MOST_ELLIPSES
    printable.add("map", partial(draw_catalog, rows, ellipses=few, codes=codes))
    files = {}
    if relocated := [row for row in rows if row.single]:
        files["relocation.html"] = _relocation_page(entries, relocated, codes)
    galleries, counts = _galleries(entries, rows), Counter(entry.grade for entry in entries)
    grades = {grade: f"{grade}, {meaning}" for grade, meaning in LOCATION_GRADES.items()}
    grades |= {NO_GRADE: NO_GRADE, NOT_LOCATED: NOT_LOCATED, NO_EVENT: "readings of no event"}
    drawings = [drawing for gallery in galleries.values() for drawing in gallery.drawings]
    years = [entry.year for entry in entries if entry.year is not None]
    files["index.html"] = render(
        "index.html",
        "index.html",
        title="Earthquakes",
        summary=[tally.sentence(), *tally.ledger()],
        codes=codes,
        events=table(INDEX_HEADER, [entry.row for entry in entries]),
        count=len(entries) - counts[NO_EVENT],
        unsolved=sum(entry.row.kind == "flagged" for entry in entries),
        grades=[(grade, words, counts[grade]) for grade, words in grades.items() if counts[grade]],
        years=(min(years), max(years)) if years else None,
        suspects=suspects,
        stations=stations,
        relocated=len(relocated),
        printable=printable,
        with_mechanisms=any(row.plane for row in rows),
        with_errors=few,
        rows_a_page=ROWS_A_PAGE,
        catalog={
            "grades": [entry.grade for entry in entries],
            "years": [entry.year for entry in entries],
            "suspects": [entry.suspects for entry in entries],
            "layers": {drawing.name: drawing.live for drawing in drawings if drawing.live},
        },
        **galleries,
    )
    # The picture comes after the page by whose link a later report will know it.
    return files | {picture.file: picture.content for picture in printable.pictures}


def _summary(name: str, rows: Sequence[Mapped]) -> Row:
    axes = [row.focus.ellipse.major_km for row in rows if row.focus.ellipse]
    median = float(np.median(axes)) if axes else np.nan
    grades = Counter(row.focus.grade for row in rows)
    resolved = sum(np.isfinite(r.focus.depth_km) and not r.focus.depth_fixed for r in rows)
    counts = [str(grades[grade]) for grade in LOCATION_GRADES]
    return Row([name, number(median, 1 if median >= 1 else 3), str(resolved), *counts])


def _relocation_page(
    entries: Sequence[Entry], rows: list[Mapped], codes: Mapping[str, str]
) -> bytes:
    # The bulletin's own epicentres are on the index; here they would hide what is compared.
    after = [row._replace(earlier=None) for row in rows]
    stages = {"located alone": before_relocation(after), "relocated": after}
    ends = np.array([(*row.focus[:2], *row.single[:2]) for row in after if row.single])
    shift_km = KM_PER_DEGREE * float(np.median(distance_azimuth(*ends.T)[0]))
    makers = {"map": partial(catalog_chart, ellipses=len(rows) <= _MOST_ELLIPSES)}
    for name, azimuth in zip(("along", "across"), section_azimuths(after), strict=True):
        makers[name] = partial(section_chart, azimuth=azimuth)

    def titled(name: str, stage: str) -> Chart:
        chart = makers[name](stages[stage])
        return replace(chart, title=f"{chart.title}, {stage}")

    links = [Link(entry.row.cells[0], entry.row.link) for entry in entries]
    pairs = [Gallery(links) for _ in makers]
    for pair, name in zip(pairs, makers, strict=True):
        for side, stage in zip(("before", "after"), stages, strict=True):
            pair.add(f"{name}-{side}", partial(titled, name, stage))
    header = ["", "#Median semi-major axis (km)", "#Depths resolved"]
    header += [f"#Grade {grade}" for grade in LOCATION_GRADES]
    return render(
        "relocation.html",
        "relocation.html",
        title="Before and after the relocation",
        codes=codes,
        count=len(rows),
        shift=number(shift_km, 1 if shift_km >= 1 else 3),
        summary=table(header, [_summary(name.capitalize(), own) for name, own in stages.items()]),
        pairs=pairs,
    )
