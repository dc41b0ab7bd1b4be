"""Give each event one Mw, and sum up where they came from and how they agree."""

import json
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from obspy.core.event import Catalog, Event, Magnitude, QuantityError

from ..core.errors import CaloiError, warn
from ..core.progress import counted
from ..events.authorship import comment, creation_info, method_id, method_name
from ..events.extras import get_extra, set_extra
from ..events.grouping import is_leftover
from ..events.lookup import best_origin, by_id, each_event, require_event
from ..io import objects
from .conversion import Offer, is_measured, offers_of, ranked, rivals_of, spread
from .record import METHOD, author_order, homogenised
from .relations import BUILT_IN, Relations, read_relations, scale_of

_ONE_SIGMA_PERCENT = 68.3
_WORTH_A_WORD = 1.5  # An error that other magnitudes widen by this factor names the farthest.
_NO_MW = "No Mw: "


@dataclass
class MwSummary:
    """Where a catalogue's Mw came from. Print it for the sentences.

    Attributes
    ----------
    sources : collections.Counter
        Events by the source of their Mw: "measured", "none", or such as "mb by Scordilis 2006".
    differences : dict
        For each relation, the converted less the measured Mw of the events that have both.

    Examples
    --------
    >>> print(MwSummary(Counter(measured=2), {"MS by Scordilis 2006": [0.1, 0.3]}))
    2 events, 2 with an Mw: 2 measured.
    MS by Scordilis 2006, less the measured Mw: mean +0.20, standard deviation 0.14 (2 events).
    """

    sources: Counter[str] = field(default_factory=Counter)
    differences: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))

    def add(self, event: Event) -> None:
        """Count an event that `homogenise` has seen."""
        if (magnitude := homogenised(event)) is not None:
            self.sources[get_extra(magnitude, "conversion") or "measured"] += 1
            for name, value in json.loads(get_extra(magnitude, "differences") or "{}").items():
                self.differences[name].append(value)
        elif get_extra(event, "no_mw"):
            self.sources["none"] += 1

    def agreement(self) -> list[str]:
        """A sentence for each relation that could be compared with a measured Mw."""
        lines = []
        for name, values in sorted(self.differences.items()):
            words = f"{statistics.fmean(values):+.2f}"
            if len(values) > 1:
                words = f"mean {words}, standard deviation {statistics.stdev(values):.2f}"
            lines.append(
                f"{name}, less the measured Mw: {words} ({counted(len(values), 'event')})."
            )
        return lines

    def __str__(self) -> str:
        total, without = self.sources.total(), self.sources["none"]
        shares = sorted(
            self.sources.items(), key=lambda item: (item[0] != "measured", -item[1], item)
        )
        parts = [f"{n} {'from ' * (k != 'measured')}{k}" for k, n in shares if k != "none"]
        first = f"{counted(total, 'event')}, {total - without} with an Mw"
        first += f": {', '.join(parts)}." if parts else "."
        if without:
            first += f" {without} with nothing to convert."
        return "\n".join([first, *self.agreement()])

    __repr__ = __str__


def _conversion(offer: Offer) -> str | None:
    scale = scale_of(offer.source.magnitude_type)
    return f"{scale} by {offer.relation.reference}" if offer.relation else None


def _magnitude(event: Event, offers: list[Offer]) -> Magnitude:
    best, origin = offers[0], best_origin(event)
    rivals = rivals_of(best, offers)
    error = max(best.error, spread(best, rivals))
    origin = by_id(event.origins, best.source.origin_id) or origin
    magnitude: Magnitude = objects.part(
        event,
        Magnitude,
        "magnitude/homogenised",
        mag=round(best.mw, 2),
        mag_errors=QuantityError(round(error, 2), confidence_level=_ONE_SIGMA_PERCENT),
        magnitude_type="Mw",
        origin_id=None if origin is None else objects.reference(event, origin),
        method_id=method_id(METHOD),
        station_count=best.source.station_count,
        evaluation_mode="automatic",
        creation_info=creation_info(),
    )
    set_extra(magnitude, source=best.words, source_id=best.source.resource_id)
    sentences = [f"The catalogue's Mw is the {best.words}."]
    if relation := best.relation:
        set_extra(magnitude, conversion=_conversion(best), equation=relation.equation)
        set_extra(magnitude, reference=relation.reference, region=relation.region)
        sentences = [f"Converted from {best.words}: {relation.equation}."]
    if not is_measured(best):
        set_extra(magnitude, proxy=scale_of(best.source.magnitude_type))
        sentences.append("It is a proxy, not a measured moment magnitude.")
    if error > _WORTH_A_WORD * best.error:
        other = max(rivals, key=lambda offer: abs(offer.mw - best.mw))
        sentences.append(f"Its error is widened, since {other.words} gives {other.mw:.2f}.")
        set_extra(magnitude, source=f"{best.words}; but {other.words} gives {other.mw:.2f}")
    compared: dict[str | None, Offer] = {}
    for offer in offers if is_measured(best) else ():
        if not is_measured(offer) and compared.setdefault(_conversion(offer), offer) is offer:
            sentences.append(f"{offer.words} would give {offer.mw:.2f} ± {offer.error:.2f}.")
    if compared:
        differences = {name: round(offer.mw - best.mw, 2) for name, offer in compared.items()}
        set_extra(magnitude, differences=json.dumps(differences, ensure_ascii=False))
    magnitude.comments.append(comment(" ".join(sentences)))
    return magnitude


def _forget(event: Event) -> None:
    """Take back an earlier run, and prefer again what was preferred before it."""
    if (earlier := homogenised(event)) is not None:
        event.magnitudes[:] = [m for m in event.magnitudes if method_name(m) != METHOD]
        if str(event.preferred_magnitude_id) == earlier.resource_id.id:
            before = by_id(event.magnitudes, get_extra(earlier, "bulletin_magnitude"))
            event.preferred_magnitude_id = before and objects.reference(event, before)
    if get_extra(event, "no_mw") is not None:
        del event.extra["no_mw"]
        event.comments[:] = [c for c in event.comments if not (c.text or "").startswith(_NO_MW)]


class Homogeniser:
    """`homogenise` for one event at a time. It takes the same settings."""

    def __init__(
        self,
        relations: Relations | None = None,
        authors: str | Iterable[str] | None = None,
        built_in: str = "all",
        prefer: bool = True,
    ) -> None:
        if built_in not in BUILT_IN:
            raise CaloiError(f"built_in is {built_in!r}. Give one of {', '.join(BUILT_IN)}.")
        self._relations = read_relations(relations), BUILT_IN[built_in]
        self._authors, self._prefer = author_order(authors), prefer
        self._offering, self._used = set[str](), set[object]()
        self._regional = Counter[str]()
        self.summary = MwSummary()

    def __call__(self, event: Event) -> Event:
        """Give the event its Mw, or the reason why it has none."""
        require_event(event)
        if is_leftover(event):
            return event
        _forget(event)
        offers, reasons = offers_of(event, *self._relations)
        self._offering |= {(offer.author or "").casefold() for offer in offers}
        self._used |= {offer.relation for offer in offers}
        if offers := ranked(offers, self._authors):
            magnitude = _magnitude(event, offers)
            set_extra(magnitude, author_order=", ".join(self._authors) or None)
            event.magnitudes.append(magnitude)
            if self._prefer:
                set_extra(magnitude, bulletin_magnitude=event.preferred_magnitude_id)
                objects.prefer(event, "magnitude", magnitude)
            if (relation := offers[0].relation) and relation.region:
                self._regional[f"{relation.scale} as in {relation.region}"] += 1
        else:
            cause = "; ".join(reasons) or "the event has no magnitude"
            set_extra(event, no_mw=cause)
            event.comments.append(comment(f"{_NO_MW}{cause}."))
        self.summary.add(event)
        return event

    def close(self) -> None:
        """Warn of settings that did nothing, and of relations that were borrowed from a region."""
        if absent := [name for name in self._authors if name.casefold() not in self._offering]:
            warn(f"No magnitude by {', '.join(absent)} gives an Mw. Check the order of authors.")
        for relation in self._relations[0]:
            if relation not in self._used:
                warn(f"Your relation {relation.equation} applies to no magnitude.")
        if self._regional:
            counts = ", ".join(f"{name} ({n})" for name, n in sorted(self._regional.items()))
            warn(
                f"No relation for ML or MD holds worldwide. Some events were converted with wide "
                f"errors from {counts}. Give your region's relations, or keep to the global ones."
            )


def homogenise(
    catalog: Catalog | Event | Iterable[Event],
    relations: Relations | None = None,
    *,
    authors: str | Iterable[str] | None = None,
    built_in: str = "all",
    prefer: bool = True,
) -> MwSummary:
    """Give each event one moment magnitude, with its error and its source.

    A measured Mw comes first. Otherwise each magnitude of any author is converted by a relation
    that covers it, and the one that gives the least error is taken. Nothing is extrapolated.

    Parameters
    ----------
    catalog : Catalog, Event or iterable of Event
        Changed in place: each event gains a Magnitude "Mw" in place of an earlier run's, or a
        comment that says why not. `to_dataframe` shows `mw`, `mw_uncertainty` and `mw_source`.
    relations : path, or list of `catalogues.Relation`, optional
        Your region's. They replace the built-in ones for their scale and author. A table has
        the columns `scale`, `a`, `b`, `low`, `high` and `scatter`.
    authors : list of str, optional
        Whose magnitudes to take, the best first.
    built_in : {"all", "global", "none"}
        "global" keeps to MS and mb, and leaves out the regional relations for ML and MD.
    prefer : bool
        Whether the Mw becomes the event's preferred magnitude.

    Returns
    -------
    catalogues.MwSummary
        The counts by source, and how the conversions agree with the measured Mw.

    Raises
    ------
    CaloiError
        If a relation cannot be read, or makes no sense.

    Examples
    --------
    >>> event = Event(magnitudes=[Magnitude(mag=4.3, magnitude_type="mb", station_count=9)])
    >>> homogenise(event)
    1 event, 1 with an Mw: 1 from mb by Scordilis 2006.
    >>> mw = event.preferred_magnitude()
    >>> round(mw.mag, 1), mw.mag_errors.uncertainty
    (4.7, 0.36)
    """
    homogeniser = Homogeniser(relations, authors, built_in, prefer)
    for event in each_event(catalog):
        homogeniser(event)
    homogeniser.close()
    return homogeniser.summary
