"""Many events: one task for each, run here or on any executor."""

from .catalog import reprocess
from .task import Outcome

__all__ = ["Outcome", "reprocess"]
