"""Check a printed bulletin against itself, as a proof-reader would.

In: the numbers of a page as they were typed, in plain records. Out: a `Misprint` for each one that
the rest of the page contradicts. Nothing is corrected. It may import `traveltimes`, `geodesy` and
`core`.

    slips    what a number may have been before one slip of a typist or of OCR
    curve    the travel-time curve that the page's compilers used, estimated from its rows
    rows     each time against its O−C and distance; the distances against their order
    titles   the epicentre against its direction cosines; a date against its neighbours
    places   a station's place against the one that it has under other earthquakes
"""

from .places import check_places
from .records import Misprint, PrintedRow, PrintedTime
from .rows import check_rows
from .titles import check_cosines, check_dates

__all__ = [
    "Misprint",
    "PrintedRow",
    "PrintedTime",
    "check_cosines",
    "check_dates",
    "check_places",
    "check_rows",
]
