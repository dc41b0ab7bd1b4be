"""What the figures of first motion share: the mechanism that is shown, and the symbols."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from obspy.core.event import Event, FocalMechanism
from scipy.spatial import KDTree

from ..core.arrays import Floats
from ..core.findings import percent
from ..events.extras import get_extra, get_number
from ..events.lookup import best_mechanism
from ..mechanisms.compare import couple_of, plane_angles
from ..mechanisms.numerics.double_couple import Plane, nodal_planes
from ..mechanisms.numerics.quality import GRADE_MEANINGS
from ..mechanisms.polarities import REPEATED
from ..mechanisms.record import (
    Observation,
    Sign,
    entered_couple,
    observations_left_out,
    observations_used,
    signs_used,
)
from .canvas import GREEN, INK, ORANGE, RED, maker, nothing_to_draw, short
from .labels import label_points

COMPRESSION_SHADE = "#0072b22e"
_DASHES = ["--", "-.", ":"]


class Shown(NamedTuple):
    """A mechanism, the normals of its planes as they were scored, and its signs."""

    mechanism: FocalMechanism
    couple: Floats
    signs: list[Sign]

    @property
    def rays(self) -> Floats:
        """Azimuths and take-off angles."""
        return np.reshape([(sign.azimuth, sign.takeoff) for sign in self.signs], (-1, 2)).T

    @property
    def others(self) -> list[Observation]:
        """What the mechanism used beyond the signs of first P."""
        return observations_used(self.mechanism)[len(self.signs) :]

    @property
    def planes(self) -> Sequence[Plane]:
        """As the event states them, if it does: computed anew, one might round the other way."""
        both = self.mechanism.nodal_planes
        stated = [plane_angles(plane) for plane in (both.nodal_plane_1, both.nodal_plane_2)]
        computed = nodal_planes(self.couple)
        return [
            Plane(*angles) if len(angles) == 3 and np.allclose(angles, plane, atol=0.3) else plane
            for angles, plane in zip(stated, computed, strict=True)
        ]

    @property
    def remark(self) -> str:
        """What must be read with the figure: above all, how little the signs may fix."""
        grade = get_extra(self.mechanism, "grade")
        if grade not in GRADE_MEANINGS:
            return f"By {short(maker(self.mechanism))}. The signs that it rests on are not known."
        rows = observations_used(self.mechanism)
        counts = [
            f"{sum(not row.agrees for row in kind)} of {len(kind)} {noun}"
            for noun, is_ratio in (("signs", False), ("ratios", True))
            if (kind := [row for row in rows if row.is_ratio == is_ratio])
        ]
        text = f"Grade {grade}, {GRADE_MEANINGS[grade]}. {' and '.join(counts)} disagree."
        lost = (
            row.station for row in observations_left_out(self.mechanism) if row.reason != REPEATED
        )
        if names := dict.fromkeys(lost):
            text += f" Some are left out at {short(', '.join(names), 40)}."
        if turned := [sign.station for sign in self.signs if sign.reversed]:
            text += f" Reversed on request: {short(', '.join(turned), 60)}."
        if get_extra(self.mechanism, "entered_normals"):
            return f"A published solution. {text}"
        if (families := get_number(self.mechanism, "families") or 1) > 1:
            family = get_extra(self.mechanism, "family")
            share = get_number(self.mechanism, "probability")
            odds = "" if share is None else f", with a probability of {percent(share)}"
            return f"{text} This is family {family} of {families:g}{odds}."
        angle, level = (
            get_number(self.mechanism, k) for k in ("uncertainty_deg", "confidence_level")
        )
        return f"{text} Uncertainty {angle:.0f}° at {level:g} %."


def shown_mechanism(event: Event, mechanism: FocalMechanism | None) -> Shown:
    """The mechanism given, or else the preferred one."""
    mechanism = best_mechanism(event) if mechanism is None else mechanism
    couple = couple_of(mechanism)
    if mechanism is None or couple is None:
        raise nothing_to_draw(event, "no mechanism with nodal planes", "Solve for one first.")
    entered = entered_couple(mechanism)
    return Shown(mechanism, couple if entered is None else entered, signs_used(mechanism))


def siblings(
    event: Event, mechanism: FocalMechanism
) -> Iterator[tuple[str, Shown, dict[str, Any]]]:
    """The other mechanisms scored against the very same signs, with a name and a style."""
    sample, dashes = get_extra(mechanism, "acceptable_set"), itertools.cycle(_DASHES)
    for other in event.focal_mechanisms:
        same_signs = sample and get_extra(other, "acceptable_set") == sample
        if same_signs and other.resource_id != mechanism.resource_id:
            family = get_extra(other, "family")
            name, colour = (f"family {family}", ORANGE) if family else ("published", GREEN)
            style = {"color": colour, "linewidth": 1.4, "linestyle": next(dashes)}
            yield name, shown_mechanism(event, other), style


def shade_key(axes: Axes, colour: str, label: str = "compression expected") -> None:
    """The legend's entry for a shaded area."""
    axes.fill([], [], color=colour, linewidth=0, label=label)


def draw_signs(
    axes: Axes,
    points: Floats,
    signs: list[Sign],
    least_room: float,
    avoid: Any = (),
    more_wrong: tuple[Any, Sequence[str]] = ((), ()),
) -> None:
    """Filled circles and open triangles. Signs that disagree are ringed and named.

    The others are named if no neighbour is within `least_room`, so that a name has one meaning.
    `more_wrong` are the points and names of other observations that disagree.
    """
    points = np.concatenate([np.reshape(points, (-1, 2)), np.reshape(more_wrong[0], (-1, 2))])
    names = [*(sign.station for sign in signs), *more_wrong[1]]
    polarity = np.array([sign.polarity for sign in signs] + [0] * len(more_wrong[1]))
    wrong = np.array([not sign.agrees for sign in signs] + [True] * len(more_wrong[1]), dtype=bool)
    kinds: list[tuple[Any, dict[str, Any]]] = [
        (polarity > 0, {"label": "compression", "s": 26, "c": INK, "edgecolors": "white"}),
        (
            polarity < 0,
            {"label": "dilatation", "s": 32, "c": "white", "edgecolors": INK, "marker": "^"},
        ),
        (wrong, {"label": "disagrees", "s": 95, "c": "none", "edgecolors": RED, "linewidths": 1.2}),
    ]
    for (rows, style), height in zip(kinds, (6.5, 6, 7), strict=True):
        if rows.any():
            axes.scatter(
                *points[rows].T, **{"linewidths": 0.7, "zorder": height, "clip_on": False, **style}
            )
    alone, placed = np.zeros(len(points), dtype=bool), np.isfinite(points).all(axis=1)
    alone[placed] = KDTree(points[placed]).query(points[placed], k=2)[0][:, 1] > least_room
    named = np.concatenate([np.flatnonzero(wrong), np.flatnonzero(alone & ~wrong)])
    others = np.concatenate([points, np.reshape(avoid, (-1, 2))])
    label_points(axes, points[named], [names[i] for i in named], others, int(wrong.sum()))
