"""What an event holds of its merging and of its one Mw, and how that is read back."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from obspy.core.event import Catalog, Comment, Event, Magnitude

from ..core.findings import duration
from ..events.authorship import comment, method_name
from ..events.extras import get_extra, get_number, set_extra
from ..events.lookup import by_id, each_event

METHOD = "homogenisation"


def author_of(part: Any) -> str | None:
    """The author of an origin, a magnitude or the like, or failing that its agency."""
    info = part.creation_info
    return None if info is None else info.author or info.agency_id or None


def author_rank(author: str | None, authors: Sequence[str]) -> int:
    """An author's place in an order, whatever the letter case. The others share the last."""
    folded = (author or "").casefold()
    return next((n for n, name in enumerate(authors) if name.casefold() == folded), len(authors))


def author_order(authors: str | Iterable[str] | None) -> tuple[str, ...]:
    """The order as the user gives it: a list, or one text with commas."""
    names = authors.split(",") if isinstance(authors, str) else authors or ()
    return tuple(filter(None, (str(name).strip() for name in names)))


def store_members(event: Event, names: Iterable[str]) -> None:
    """Keep the names that the event had in the lists."""
    set_extra(event, merged_from=json.dumps(sorted(names), ensure_ascii=False))


def merged_from(event: Event) -> list[str]:
    """The names of the lists' events that `merge` made this one of; none if it was not merged."""
    text = get_extra(event, "merged_from")
    return list(json.loads(text)) if text else []


@dataclass(frozen=True)
class Match:
    """Two events of different lists that may be one earthquake.

    Attributes
    ----------
    event, other : str
        Their labels. Where two lists use one label, the author follows it after an @.
    joined : bool
        Whether they were made one event.
    probability : float or None
        That they are one earthquake. None if the user decided.
    seconds, km : float
        How far apart their origins are.
    hours : int
        The whole hours by which one of the times would be out.

    Examples
    --------
    >>> print(Match("A-7", "B-2", True, 0.99, 3603.0, 12.0, 1))
    A-7 and B-2: joined; odds 99 to 1 for; 3 s and 12 km apart, if one time is out by 1 hour
    """

    event: str
    other: str
    joined: bool
    probability: float | None
    seconds: float = 0.0
    km: float = 0.0
    hours: int = 0

    @property
    def odds(self) -> str:
        """Such as "4 to 1 for". No model of errors earns more than 999 to 1."""
        if self.probability is None:
            return ""
        likelier = max(self.probability, 1 - self.probability)
        ratio = min(likelier / max(1 - likelier, 1e-9), 999)
        side = "for" if self.probability >= 0.5 else "against"
        return f"{ratio:.{int(ratio < 3)}f} to 1 {side}"

    def __str__(self) -> str:
        start = f"{self.event} and {self.other}: {'joined' if self.joined else 'kept apart'}"
        if self.probability is None:
            return f"{start} by the user"
        shift = f", if one time is out by {duration(3600 * self.hours)}" * bool(self.hours)
        seconds = abs(self.seconds - 3600 * self.hours)
        return f"{start}; odds {self.odds}; {seconds:.0f} s and {self.km:.0f} km apart{shift}"


def match_comment(match: Match) -> Comment:
    """The sentence for people, with the values in its `extra`."""
    note = comment(f"{'Match' if match.probability is None else 'Doubtful match'} of {match}.")
    set_extra(note, **{f"match_{key}": value for key, value in vars(match).items()})
    return note


def match_of(note: Comment) -> Match | None:
    """The match that a comment records, if any."""
    if (event := get_extra(note, "match_event")) is None:
        return None
    probability, seconds, km, hours = (
        get_number(note, f"match_{key}") for key in ("probability", "seconds", "km", "hours")
    )
    other, joined = get_extra(note, "match_other") or "", get_extra(note, "match_joined") == "True"
    return Match(event, other, joined, probability, seconds or 0.0, km or 0.0, int(hours or 0))


def doubtful_matches(catalog: Catalog | Event | Iterable[Event]) -> list[Match]:
    """The matches that `merge` was not sure of, whether it made them or not.

    Parameters
    ----------
    catalog : Catalog, Event or iterable of Event
        As `merge` gave it, or read back from QuakeML.

    Returns
    -------
    list of Match
        Those with odds under 19 to 1 either way, and all that are out by whole hours or a day.

    Examples
    --------
    >>> doubtful_matches(Catalog())
    []
    """
    matches = (match_of(note) for event in each_event(catalog) for note in event.comments)
    return list(dict.fromkeys(m for m in matches if m and m.probability is not None))


def homogenised(event: Event) -> Magnitude | None:
    """The Mw that `homogenise` gave the event. After a later merge, the preferred one of them."""
    ours = [magnitude for magnitude in event.magnitudes if method_name(magnitude) == METHOD]
    return by_id(ours, event.preferred_magnitude_id) or next(iter(ours), None)


def mw_cells(event: Event) -> dict[str, str | float | None]:
    """The columns `mw`, `mw_uncertainty` and `mw_source`; none if it was never homogenised."""
    if (magnitude := homogenised(event)) is None:
        return {"mw_source": f"none: {cause}"} if (cause := get_extra(event, "no_mw")) else {}
    return {
        "mw": float(magnitude.mag),
        "mw_uncertainty": getattr(magnitude.mag_errors, "uncertainty", None),
        "mw_source": get_extra(magnitude, "source"),
    }
