"""A pandas DataFrame as the text of a table. Nothing here imports pandas."""

from typing import Any

# Whole numbers below this are labels and codes. Above it they may be seconds since 1970, which are
# known by their decimal point.
_LARGEST_LABEL = 1e8


def is_frame(source: object) -> bool:
    """Whether an object is a DataFrame."""
    return hasattr(source, "to_csv") and hasattr(source, "columns")


def frame_text(frame: Any) -> str:
    """CSV with one line for each row. An index that has a name counts as a column."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(named) if named else frame.copy()
    for position in range(frame.shape[1]):
        column = frame.iloc[:, position]
        if column.dtype.kind == "f" and column.hasnans:  # one gap turns whole numbers into floats
            given = column.dropna()
            if ((given % 1 == 0) & (given.abs() < _LARGEST_LABEL)).all():
                frame.isetitem(position, column.astype("Int64"))
    frame.columns = [
        " ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns
    ]
    # Row ends are marked apart from the line breaks within cells, which become spaces.
    text: str = frame.to_csv(index=False, lineterminator="\x1e")
    return text.replace("\r", " ").replace("\n", " ").replace("\x1e", "\n")
