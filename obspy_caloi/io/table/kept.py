"""What a pick or event keeps in `extra`: its place in the file, and the unknown columns."""

import re
from functools import lru_cache

from obspy.core.event import Pick

from .columns import BULLETIN, OTHER_COLUMN, phase_column
from .rows import Row

SOURCE_EXTRAS = ("source_file", "source_line", "source_text")
# The keys that the reader itself stores in a pick's `extra`.
OWN_EXTRAS = frozenset(
    {"station_name", "phase_as_written", "nominal_time", "clock_correction", "from_interval"}
    | {"distance_deg", "azimuth", "takeoff", "azimuth_uncertainty", "takeoff_uncertainty"}
    | {"time_resolution_s", "sp_ratio", *SOURCE_EXTRAS}
)


def unknown_texts(row: Row) -> dict[str, str]:
    """The cells of a row's unknown columns, each under a key of its own."""
    return {key: row.cells[column] for key, column in _unknown(tuple(row.cells)).items()}


@lru_cache(maxsize=1024)
def _unknown(columns: tuple[str, ...]) -> dict[str, str]:
    by_key: dict[str, str] = {}
    for column in columns:
        if column.startswith(OTHER_COLUMN) or column == "name":
            key = extra_key(column.removeprefix(OTHER_COLUMN))
            while key in by_key:
                key += "_"
            by_key[key] = column
    return by_key


@lru_cache(maxsize=1024)
def has_meaning(heading: str) -> bool:
    """Whether a heading names a column in a table that has only station, phase and time."""
    return not BULLETIN.columns(["station", "phase", "time", heading])[3].startswith(OTHER_COLUMN)


@lru_cache(maxsize=1024)
def extra_key(heading: str) -> str:
    """A name for an unknown column that XML allows and that means nothing else."""
    key = re.sub("[^a-z0-9]+", "_", heading.lower()).strip("_")
    if key.startswith("column_") and extra_key(key[7:]) == key[7:] and has_meaning(key[7:]):
        return key[7:]  # the writer's guard on a heading that would be read as more than text
    reserved = key in OWN_EXTRAS or key == "target" or hasattr(Pick, key)
    known = BULLETIN.column(key) or phase_column(key)
    return key if key[:1].isalpha() and not reserved and not known else f"column_{key}"
