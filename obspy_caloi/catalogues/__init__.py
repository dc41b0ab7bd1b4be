"""From results to one catalogue: one event an earthquake, and one Mw an event.

In: catalogues. Out: a merged Catalog, and a Magnitude in each event. See docs/publishing.md.

    merging        `merge`, which calls the next four in turn
    entries        the lists' events in a fixed order, and their origins as arrays
    odds           the odds that two origins are of one earthquake
    grouping       groups from those odds, and the matches that stay in doubt
    combining      one event from a group; `parts` copies, and knows what came twice
    matches        the table in which the user overrules a match
    homogenising   `homogenise`, which takes the best `conversion` by one of the `relations`
    record         what the events hold of all this
"""

from .homogenising import MwSummary, homogenise
from .merging import merge
from .record import Match, doubtful_matches
from .relations import Relation

__all__ = ["Match", "MwSummary", "Relation", "doubtful_matches", "homogenise", "merge"]
