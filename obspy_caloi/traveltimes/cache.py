"""A per-user store of computed arrays. A damaged or unwritable store only costs time."""

import os
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

from ..core.arrays import Floats
from ..core.atomic import atomic_write


def cache_folder() -> Path:
    """OBSPY_CALOI_CACHE if set, otherwise the system's usual place."""
    chosen = os.environ.get("OBSPY_CALOI_CACHE")
    return Path(chosen) if chosen else user_cache_path("obspy_caloi", appauthor=False)


def cached(
    name: str, keys: tuple[str, ...], compute: Callable[[], dict[str, Floats]]
) -> dict[str, Floats]:
    """The arrays stored under a name; computed and stored if they are missing or damaged."""
    path = cache_folder() / f"{name}.npz"
    # The archive's checksums catch damage inside an array.
    damage = (OSError, EOFError, ValueError, KeyError, RuntimeError, zipfile.BadZipFile)
    with suppress(*damage), zipfile.ZipFile(path) as archive:
        if archive.testzip() is None:
            return {key: np.lib.format.read_array(archive.open(f"{key}.npy")) for key in keys}
    arrays = compute()
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as stream:
            np.savez(stream, **arrays)  # type: ignore[arg-type]
    return arrays
