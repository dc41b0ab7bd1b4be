"""Many events: one task for each, run here or on any executor.

In: Events. Out: an `Outcome` for each. It may import `location`, `mechanisms`, `magnitudes` and all
below them.
"""

from .catalog import reprocess
from .outcome import Outcome, Outcomes

__all__ = ["Outcome", "Outcomes", "reprocess"]
