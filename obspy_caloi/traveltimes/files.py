"""Read a layered model or a printed travel-time table from a text file."""

import re
from pathlib import Path

import numpy as np

from ..core.arrays import Floats
from ..core.errors import ReadError
from .base import TravelTimeModel
from .printed import PrintedPage, PrintedTables
from .profiles import Layer, between_nodes, layered_model
from .program_files import program_model

_Row = tuple[int, list[str]]
_LAYER_HEADINGS = {
    "top": ("depth_km", "depth", "top_km", "top", "z_km", "z", "top_depth_km", "top_depth"),
    "thickness": ("thickness_km", "thickness"),
    "vp": ("vp", "v_p", "p_velocity"),
    "vs": ("vs", "v_s", "s_velocity"),
    "vp_vs": ("vp_vs", "vpvs", "vp_vs_ratio"),
    "vp_gradient": ("vp_grad", "vp_gradient", "vpgrad", "grad_vp", "dvp_dz"),
    "vs_gradient": ("vs_grad", "vs_gradient", "vsgrad", "grad_vs", "dvs_dz"),
}
# A heading like these would change the velocities, so it is never passed over.
_BEARS_ON_VELOCITY = re.compile(r"^(?!rho|dens).*(grad|slope|_dz)")
_COMMENT = re.compile(r'[\s"]*#(?![A-Z/0]+[!?]|N/A)')  # but not a spreadsheet's #REF!
_HEADER = re.compile(
    r"^\W*(delta|distance)[\W_]*deg|(?=.*depth[\W_]*km).*\bvp"
    r'|(?=.*\b(depth|top|thickness|z)\b).*(^|[,;\t|])[\s"]*vp\b',
    re.IGNORECASE,
)
# Jeffreys and Bullen count depth below a crust of 33 km, as a fraction of the radius there.
_JB_CRUST_KM, _JB_RADIUS_KM = 33.0, 6338.0


def _lines(path: Path) -> list[tuple[int, str]]:
    # Only a model from a file pays for importing the readers.
    from ..text.source import Source

    source = Source(path, probe=True)  # no warning of a code page, which numbers do not depend on
    if not source.is_text():
        raise source.error(None, "this is not a text table. Save it as CSV.")
    return list(source.lines())


def _rows(path: Path, text: list[tuple[int, str]]) -> list[_Row]:
    """The header and the rows below it, without titles, comments and empty rows."""
    from ..text import cells
    from ..text.values import plain

    lines = [
        (number, line)
        for number, line in text
        if line.strip(" \t,;|-`") and not _COMMENT.match(line)
    ]
    if len(lines) < 2:
        raise ReadError(f"{path}: there is no table. Give a header and at least one row.")
    start = next((at for at, (_, line) in enumerate(lines[:-1]) if _HEADER.search(line)), 0)
    delimiter = next((mark for mark in ";\t|," if mark in lines[start][1]), None)
    rows = []
    for number, line in lines[start:]:
        try:
            texts = cells.split_delimited(line, delimiter) if delimiter else line.split()
        except cells.OpenQuote as problem:
            raise ReadError(f"{path}, line {number}: {problem}") from None
        rows.append((number, [plain(text).strip('"') for text in texts]))
    return rows


def _key(heading: str) -> str:
    """A heading as the manual spells it: "Depth (km)" is depth_km, and "Vp (km/s)" is vp."""
    return (
        "_".join(re.findall("[a-z0-9]+", heading.lower()))
        .removesuffix("_km_s")
        .removesuffix("_1_s")
    )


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


def _layer_columns(path: Path, header: _Row) -> dict[str, int] | None:
    """Where each quantity stands, if the header is that of layers."""
    line, headings = header
    keys = [_key(heading) for heading in headings]
    columns = {}
    for name, spellings in _LAYER_HEADINGS.items():
        if found := [keys.index(spelling) for spelling in spellings if spelling in keys]:
            columns[name] = found[0]
    if "vp" not in columns or not {"top", "thickness"} & set(columns):
        return None
    for at, key in enumerate(keys):
        is_unread_vs = key.startswith("vs") and not {"vs", "vp_vs"} & set(columns)
        if at not in columns.values() and (is_unread_vs or _BEARS_ON_VELOCITY.search(key)):
            raise ReadError(
                f"{path}, line {line}: the column {headings[at]!r} is not understood. Name it vs, "
                "in km/s, or vp_grad or vs_grad, in km/s per km; or remove it."
            )
    return columns


def _layers(path: Path, rows: list[_Row], columns: dict[str, int]) -> list[Layer]:
    width, layers, below_km = len(rows[0][1]), [], 0.0
    for line, cells in rows[1:]:
        _check_width(path, line, cells, width)
        wanted = [(cells + [""] * width)[at] for at in columns.values()]
        row = dict(zip(columns, _numbers(path, (line, wanted), len(wanted)), strict=True))
        vp, ratio = row["vp"], row.get("vp_vs")
        gradients = (np.nan_to_num(row.get(f"{wave}_gradient", 0.0)) for wave in ("vp", "vs"))
        vs = row.get("vs", vp / ratio if ratio else None)
        layer = Layer(row.get("top", below_km), vp, vs, *map(float, gradients))
        if vs and "vs_gradient" not in columns:  # Vp/Vs stays what it is at the top
            layer = layer._replace(vs_gradient=layer.vp_gradient * vs / vp if vp else 0.0)
        layers.append(layer)
        below_km += row.get("thickness", 0.0)
    tops = [layer.top_km for layer in layers]
    # A depth that comes twice is a discontinuity, so the rows are points of a profile.
    return between_nodes(layers) if len(set(tops)) < len(tops) else layers


def read_model(path: Path) -> TravelTimeModel:
    """Layers, in a table or as a program has them; a printed page; or a folder of such pages."""
    if path.is_dir():
        pages = [_page(file, _rows(file, _lines(file))) for file in sorted(path.glob("*.csv"))]
        if not 0 < len(dict(pages)) == len(pages):
            raise ReadError(f"{path}: give a folder with one .csv table each of P, S or PKP.")
        # The stroke tells a folder named jb from the TauP model of that name.
        return PrintedTables(dict(pages), f"{path.name}/")
    text = _lines(path)
    if model := program_model(path, text):
        return model
    rows = _rows(path, text)
    if columns := _layer_columns(path, rows[0]):
        return layered_model(path, _layers(path, rows, columns))
    if _key(rows[0][1][0]) in ("delta_deg", "distance_deg"):
        return PrintedTables(dict([_page(path, rows)]), path.name)
    raise ReadError(
        f"{path}, line {rows[0][0]}: an unknown format; this is not the header of a model. Layers "
        "have the columns depth_km, vp and vs; a travel-time table has delta_deg, then one column "
        "for each depth. The models of HYPO71, Hypoinverse, hypoDD, NonLinLoc, SEISAN, VELEST "
        "and TauP are read too."
    )
