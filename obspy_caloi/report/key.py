"""The key to grades and symbols, made from the very limits and markers that are used."""

from ..core.grades import LIMITS, LOCATION_GRADES
from ..figures.canvas import BLUE, GREY, INK, ORANGE, RED
from ..figures.chart import GAP, Line, Marks, star
from ..figures.symbols import COARSE, FINDINGS, WAVES
from ..mechanisms.numerics.quality import GRADE_LIMITS, GRADE_MEANINGS, LEAST_COVERAGE
from .render import render
from .rows import Row, Table, table
from .svg import Shape, key_shape

_FINDINGS = {
    "minute": "the time is out by whole minutes or hours, and is used after correction",
    "clock": "all times of the station are out alike; their intervals still count",
    "phase": "the reading fits another phase than its label names",
    "wild": "the reading fits no phase, and is set aside",
    "misplaced": "the times fit another distance than the station list gives",
}


def _mechanism_grades() -> Table:
    header = ["Grade", "#Uncertainty at most (°)", "#Misfit at most (%)"]
    header += ["#Distribution ratio at least", "#Focal sphere covered at least (%)"]
    rows = [
        Row(
            [
                f"{grade}, {GRADE_MEANINGS[grade]}",
                f"{angle:g}",
                f"{100 * misfit:g}",
                f"{ratio:g}",
                f"{100 * LEAST_COVERAGE[grade]:g}",
            ]
        )
        for grade, (angle, misfit, ratio) in GRADE_LIMITS.items()
    ]
    return table(header, [*rows, Row([f"D, {GRADE_MEANINGS['D']}", *["any"] * 4])])


def _symbols() -> dict[str, list[tuple[Shape, str]]]:
    maps: list[Marks | Line] = [
        star(GAP, "the preferred epicentre"),
        star(GAP, "a second epicentre that the readings allow", "white"),
        Line(GAP, "the error ellipse; ours hold the epicentre with a probability of 90 %", RED),
        Marks(GAP, "a station", "^", BLUE, "white", 42),
        Marks(GAP, "a station with a likely error", "v", ORANGE, INK, 42),
        Marks(GAP, "on the index, the bulletin's own epicentre", "o", "white", INK, 14),
        Line(GAP, "the shift from it to the preferred one", INK),
    ]
    times = [Marks(GAP, words, marker, colour, colour) for marker, colour, words in WAVES.values()]
    times.append(Marks(GAP, "hollow: not used", fill="white", edge=GREY))
    times.append(
        Marks(GAP, f"{COARSE[1]}, so good only to the minute", COARSE[0], "none", GREY, 90)
    )
    for kind, (marker, name) in FINDINGS.items():
        words = f"{name}: {_FINDINGS[kind]}" if kind in _FINDINGS else name
        times.append(Marks(GAP, words, marker, "none", RED, 100))
    return {
        "On the maps": [(key_shape(layer), layer.label) for layer in maps],
        "Among travel times and residuals": [(key_shape(layer), layer.label) for layer in times],
    }


def key_page() -> bytes:
    """key.html."""
    limits = {grade: (f"{km:g}", str(fewest)) for grade, km, fewest in LIMITS}
    return render(
        "key.html",
        "key.html",
        title="Key to grades and symbols",
        codes={},
        locations=[
            (grade, words, *limits.get(grade, ("any", "any")))
            for grade, words in LOCATION_GRADES.items()
        ],
        mechanisms=_mechanism_grades(),
        symbols=_symbols(),
    )
