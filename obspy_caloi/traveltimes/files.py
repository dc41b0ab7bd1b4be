"""Read a layered model or a printed travel-time table from a text file."""

import re
from pathlib import Path

import numpy as np

from ..core.arrays import Floats
from ..core.errors import ReadError
from .base import TravelTimeModel
from .layers import LayeredModel
from .printed import PrintedPage, PrintedTables

_Row = tuple[int, list[str]]
_LAYER_COLUMNS = ("depth_km", "vp", "vs")
_COMMENT = re.compile(r'[\s"]*#(?![A-Z/0]+[!?]|N/A)')  # but not a spreadsheet's #REF!
_HEADER = re.compile(r"^\W*(delta|distance)[\W_]*deg|(?=.*depth[\W_]*km).*\bvp", re.IGNORECASE)
# Jeffreys and Bullen count depth below a crust of 33 km, as a fraction of the radius there.
_JB_CRUST_KM, _JB_RADIUS_KM = 33.0, 6338.0


def _rows(path: Path) -> list[_Row]:
    """The header and the rows below it, without titles, comments and empty rows."""
    # Only a model from a file pays for importing the readers.
    from ..text import cells
    from ..text.source import Source
    from ..text.values import plain

    source = Source(path, probe=True)  # no warning of a code page, which numbers do not depend on
    if not source.is_text():
        raise source.error(None, "this is not a text table. Save it as CSV.")
    lines = [
        (number, line)
        for number, line in source.lines()
        if line.strip(" \t,;|-`") and not _COMMENT.match(line)
    ]
    if len(lines) < 2:
        raise source.error(None, "there is no table. Give a header and at least one row.")
    start = next((at for at, (_, line) in enumerate(lines[:-1]) if _HEADER.search(line)), 0)
    delimiter = next((mark for mark in ";\t|," if mark in lines[start][1]), None)
    rows = []
    for number, line in lines[start:]:
        try:
            texts = cells.split_delimited(line, delimiter) if delimiter else line.split()
        except cells.OpenQuote as problem:
            raise source.error(number, problem) from None
        rows.append((number, [plain(text).strip('"') for text in texts]))
    return rows


def _key(heading: str) -> str:
    """A heading as the manual spells it: "Depth (km)" is depth_km, and "Vp (km/s)" is vp."""
    return "_".join(re.findall("[a-z0-9]+", heading.lower())).removesuffix("_km_s")


def _check_width(path: Path, line: int, cells: list[str], width: int) -> None:
    if any(cells[width:]):
        raise ReadError(
            f"{path}, line {line}: more cells than the header has. Remove the rest; between "
            "commas, write decimals with a point."
        )


def _numbers(path: Path, row: _Row, width: int) -> list[float]:
    """A row's cells, with NaN for the empty ones."""
    line, cells = row
    _check_width(path, line, cells, width)
    for cell in cells:
        if not re.fullmatch(r"([+-]?(\d{1,9}\.?\d*|\.\d+)([eE][+-]?\d\d?)?)?", cell):
            raise ReadError(f"{path}, line {line}: {cell[:40]!r} is not a number. Correct it.")
    return [float(cell or "nan") for cell in (cells + [""] * width)[:width]]


def _phase_of(distances: Floats, times: Floats) -> str:
    """A page does not name its phase, but the three that are printed cannot be confused."""
    farthest = np.flatnonzero(np.isfinite(times).any(axis=0))[-1]
    distance, time = distances[farthest], np.nanmin(times[:, farthest])
    if distance > 140:
        return "PKPdf"
    rough_p_time = np.interp(distance, [0, 2, 20, 60, 140], [0, 35, 275, 608, 1000])
    return "P" if time < 1.3 * rough_p_time else "S"


def _page(path: Path, rows: list[_Row]) -> tuple[str, PrintedPage]:
    line, header = rows[0]
    names = [name.lower() for name in header[1:] if name]
    surface = np.array([name == "surface" for name in names], dtype=bool)
    depths = np.array(
        _numbers(path, (line, [n.replace("surface", "0") for n in names]), len(names))
    )
    if len(depths) and depths.max() < 0.2:
        depths = np.where(surface, 0.0, _JB_CRUST_KM + _JB_RADIUS_KM * depths)
    body = np.array([_numbers(path, row, len(names) + 1) for row in rows[1:]])
    distances, times = body[:, 0], body[:, 1:].T
    ordered = all(len(axis) > 1 and np.all(np.diff(axis) > 0) for axis in (depths, distances))
    if not (ordered and np.isfinite(times).any()):
        raise ReadError(
            f"{path}: a travel-time table needs two or more depths across and two or more "
            "distances down, each in rising order, with times in seconds between them."
        )
    if distances[0] == depths[0] == 0 and times[0, 0] > 0:
        times[0, distances < 2] = np.nan  # The head wave, continued to where it does not exist.
    return _phase_of(distances, times), PrintedPage(depths, distances, times)


def read_model(path: Path) -> TravelTimeModel:
    """A table of layers, a printed page, or a folder with one printed page for each phase."""
    if path.is_dir():
        pages = [_page(file, _rows(file)) for file in sorted(path.glob("*.csv"))]
        if not 0 < len(dict(pages)) == len(pages):
            raise ReadError(f"{path}: give a folder with one .csv table each of P, S or PKP.")
        # The stroke tells a folder named jb from the TauP model of that name.
        return PrintedTables(dict(pages), f"{path.name}/")
    rows = _rows(path)
    header = [_key(name) for name in rows[0][1]]
    if set(_LAYER_COLUMNS) <= set(header):
        wanted = [header.index(name) for name in _LAYER_COLUMNS]
        for line, cells in rows[1:]:
            _check_width(path, line, cells, len(header))
        layers = [
            _numbers(path, (line, [(cells + [""] * len(header))[i] for i in wanted]), 3)
            for line, cells in rows[1:]
        ]
        tops, vp, vs = zip(*layers, strict=True)
        return LayeredModel(tops, vp, vs, name=path.name)
    if header[0] in ("delta_deg", "distance_deg"):
        return PrintedTables(dict([_page(path, rows)]), path.name)
    raise ReadError(
        f"{path}, line {rows[0][0]}: this is not the header of a model. Layers have the columns "
        "depth_km, vp and vs; a travel-time table has delta_deg, then one column for each depth."
    )
