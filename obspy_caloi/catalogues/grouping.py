"""From the odds of pairs to groups, one an earthquake, and to the matches that stay in doubt.

Origins are known by their numbers. The likeliest pairs are joined first. Then each origin is tried
in the groups nearby, in exchange for a member of its own list if need be. The same trials give the
probability of each match, with its rivals counted.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import exp, log
from typing import NamedTuple

from .odds import NEGLIGIBLE, Odds

SURE = 0.95
"""A match is in doubt unless its probability, or that of its opposite, reaches this."""
_HOURS_HANDICAP = log(SURE / (1 - SURE))  # A match that needs a wrong hour is made only if sure.
_THIRD_LIST = 1.0
"""Log odds for joining a group rather than a single origin. A pair's odds weigh it against an
earthquake that one other list missed, but to stand alone it must have been missed by them all."""
_PASSES = 3

Group = tuple[int, ...]


class Link(NamedTuple):
    """What speaks for a pair."""

    log_odds: float
    hours: int


class Doubt(NamedTuple):
    """A match that was made and may be wrong, or was not and may be right."""

    first: int
    second: int
    probability: float
    hours: int


class _Trial(NamedTuple):
    """Another way to group an origin: the gain in log odds, its new mates, and the new groups."""

    gain: float
    mates: Group
    groups: tuple[Group, Group]


def _without(group: Group, members: Group) -> Group:
    return tuple(member for member in group if member not in members)


class Grouping:
    """The groups. `listings` has the lists that hold each origin; no two of one list are joined.

    `same` and `apart` are the user's pairs. `same` overrules the lists too.
    """

    def __init__(
        self,
        odds: Odds,
        listings: Sequence[frozenset[int]],
        same: Iterable[tuple[int, int]] = (),
        apart: Iterable[tuple[int, int]] = (),
    ) -> None:
        self._listings, self._variance = listings, (odds.error_km**2).tolist()
        self._apart = {pair for i, j in apart for pair in ((i, j), (j, i))}
        self._links: dict[int, dict[int, Link]] = defaultdict(dict)
        self._handicap = _HOURS_HANDICAP
        self.group_of: list[Group] = [(i,) for i in range(len(listings))]
        columns = odds.log_odds, odds.pairs.first, odds.pairs.second, odds.pairs.hours
        pairs = list(zip(*(column.tolist() for column in columns), strict=True))
        for log_odds, i, j, hours in pairs:
            self._links[i][j] = self._links[j][i] = Link(log_odds, hours)
        self._held: set[int] = set()
        for i, j in same:
            self._held |= {i, j}
            self._set({*self.group_of[i], *self.group_of[j]})
        for _, i, j, _ in sorted((pair for pair in pairs if pair[0] > 0), reverse=True):
            one, other = self.group_of[i], self.group_of[j]
            if one != other and not self._clashing(one, other) and self._tie(one, other) > 0:
                self._set(one + other)
        for _ in range(_PASSES):
            if not sum(map(self._improve, sorted(self._links))):
                break
        self._handicap = 0.0

    def _set(self, members: Iterable[int]) -> None:
        for member in (group := tuple(sorted(members))):
            self.group_of[member] = group

    def _clashing(self, one: Group, other: Group) -> Group:
        """The members of the other group that may not join some member of the one."""
        lists, apart = self._listings, self._apart
        return tuple(j for j in other if any(lists[i] & lists[j] or (i, j) in apart for i in one))

    def _tie(self, one: Group, other: Group) -> float:
        """The log odds that two groups are one; 0 if either is empty.

        It is the mean over their pairs, in which the precise count most. So a rough origin cannot
        bridge two earthquakes that precise ones tell apart.
        """
        total = weights = 0.0
        for i in one:
            for j in other:
                log_odds, hours = self._links[i].get(j, (NEGLIGIBLE, 0))
                weight = 1 / (self._variance[i] + self._variance[j])
                total += weight * (log_odds - self._handicap * bool(hours))
                weights += weight
        return total / weights + _THIRD_LIST * (len(one) + len(other) > 2) if weights else 0.0

    def _trials(self, i: int) -> Iterator[_Trial]:
        """The origin alone, and then in each group nearby."""
        own = self.group_of[i]
        rest = _without(own, (i,))
        is_free, loss = i not in self._held, self._tie((i,), rest)
        if rest and is_free:
            yield _Trial(-loss, (), ((i,), rest))
        for other in sorted({self.group_of[j] for j in self._links[i]} - {own}):
            if not self._clashing(own, other):
                yield _Trial(self._tie(own, other), other, (own + other, ()))
                continue
            ousted = self._clashing((i,), other)
            if not is_free or not (mates := _without(other, ousted)) or self._held & {*ousted}:
                continue
            gain = self._tie((i,), mates) - loss - self._tie(ousted, mates)
            exchange = 0.0 if self._clashing(ousted, rest) else self._tie(ousted, rest)
            if exchange > 0:
                yield _Trial(gain + exchange, mates, ((i, *mates), rest + ousted))
            else:
                yield _Trial(gain, mates, ((i, *mates), rest))

    def _improve(self, i: int) -> bool:
        best = max(self._trials(i), default=None)
        if best is None or best.gain <= 1e-6:
            return False
        for member in self.group_of[best.mates[0]] if best.mates else ():
            self.group_of[member] = (member,)  # One that is ousted, and not exchanged, stays so.
        for group in best.groups:
            self._set(group)
        return True

    def _doubt(self, i: int, mates: Group, probability: float) -> Doubt:
        """Named after the mate that is most like the origin."""
        links, unlinked = self._links[i], Link(NEGLIGIBLE, 0)
        j = max(mates, key=lambda j: links.get(j, unlinked))
        return Doubt(min(i, j), max(i, j), probability, abs(links.get(j, unlinked).hours))

    def doubts(self) -> list[Doubt]:
        """The matches that are not sure either way, and all that were made across whole hours."""
        trials = {i: list(self._trials(i)) for i in sorted(self._links)}
        totals = {i: 1 + sum(exp(min(t.gain, 50)) for t in own) for i, own in trials.items()}
        found: dict[object, Doubt] = {}
        for i, own in trials.items():
            group = self.group_of[i]
            if (rest := _without(group, (i,))) and i not in self._held:
                # A rival for its only mate is a rival to the match, though it be no trial of i's.
                total = max(totals[i], totals.get(rest[0], 1)) if len(rest) == 1 else totals[i]
                doubt = self._doubt(i, rest, 1 / total)
                shifted = tuple(j for j in rest if self._links[i].get(j, (0, 0))[1])
                if doubt.probability < SURE:
                    found.setdefault(doubt[:2], doubt)
                if shifted and not (group in found or (doubt.hours and doubt[:2] in found)):
                    doubt = self._doubt(i, shifted, doubt.probability)
                    found[doubt[:2]] = found[group] = doubt
            for trial in own:
                if trial.mates and (chance := exp(min(trial.gain, 50)) / totals[i]) > 1 - SURE:
                    key = frozenset((group, self.group_of[trial.mates[0]]))
                    found.setdefault(key, self._doubt(i, trial.mates, chance))
        return sorted({doubt[:2]: doubt for doubt in found.values()}.values())
