"""Each Mw that an event's magnitudes offer, with its error, and the choice among them."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from obspy.core.event import Event, Magnitude

from ..events.authorship import AUTHOR, is_ours
from ..events.extras import get_extra
from ..events.lookup import best_origin, by_id, standing
from ..magnitudes import is_proxy
from .record import author_of, author_rank
from .relations import REGIONAL_ERROR, Relation, scale_of

# Standard errors that we assume where a magnitude states none.
_MEASURED_ERROR = 0.1  # Of a moment magnitude. It is also the least for any network magnitude.
_STATION_ERROR = 0.3  # Of one station's magnitude.
_UNKNOWN_ERROR = 0.2  # Where the number of stations is not given either.
# The global relations were fitted to the magnitudes of the ISC and the NEIC. Other agencies use
# other stations and filters, and can be off on the whole; for them we allow this much more.
_FITTED_AUTHORS = ("ISC", "ISCJB", "ISC-GEM", "NEIC", "NEIS", "USGS", "US", "PDE", AUTHOR)
_AGENCY_ERROR = 0.2
_MOMENT_AUTHORS = ("GCMT", "HRVD")  # The published relations were fitted to their Mw.


class Offer(NamedTuple):
    """An Mw, its standard error, and what it was made of."""

    mw: float
    error: float
    source: Magnitude
    author: str | None
    relation: Relation | None = None
    """None for a measured Mw."""

    @property
    def words(self) -> str:
        """Its source, such as "mb 4.3 (ISC) by Scordilis 2006"."""
        given = _named(self.source) + f" ({self.author})" * bool(self.author)
        if self.relation is None:
            return f"measured {given}"
        region = f", a relation for {self.relation.region}" * bool(self.relation.region)
        return f"{given} by {self.relation.reference}{region}"


def _named(magnitude: Magnitude) -> str:
    return f"{magnitude.magnitude_type or 'M'} {round(float(magnitude.mag), 2)}"


def moment_magnitude(moment_nm: float) -> float:
    """Mw = (log M₀ − 9.1) / 1.5, with the seismic moment in N·m (IASPEI 2013)."""
    return (math.log10(moment_nm) - 9.1) / 1.5


def _error(magnitude: Magnitude) -> float:
    """The stated error, but no less than its few stations allow."""
    stated, stations = getattr(magnitude.mag_errors, "uncertainty", None), magnitude.station_count
    if scale_of(magnitude.magnitude_type) == "Mw":
        return float(stated or _MEASURED_ERROR)
    if not stated and not stations:
        return _UNKNOWN_ERROR
    return max(
        stated or 0, _STATION_ERROR / math.sqrt(stations) if stations else 0, _MEASURED_ERROR
    )


def _sources(event: Event) -> Iterator[Magnitude]:
    """The magnitudes that were measured, and the moments that come without one."""
    for magnitude in standing(event.magnitudes):
        is_made = is_proxy(magnitude) or (
            is_ours(magnitude) and (magnitude.magnitude_type or "").startswith("Mw")
        )
        if magnitude.mag is not None and math.isfinite(magnitude.mag) and not is_made:
            yield magnitude
    for mechanism in standing(event.focal_mechanisms):
        tensor = mechanism.moment_tensor
        if tensor is None or not (tensor.scalar_moment or 0) > 0:
            continue
        if by_id(event.magnitudes, tensor.moment_magnitude_id) is None:
            yield Magnitude(
                force_resource_id=False,
                mag=round(moment_magnitude(tensor.scalar_moment), 2),
                magnitude_type="Mw",
                origin_id=tensor.derived_origin_id,
                creation_info=tensor.creation_info or mechanism.creation_info,
            )


def _author(event: Event, magnitude: Magnitude) -> str | None:
    """A table names the author once, with the origin."""
    origin = by_id(event.origins, magnitude.origin_id)
    implied = author_of(origin) if origin is not None else None
    return author_of(magnitude) or (implied if implied != AUTHOR else None)


def offers_of(
    event: Event, users: Sequence[Relation], built_in: Sequence[Relation]
) -> tuple[list[Offer], list[str]]:
    """What each magnitude gives through the first relation that covers it, or why it gives none.

        error² = scatter² + (dMw/dM · error of M)² + (allowance for another region or agency)²

    A user's relation for a scale and an author replaces the built-in ones, also beyond its range.
    """
    origin = best_origin(event)
    depth_km = origin.depth / 1000 if origin is not None and origin.depth is not None else 0.0
    offers, reasons = [], []
    for source in _sources(event):
        value, scale, author = (
            float(source.mag),
            scale_of(source.magnitude_type),
            _author(event, source),
        )
        own = [
            relation
            for relation in users
            if scale_of(relation.scale) == scale
            and (not relation.author or author_rank(author, [relation.author]) == 0)
        ]
        own.sort(key=lambda relation: not relation.author)
        fitting = own or [relation for relation in built_in if relation.scale == scale]
        covering = [relation for relation in fitting if relation.covers(value)]
        relation = next((r for r in covering if depth_km <= (r.max_depth_km or math.inf)), None)
        if get_extra(source, "bound"):
            reasons.append(f"{_named(source)} is only a bound")
        elif relation is not None:
            carried = relation.slope(value) * _error(source)
            is_fitted = own or (author or "").upper() in map(str.upper, _FITTED_AUTHORS)
            allowance = REGIONAL_ERROR if relation.region else 0 if is_fitted else _AGENCY_ERROR
            error = math.hypot(relation.scatter, carried, allowance)
            offers.append(Offer(relation.mw(value), error, source, author, relation))
        elif scale == "Mw":
            offers.append(Offer(value, _error(source), source, author))
        elif covering:
            reasons.append(f"{_named(source)} is of a focus too deep for its relation")
        elif fitting:
            low, high = min(r.low for r in fitting), max(r.high for r in fitting)
            where = "between the ranges" if low < value < high else f"outside {low:g}–{high:g}"
            reasons.append(f"{_named(source)} is {where}")
        else:
            reasons.append(f"no relation for {_named(source)}")
    return offers, list(dict.fromkeys(reasons))


def is_measured(offer: Offer) -> bool:
    """Whether it is a moment magnitude, though a user's relation may have adjusted it."""
    return scale_of(offer.source.magnitude_type) == "Mw"


def is_borrowed(offer: Offer) -> bool:
    """Whether its relation was fitted to another region."""
    return bool(offer.relation and offer.relation.region)


def ranked(offers: list[Offer], authors: Sequence[str]) -> list[Offer]:
    """The best first: measured, then by the user's authors, then with the least error.

    A relation of another region is the last resort, whoever the author is.
    """

    def merit(offer: Offer) -> tuple[object, ...]:
        return (
            not is_measured(offer),
            is_borrowed(offer),
            author_rank(offer.author, authors),
            author_rank(offer.author, _MOMENT_AUTHORS) if is_measured(offer) else 0,
            round(offer.error, 6),
            offer.words,
        )

    return sorted(offers, key=merit)


def rivals_of(best: Offer, offers: list[Offer]) -> list[Offer]:
    """The offers that can cast doubt on the best.

    No conversion does so on a measured Mw, nor another region's on the mean of three stations.
    """
    is_firm = (best.source.station_count or 0) >= 3 and not is_borrowed(best)
    alike = (offer for offer in offers if is_measured(offer) == is_measured(best))
    return [offer for offer in alike if not (is_firm and is_borrowed(offer))]


def spread(best: Offer, rivals: list[Offer]) -> float:
    """The weighted RMS distance of the offers from the best, which its error must cover.

    A surface wave that belongs to another earthquake has a small error, and is wrong by units.
    """
    weights = [1 / max(offer.error, 0.01) ** 2 for offer in rivals]
    squares = sum(w * (offer.mw - best.mw) ** 2 for w, offer in zip(weights, rivals, strict=True))
    return math.sqrt(squares / sum(weights))
