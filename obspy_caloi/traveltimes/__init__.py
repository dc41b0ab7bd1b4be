"""Travel-time models behind one vectorised interface, `TravelTimeModel.rays`."""

import os
from functools import lru_cache
from pathlib import Path

import obspy

from ..errors import CaloiError, ReadError
from .base import Rays, TravelTimeModel
from .files import read_model
from .layers import LayeredModel
from .marcelli import TUSCANY_1942, MarcelliCrust
from .printed import PrintedPage, PrintedTables
from .taup import TauPModel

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
_TAUP_FOLDER = Path(obspy.__file__).parent / "taup" / "data"


@lru_cache(maxsize=1)
def _taup_models() -> dict[str, Path]:
    return {path.stem.lower(): path for path in sorted(_TAUP_FOLDER.glob("*.npz"))}


@lru_cache(maxsize=8)
def _from_file(path: Path, name: str, _modified: tuple[int, ...] = ()) -> TravelTimeModel:
    is_taup = path.suffix.lower() in (".npz", ".nd", ".tvel")
    return TauPModel(path, name) if is_taup else read_model(path)


def load_model(model: ModelLike) -> TravelTimeModel:
    """A model by name or from a file. A model object is returned as it is.

    Names are "tuscany-1942" and those of TauP's models, such as "ak135", "iasp91" and "jb".
    A file holds a TauP model, constant layers or a printed table; a folder, several tables.
    """
    if isinstance(model, TravelTimeModel):
        return model
    name = model.lower() if isinstance(model, str) else None
    if name == TUSCANY_1942.name:
        return TUSCANY_1942
    if name in _taup_models():
        return _from_file(_taup_models()[name], name)
    path = Path(model).absolute()
    try:
        files = sorted(path.glob("*.csv")) if path.is_dir() else [path]
        modified = tuple(n for s in map(Path.stat, files) for n in (s.st_mtime_ns, s.st_size))
        return _from_file(path, path.name, modified)
    except FileNotFoundError:
        known = ", ".join([TUSCANY_1942.name, *_taup_models()])
        raise CaloiError(
            f"There is no model or file {os.fspath(model)!r}. Give a file, or one of: {known}."
        ) from None
    except OSError as error:
        raise ReadError(f"{model}: {error.strerror}. Give a model file that can be read.") from None
