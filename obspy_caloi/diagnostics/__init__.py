"""Question a location: how another's focus fits, and which station decides the answer.

In: an Event and its stations. Out: a trial Origin, or a table; the event is never changed.
`credibility` needs only the draws that an origin keeps, so it also serves a file that is read back.
It may import `location` and all below it.
"""

from .credibility import credible_levels, own_posterior
from .leaving_out import jackknife
from .trial import evaluate

__all__ = ["credible_levels", "evaluate", "jackknife", "own_posterior"]
