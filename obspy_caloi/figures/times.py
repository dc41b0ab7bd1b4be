"""Readings over travel-time curves, and their residuals, with each fault marked."""

import itertools
import re
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from obspy import Inventory, UTCDateTime
from obspy.core.event import Arrival, Event, Origin

from ..core.arrays import Floats
from ..core.errors import CaloiError
from ..core.phases import iaspei_name
from ..events.extras import INTERVAL, get_extra, get_number, nominal_time, station_name
from ..geodesy import KM_PER_DEGREE, distance_azimuth
from ..locators.intervals import POISSON_VP_VS
from ..locators.robust.field import TimeField, time_field
from ..mechanisms.angles import origin_model
from ..mechanisms.focus import depth_km
from ..stations import StationIndex, place_picks
from ..traveltimes import ModelLike, TauPModel, TravelTimeModel, load_model
from . import canvas
from .canvas import BLUE, GREEN, GREY, INK, PALE, PURPLE, RED
from .labels import label_points

FINDINGS = {
    "minute": ("s", "wrong minute"),
    "clock": ("D", "wrong clock"),
    "phase": ("P", "wrong phase"),
    "wild": ("X", "wild reading"),
}
_WAVES = {
    "P": ("o", BLUE, "P waves"),
    "S": ("^", GREEN, "S waves"),
    "": ("v", PURPLE, "other waves"),
}
_KILOMETRES_BELOW_DEG = 5.0
_NAME_ALL_UP_TO = 30


class _Reading(NamedTuple):
    station: str
    phase: str
    distance_deg: float
    seconds: float
    """After the origin time; NaN where either time is nominal."""
    interval: float
    """After the station's first reading, where only that is known; otherwise NaN."""
    residual: float
    correction: float
    used: bool
    finding: str | None

    @property
    def wave(self) -> str:
        letter = self.phase.lstrip("ps")[:1]
        return letter if letter in _WAVES else ""


def _readings(
    event: Event, inventory: Inventory | StationIndex | None, origin: Origin
) -> list[_Reading]:
    arrivals = {str(arrival.pick_id): arrival for arrival in origin.arrivals}
    sites, rows = place_picks(event, inventory).sites, []
    firsts: dict[str, UTCDateTime] = {}
    no_arrival = Arrival(time_weight=0.0 if arrivals else None)
    timed = [p for p in event.picks if p.time is not None and nominal_time(p) in (None, INTERVAL)]
    for pick in sorted(timed, key=lambda pick: pick.time):
        arrival, site = (
            arrivals.get(str(pick.resource_id), no_arrival),
            sites.get(str(pick.resource_id)),
        )
        distance, name = arrival.distance, station_name(pick)
        if distance is None and site is not None:
            distance = distance_azimuth(
                origin.latitude, origin.longitude, site.latitude, site.longitude
            )[0]
        if distance is None:
            continue
        clocks = origin.time is not None and not (nominal_time(pick) or nominal_time(origin))
        interval = pick.time - firsts.setdefault(name, pick.time) if nominal_time(pick) else 0
        rows.append(
            _Reading(
                name,
                iaspei_name(str(arrival.phase or pick.phase_hint or "")),
                float(distance),
                pick.time - origin.time if clocks else np.nan,
                interval or np.nan,
                np.nan if arrival.time_residual is None else arrival.time_residual,
                arrival.time_correction or 0.0,
                arrival.time_weight != 0,
                get_extra(arrival, "finding"),
            )
        )
    return rows


def _distance_axis(axes: Axes, rows: list[_Reading]) -> tuple[Floats, float]:
    """Label the axis; return the distances that it spans in degrees, and its units in a degree."""
    farthest = min(max(1.1 * max(row.distance_deg for row in rows), 0.01), 180)
    scale, unit = (KM_PER_DEGREE, "km") if farthest < _KILOMETRES_BELOW_DEG else (1.0, "°")
    axes.set(xlabel=f"Epicentral distance ({unit})", xlim=(0, farthest * scale))
    axes.grid(color=PALE, linewidth=0.5)
    axes.set_axisbelow(True)
    return np.linspace(0, farthest, 500), scale


def _draw_readings(axes: Axes, rows: list[_Reading], points: Floats) -> None:
    """By kind of wave, hollow if set aside, and inside a red outline if a fault was found."""
    waves, used = np.array([row.wave for row in rows]), np.array([row.used for row in rows])
    for wave, (marker, colour, label) in _WAVES.items():
        style: dict[str, Any] = {"s": 24, "marker": marker, "edgecolors": colour, "zorder": 5}
        if (waves == wave).any():
            axes.scatter(*points[(waves == wave) & used].T, facecolors=colour, label=label, **style)
            axes.scatter(*points[(waves == wave) & ~used].T, facecolors="white", **style)
    if not used.all():
        axes.scatter([], [], s=24, c="white", edgecolors=GREY, label="hollow: not used")
    for kind, (marker, label) in FINDINGS.items():
        if found := [index for index, row in enumerate(rows) if row.finding == kind]:
            style = {"s": 120 if marker in "PX" else 80, "marker": marker, "edgecolors": RED}
            axes.scatter(*points[found].T, facecolors="none", label=label, zorder=6, **style)


def _fault_text(row: _Reading) -> str:
    name = canvas.short(row.station, 20)
    if row.finding in ("minute", "clock"):
        return name + canvas.true_minus(f" {row.correction:+.0f} s")
    return f"{name} is {row.phase}" if row.finding == "phase" else name


def _label(
    axes: Axes, rows: list[_Reading], points: Floats, texts: list[str], curves: dict[str, Any]
) -> None:
    """Each text once: the faults first, then the curves at their ends, then the rest."""
    faults: dict[str, Any] = {}
    sound: dict[str, Any] = {}
    for row, point, text in zip(rows, points, texts, strict=True):
        if text:
            (faults if row.finding else sound).setdefault(text, point)
    labels = [*faults.items(), *curves.items(), *sound.items()]
    label_points(axes, [p for _, p in labels], [text for text, _ in labels], points, len(faults))


def _blend(origin: Origin, earth: TravelTimeModel) -> TimeField | None:
    """The times that `robust` used, if it eked the origin's model out with a global one."""
    settings = get_extra(origin, "settings") or ""
    found = re.search(r"distant_model=(.+?), local_reach_km=([^,]+)", settings)
    if found is None or isinstance(earth, TauPModel):
        return None
    try:
        return time_field(earth, load_model(found[1]), float(found[2]))
    except CaloiError:  # The distant model was a file, which is not at hand.
        return None


def _curves(
    origin: Origin, model: ModelLike | None, phases: set[str], distances: Floats
) -> tuple[str, dict[str, Floats]]:
    """What the curves are of, and the times of each phase."""
    depth, k = depth_km(origin) or 0.0, get_number(origin, "k")
    if model is None and k and not get_extra(origin, "model"):
        ratio = get_number(origin, "vp_vs") or POISSON_VP_VS
        p_time = np.hypot(distances * KM_PER_DEGREE, depth) / (k * (ratio - 1))
        source = f"Straight rays, k = {k:.2f} km/s and Vp/Vs = {ratio:.2f}"
        return source, {"Pg": p_time, "Sg": p_time * ratio}
    earth, notes = origin_model(origin) if model is None else (load_model(model), [])
    names = phases | {"P"} | ({"PKPdf"} if phases & {"PKP", "PKPbc", "PKPab"} else set())
    names |= {"S"} if any(phase.startswith("S") for phase in phases) else set()
    source = " ".join([*notes, f"Model {canvas.short(earth.name)}"])
    if model is None and (field := _blend(origin, earth)) is not None:
        return f"{source} and, beyond its reach, {field.base.name}", {
            name: field.lookup(np.array([field.row[name]]), distances, np.array([depth])).time
            for name in sorted(names & set(field.row))
        }
    return source, {name: earth.rays(name, distances, depth).time for name in sorted(names)}


def _focus(origin: Origin) -> str:
    status = "unresolved" if depth_km(origin) is None else get_extra(origin, "depth_status")
    aside = f" ({status})" if status in ("fixed", "unresolved") else ""
    return f"focus at {depth_km(origin) or 0:.0f} km{aside}"


def _interval_curve(
    event: Event, origin: Origin, rows: list[_Reading], axes: Axes | None
) -> Figure:
    first = {row.station: row.phase for row in reversed(rows)}
    rows = [row for row in rows if row.wave == "S" and np.isfinite(row.interval)]
    if not rows:
        raise canvas.nothing_to_draw(
            event, "no timed reading at a known station", "Give the stations."
        )
    axes = canvas.plot_axes(axes)
    distances, scale = _distance_axis(axes, rows)
    pairs = {(row.phase, first[row.station]) for row in rows}
    source, curves = _curves(origin, None, set(itertools.chain(*pairs)), distances)
    # Straight rays are Pg and Sg, whatever the readings are called.
    known = [pair for pair in sorted(pairs | {("Sg", "Pg")}) if set(pair) <= set(curves)]
    for (s, p), dashes in zip(known, itertools.cycle(["-", "--", ":", "-."])):
        style: dict[str, Any] = {"color": INK, "linewidth": 1, "label": f"{s}−{p} predicted"}
        axes.plot(distances * scale, curves[s] - curves[p], dashes, **style)
    points = np.array([(row.distance_deg * scale, row.interval) for row in rows])
    axes.plot(*points.T, "o", color=BLUE, label="read")
    _label(axes, rows, points, [row.station for row in rows], {})
    axes.set(ylabel="S−P (s)", ylim=(0, None))
    remark = f"{source.partition(' and Vp/Vs')[0]}, {_focus(origin)}. There are no clock times."
    return canvas.finish(axes, canvas.heading(event, "S−P intervals"), remark, 4)


def travel_time_curves(
    event: Event,
    inventory: Inventory | StationIndex | None = None,
    *,
    axes: Axes | None = None,
    origin: Origin | None = None,
    model: ModelLike | None = None,
) -> Figure:
    """The times as read, over the curves of the origin's model; without clocks, S−P instead.

    A line joins a reading with a wrong minute or clock to where it belongs.
    """
    origin = canvas.chosen_origin(event, origin)
    every = _readings(event, inventory, origin)
    rows = [row for row in every if np.isfinite(row.seconds)]
    if not rows:
        return _interval_curve(event, origin, every, axes)
    axes = canvas.plot_axes(axes, (7.5, 5.8))
    distances, scale = _distance_axis(axes, rows)
    points = np.array([(row.distance_deg * scale, row.seconds) for row in rows])
    # Surface waves and misprinted hours must not squeeze the body waves into a corner.
    body = [row.seconds for row in rows if row.wave and abs(row.seconds) < 3600] or [1.0]
    bottom, top = 1.1 * min(0.0, *body), 1.1 * max(1.0, *body)
    source, curves = _curves(origin, model, {row.phase for row in rows}, distances)
    ends = {}
    for name, times in curves.items():
        if len(seen := np.flatnonzero(times < 0.96 * top)):
            axes.plot(distances * scale, times, color=GREY, linewidth=0.8)
            ends[name] = distances[seen[-1]] * scale * 0.995, times[seen[-1]]
    for row, (x, y) in zip(rows, points, strict=True):
        if row.finding in ("minute", "clock"):
            axes.plot(
                [x, x], [y, y - row.correction], "-_", color=RED, linewidth=0.8, markevery=[1]
            )
    _draw_readings(axes, rows, points)
    few = len({row.station for row in rows}) <= _NAME_ALL_UP_TO / 3
    faulty = {row.station for row in rows if row.finding}
    texts = [
        _fault_text(r) if r.finding else r.station * (few and r.station not in faulty) for r in rows
    ]
    _label(axes, rows, points, texts, ends)
    axes.set(ylabel="Time after the origin (s)", ylim=(bottom, top))
    beyond = sum(not bottom <= row.seconds <= top for row in rows)
    remark = f"{source}, {_focus(origin)}." + f" Readings off the figure: {beyond}." * (beyond > 0)
    return canvas.finish(axes, canvas.heading(event, "travel times"), remark, 4)


def residuals(event: Event, *, axes: Axes | None = None, origin: Origin | None = None) -> Figure:
    """Residuals against distance, after any correction. Far outliers sit at the edge."""
    origin = canvas.chosen_origin(event, origin)
    rows = [row for row in _readings(event, None, origin) if np.isfinite(row.residual)]
    if not rows:
        raise canvas.nothing_to_draw(event, "no residual", "Locate the event first.")
    axes = canvas.plot_axes(axes, (7.5, 4.8))
    _, scale = _distance_axis(axes, rows)
    values = np.array([row.residual for row in rows])
    used = np.abs(values[[row.used for row in rows]])
    edge = max(1.3 * used.max(initial=0), min(np.abs(values).max(), 3 * used.max(initial=0)), 0.05)
    points = np.column_stack(
        [[row.distance_deg * scale for row in rows], np.clip(values, -edge, edge)]
    )
    axes.axhline(0, color=GREY, linewidth=0.8)
    _draw_readings(axes, rows, points)
    texts = []
    for row in rows:
        text = _fault_text(row) if row.finding else row.station * (len(rows) <= _NAME_ALL_UP_TO)
        if abs(row.residual) > edge:
            text = (text or row.station) + canvas.true_minus(f" (at {row.residual:+.0f} s)")
        texts.append(text)
    _label(axes, rows, points, texts, {})
    axes.set(ylabel="Observed − predicted (s)", ylim=(-1.15 * edge, 1.15 * edge))
    remark = f"Origin: {canvas.origin_name(event, origin)}."
    if any(row.finding in ("minute", "clock") for row in rows):
        remark += " Minutes and clocks are corrected; the labels give their errors."
    if any(np.isfinite(row.interval) for row in rows):
        remark += " Without a clock, the residual is that of S−P."
    if (np.abs(values) > edge).any():
        remark += " Residuals beyond the scale are drawn at its edge."
    return canvas.finish(axes, canvas.heading(event, "residuals"), remark, 4)
