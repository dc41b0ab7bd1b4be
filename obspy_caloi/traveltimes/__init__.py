"""Travel-time models behind one vectorised interface, `TravelTimeModel.rays`.

In: a phase, distances and depths. Out: times, derivatives and take-off angles. It may import
`text`, `geodesy` and `core`.
"""

import os
from functools import lru_cache
from pathlib import Path
from typing import Any

from ..core.errors import CaloiError, ReadError
from .base import Rays, TravelTimeModel
from .files import read_model
from .layers import LayeredModel
from .marcelli import TUSCANY_1942, MarcelliCrust
from .printed import PrintedPage, PrintedTables
from .taup import TauPModel, built_in_models, taup_model

__all__ = [
    "TUSCANY_1942",
    "LayeredModel",
    "MarcelliCrust",
    "ModelLike",
    "PrintedPage",
    "PrintedTables",
    "Rays",
    "TauPModel",
    "TravelTimeModel",
    "load_model",
]

ModelLike = str | os.PathLike[str] | TravelTimeModel


@lru_cache(maxsize=8)
def _from_file(path: Path, _modified: tuple[int, ...]) -> TravelTimeModel:
    return read_model(path)


def _from_definition(text: str) -> TravelTimeModel:
    kind, _, rest = text.partition(":")
    try:
        rows = [[float(number) for number in row.split("/")] for row in rest.split(",")]
    except ValueError:
        rows = [[]]
    if kind == "layers" and all(len(row) == 3 for row in rows):
        tops, vp, vs = zip(*rows, strict=True)
        return LayeredModel(tops, vp, vs)
    if kind == "marcelli" and len(rows) == 1 and 3 <= len(rows[0]) <= 5:
        numbers: list[Any] = rows[0]
        return MarcelliCrust(*numbers)
    raise CaloiError(
        f"{text!r} defines no model. Write layers:TOP/VP/VS,TOP/VP/VS,... or "
        "marcelli:TOP_VELOCITY/BOTTOM_VELOCITY/THICKNESS[/VP_VS], in km and km/s."
    )


def load_model(model: ModelLike) -> TravelTimeModel:
    """A model by name or from a file. A model object is returned as it is.

    Names are "tuscany-1942" and those of TauP's models, such as "ak135", "iasp91" and "jb".
    A file holds a TauP model, constant layers or a printed table; a folder, several tables.
    Small models can be spelled out: "layers:0/5.8/3.4,35/8/4.5" or "marcelli:5.2/5.6/30".

    Parameters
    ----------
    model : str, path or TravelTimeModel
        Depths are in km and velocities in km/s.

    Returns
    -------
    TravelTimeModel

    Raises
    ------
    CaloiError
        If there is no such model, or its definition is not that of one.
    ReadError
        If its file cannot be read.

    Examples
    --------
    >>> load_model("ak135").rays("P", [30, 60, 90], 600).time.round(1)
    array([321.6, 549.9, 716.6])
    """
    if isinstance(model, TravelTimeModel):
        return model
    if not isinstance(model, str | os.PathLike):
        raise CaloiError(f"The model is a {type(model).__name__}. Give its name or its file.")
    name = model.lower() if isinstance(model, str) else ""
    if name == TUSCANY_1942.name:
        return TUSCANY_1942
    if name.startswith(("layers:", "marcelli:")):
        return _from_definition(name)
    if name in built_in_models():
        return taup_model(name)
    path = Path(model).absolute()
    try:
        if path.suffix.lower() in (".npz", ".nd", ".tvel"):
            return taup_model(path)
        files = sorted(path.glob("*.csv")) if path.is_dir() else [path]
        modified = tuple(n for s in map(Path.stat, files) for n in (s.st_mtime_ns, s.st_size))
        return _from_file(path, modified)
    except FileNotFoundError:
        known = ", ".join([TUSCANY_1942.name, *built_in_models()])
        raise CaloiError(
            f"There is no model or file {os.fspath(model)!r}. Give a file, or one of: {known}."
        ) from None
    except OSError as error:
        raise ReadError(f"{model}: {error.strerror}. Give a model file that can be read.") from None
