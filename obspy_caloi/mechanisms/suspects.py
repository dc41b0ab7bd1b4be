"""Stations whose signs, across a catalogue, disagree far more often than chance allows."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np
from obspy.core.event import Event, FocalMechanism

from ..events.lookup import best_mechanism, by_id, each_event
from .numerics.reversal import reversed_spell
from .record import signs_used
from .reversals import parse_reversal

FALSE_ALARM = 0.05
"""At most this is the chance that any sound station of a catalogue is named."""


class Agreement(NamedTuple):
    """One sign of one event, and its probability as the event's other signs predict it.

    Parameters
    ----------
    station : str
        With its network before a point, if it has one.
    day : datetime.date
        Of the event.
    probability : float
        Below 0.5 where the others predict the opposite sign.
    reversed : bool
        Whether the sign was turned on request.

    Examples
    --------
    >>> Agreement("Paris", date(1950, 8, 14), probability=0.1, reversed=False).station
    'Paris'
    """

    station: str
    day: date
    probability: float
    reversed: bool


@dataclass(frozen=True)
class SuspectStation:
    """A station that seems reversed between two days. As text it is one plain sentence.

    Parameters
    ----------
    station : str
    first_day, last_day : datetime.date
        Of the spell.
    throughout : bool
        Whether those days span all its signs.
    signs, disagreeing : int
        How many signs it has in the spell, and how many of them contradict the other stations.
    expected : float
        How many would disagree by chance.
    log_odds : float
        The natural logarithm of the odds for a reversal.
    already_reversed : bool
        Whether these signs had been turned on request.

    Examples
    --------
    >>> rows = [Agreement("Paris", date(1950, month, 1), 0.1, False) for month in range(1, 7)]
    >>> (suspect,) = suspect_stations(rows)
    >>> suspect.reverse, suspect.disagreeing
    ('Paris', 6)
    """

    station: str
    first_day: date
    last_day: date
    throughout: bool
    signs: int
    disagreeing: int
    expected: float
    log_odds: float
    already_reversed: bool

    @property
    def reverse(self) -> str:
        """The entry of `FirstMotion.reverse`, or of `--reverse`, that reverses these signs."""
        days = "" if self.throughout else f"@{self.first_day}..{self.last_day}"
        return self.station + days

    @property
    def sentence(self) -> str:
        """What was found, and what to do."""
        days = "" if self.throughout else f" from {self.first_day} to {self.last_day}"
        remedy = f'its ray is misjudged, or it is reversed (try --reverse "{self.reverse}")'
        if self.already_reversed:
            remedy = "these signs were reversed on request, perhaps wrongly"
        return (
            f"{self.station} contradicts the other stations in {self.disagreeing} of {self.signs} "
            f"events{days}, where chance explains about {self.expected:.0f}: {remedy}."
        )

    def __str__(self) -> str:
        return self.sentence


def station_agreement(event: Event, mechanism: FocalMechanism | None = None) -> list[Agreement]:
    """A row for each sign of a mechanism that this package made; by default the preferred one.

    Parameters
    ----------
    event : obspy.core.event.Event
    mechanism : obspy.core.event.FocalMechanism, optional
        One of the event's.

    Returns
    -------
    list of Agreement
        Empty if the event has no such mechanism.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("argentina_1950")
    >>> mechanism = caloi.focal_mechanism(catalog[0], inventory)
    >>> "Paris" in [row.station for row in station_agreement(catalog[0]) if row.probability < 0.5]
    True
    """
    mechanism = best_mechanism(event) if mechanism is None else mechanism
    if mechanism is None:
        return []
    dated = [by_id(event.origins, mechanism.triggering_origin_id), *event.picks]
    day = next((item.time.date for item in dated if item is not None and item.time), date.min)
    return [
        Agreement(
            f"{sign.network}.{sign.station}" if sign.network else sign.station,
            day,
            sign.probability,
            sign.reversed,
        )
        for sign in signs_used(mechanism)
    ]


def idle_reversals(entries: Iterable[str], rows: list[Agreement]) -> list[str]:
    """A sentence for each reversal that turned no sign of a catalogue, as a misspelt one does."""
    turned = [([r.station, r.station.partition(".")[2]], r.day) for r in rows if r.reversed]
    return [
        f"The reversal {entry!r} turned no sign. Check the station's name and the dates."
        for entry in entries
        if not any(parse_reversal(entry).applies(*sign) for sign in turned)
    ]


def suspect_stations(rows: Iterable[Agreement] | Iterable[Event]) -> list[SuspectStation]:
    """The stations that seem reversed, the clearest first.

    Parameters
    ----------
    rows : iterable of Agreement, or a Catalog
        Events count only if they have one of this package's mechanisms.

    Returns
    -------
    list of SuspectStation
        For at most one catalogue in twenty does it name a sound station.

    Raises
    ------
    CaloiError
        If `rows` is a path, or nothing to iterate.

    Examples
    --------
    >>> rows = [Agreement("Paris", date(1950, month, 1), 0.1, False) for month in range(1, 7)]
    >>> print(*suspect_stations(rows))
    Paris contradicts the other stations in 6 of 6 events, where chance explains about 1: ...
    """
    stations: dict[str, list[Agreement]] = defaultdict(list)
    for item in each_event(rows):
        for row in station_agreement(item) if isinstance(item, Event) else [item]:
            stations[row.station].append(row)
    suspects = []
    for station, history in stations.items():
        days = sorted({row.day for row in history})
        place = {day: index for index, day in enumerate(days)}
        predicted = np.array([row.probability for row in history])
        spell = reversed_spell(predicted, np.array([place[row.day] for row in history]))
        if spell.log_odds < math.log(len(stations) / FALSE_ALARM):
            continue
        first, last = days[spell.start], days[spell.stop - 1]
        inside = [row for row in history if first <= row.day <= last]
        suspects.append(
            SuspectStation(
                station,
                first,
                last,
                throughout=len(inside) == len(history),
                signs=len(inside),
                disagreeing=sum(row.probability < 0.5 for row in inside),
                expected=math.fsum(min(row.probability, 1 - row.probability) for row in inside),
                log_odds=round(spell.log_odds, 6),
                already_reversed=all(row.reversed for row in inside),
            )
        )
    return sorted(suspects, key=lambda suspect: (-suspect.log_odds, suspect.station))
