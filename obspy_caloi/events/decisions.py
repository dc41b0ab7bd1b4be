"""Keep the user's decisions on their arrivals."""

from obspy.core.event import Arrival

from ..core.decisions import Decision
from .authorship import comment
from .extras import get_extra, set_extra


def store_decision(arrival: Arrival, decision: Decision) -> None:
    """Put it in `extra`, and its sentence in a comment for other programs' users."""
    set_extra(arrival, decision=decision.words, decision_by="user")
    set_extra(arrival, decision_source=decision.source, decision_notes=decision.notes or None)
    notes = f"; {decision.notes}" * bool(decision.notes)
    arrival.comments.append(
        comment(f"The user's decision: {decision.words} ({decision.source}{notes})")
    )


def is_rejected(arrival: Arrival) -> bool:
    """Whether the user rejected its reading."""
    return (get_extra(arrival, "decision") or "").startswith("reject")
