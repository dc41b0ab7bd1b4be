"""The example events that come with the package."""

from pathlib import Path

from obspy import Catalog, Inventory

from .core.errors import CaloiError
from .io import read_bulletin, read_stations


def examples_folder() -> Path:
    """A wheel carries the examples inside the package; a checkout keeps them beside it."""
    package = Path(__file__).parent
    return next(
        p for p in (package / "example_events", package.parent / "example_events") if p.is_dir()
    )


def load_example(name: str) -> tuple[Catalog, Inventory]:
    """Read one of the example events, with its stations.

    Parameters
    ----------
    name : str
        "argentina_1950", "lake_constance_1935" or "radicofani_1940"; "made_up_observatories",
        which is observatories' lists for `associate`, not yet sorted into earthquakes; or
        "made_up_archive", twelve years of bulletins for `relocate`.

    Returns
    -------
    catalog : obspy.Catalog
    inventory : obspy.Inventory

    Raises
    ------
    CaloiError
        If there is no such example.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("lake_constance_1935")
    >>> len(catalog[0].picks)
    14
    """
    folders = {path.parent.name: path.parent for path in examples_folder().glob("*/stations.csv")}
    if name not in folders:
        raise CaloiError(f"There is no example {name!r}. Give one of {', '.join(sorted(folders))}.")
    folder = folders[name]
    first, *others = sorted(folder.glob("lists/*")) or [folder / "bulletin.csv"]
    catalog = read_bulletin(first)
    catalog.events += [event for path in others for event in read_bulletin(path)]
    return catalog, read_stations(folder / "stations.csv")
