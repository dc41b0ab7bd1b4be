"""The worksheet of the Caloi–Peronaci method, after Table I of Di Filippo and Marcelli (1957)."""

import numpy as np
from obspy import UTCDateTime

from ..core.arrays import Floats
from ..geodesy import coordinates, geocentric_latitude, separation
from ..locators import CaloiPeronaci, Solution
from ..locators.caloi_peronaci import GeocentricWorking, Trial
from .least_squares import (
    checks,
    epicentre_sentence,
    mean_errors,
    normal_table,
    result_table,
    step_columns,
)
from .sheet import Column, Table

SOURCE = (
    "After Di Filippo and Marcelli (1957), whose equations have the numbers in brackets. Angles "
    "are in degrees and geocentric, depths in km, and times in seconds."
)
_EQUATION = (
    "[1]  δt₀ − cos φ′₀ sin α (∂f/∂Δ) δλ₀ − cos α (∂f/∂Δ) δφ′₀ + (∂f/∂h) δh₀ = Tₙ − (t₀ + f)",
    "With f the travel time, that is a δλ₀ + b δφ′₀ + c δh₀ + d δt₀ = l, and d = 1. As in the "
    "paper, a and b are listed without the minus signs of [1], and c also for the unit of depth of "
    "the Jeffreys–Bullen tables, 0.01 R = 63.38 km.",
)
_UNKNOWNS = ("δλ₀", "δφ′₀", "δh₀", "δt₀")
_DEPTH_UNIT_KM = 63.38


def _place(trial: Trial) -> tuple[float, float]:
    """φ′ and λ."""
    latitude, longitude = coordinates(trial.position)
    return float(geocentric_latitude(latitude)), float(longitude)


def _per_degree_of_longitude(trial: Trial, count: int = 4) -> Floats:
    """The locator's first unknown is δλ cos φ′, and the paper's is δλ."""
    return np.array([np.cos(np.radians(_place(trial)[0])), 1, 1, 1][:count])


def _clock(reference: UTCDateTime, seconds: float) -> str:
    return str((reference + round(seconds, 2) + 0.0005).strftime("%H:%M:%S.%f")[:-4])


def _trial_sentence(trial: Trial, reference: UTCDateTime) -> str:
    latitude, longitude = _place(trial)
    return (
        f"φ′₀ = {latitude:.4f}°, λ₀ = {longitude:.4f}°, h₀ = {trial.depth_km:.1f} km, "
        f"t₀ = {_clock(reference, trial.time)}."
    )


class _Layout:
    """Lays out the equations at one trial focus."""

    def __init__(self, working: GeocentricWorking, reference: UTCDateTime, is_free: bool) -> None:
        self.working, self.reference = working, reference
        self.kept = [0, 1, 2, 3] if is_free else [0, 1, 3]

    def columns(self, trial: Trial, design: Floats, known: Floats) -> list[Column]:
        """A row for each reading; one that the model does not reach has NaN in `design`."""
        working, order = self.working, self.working.order
        distance, azimuth = separation(trial.position, working.positions[order])
        design = design[order] * _per_degree_of_longitude(trial)
        columns = [
            Column("station", "station", [working.names[index] for index in order]),
            Column("phase", "", [working.phases[index] for index in order]),
            Column("distance", "Δₙ", distance, 3),
            Column("azimuth", "α", azimuth, 2),
            Column("time", "Tₙ", [_clock(self.reference, time) for time in working.times[order]]),
            Column("l", "l", known[order], 2),
            Column("longitude", "−a", -design[:, 0], 4),
            Column("latitude", "−b", -design[:, 1], 4),
        ]
        if 2 in self.kept:
            columns.append(Column("depth", "c", design[:, 2], 5))
            columns.append(Column("depth_R", "c (0.01 R)", design[:, 2] * _DEPTH_UNIT_KM, 2))
        return columns

    def normal(self, key: str, trial: Trial, design: Floats, known: Floats) -> Table:
        """The normal equations of the readings that the model reaches."""
        rows = np.isfinite(known)
        equations = (design * _per_degree_of_longitude(trial))[rows][:, self.kept], known[rows]
        unknowns, letters = ([names[i] for i in self.kept] for names in (_UNKNOWNS, "abcd"))
        return normal_table(
            key, "Their normal equations", equations, unknowns, "".join(letters) + "l"
        )

    def iterations(self) -> Table:
        """Each trial focus and its corrections."""
        steps = self.working.steps
        places = np.array([_place(step.state) for step in steps])
        found = np.array(
            [step.corrections / _per_degree_of_longitude(step.state) for step in steps]
        )
        first, last = step_columns(steps)
        keys = "dlongitude", "dlatitude", "ddepth", "dtime"
        columns = [
            first,
            Column("latitude", "φ′₀", places[:, 0], 4),
            Column("longitude", "λ₀", places[:, 1], 4),
            Column("depth", "h₀", [step.state.depth_km for step in steps], 1),
            Column("time", "t₀", [_clock(self.reference, step.state.time) for step in steps]),
            *(Column(keys[i], _UNKNOWNS[i], found[:, i], (4, 4, 2, 3)[i]) for i in self.kept),
            *last,
        ]
        return Table("iterations", "Trial values and their corrections", columns)


def caloi_peronaci_tables(
    method: CaloiPeronaci, solution: Solution, working: GeocentricWorking, reference: UTCDateTime
) -> list[Table]:
    """From the first equations to the focus. Times count from `reference`."""
    layout, last = _Layout(working, reference, method.fix_depth_km is None), solution.details
    tables, above = [], list(_EQUATION)
    if method.iterate and working.steps:
        start, design, known = working.steps[0][:3]
        reached = np.where(design[:, 3] > 0, 1.0, np.nan)
        equations = start, design * reached[:, None], known * reached
        above.append(f"The start is {_trial_sentence(start, reference)}")
        title = "Equations of condition at the start"
        tables += [Table("first_equations", title, layout.columns(*equations), above)]
        tables += [layout.normal("first_normal", *equations), layout.iterations()]
        above = []
    design = np.full((len(working.names), 4), np.nan)
    known, residuals = np.full((2, len(working.names)), np.nan)
    design[working.reached] = 0.0
    design[working.reached[:, None], layout.kept] = last.design
    known[working.reached], residuals[working.reached] = last.known, last.residuals
    columns = layout.columns(working.last, design, known)
    columns.append(Column("v", "v", residuals[working.order], 3))
    above.append(f"They are set up at {_trial_sentence(working.last, reference)}")
    title = f"Equations of condition{' at the end' * bool(tables)}, and residuals"
    tables.append(Table("equations", title, columns, above, checks(last, "s")))
    tables.append(layout.normal("normal", working.last, design, known))
    if not method.iterate:
        tables.append(layout.iterations())
    errors = np.full(4, np.nan)
    errors[layout.kept] = mean_errors(last)
    errors /= _per_degree_of_longitude(working.last)
    focus, time = working.focus, reference + round(working.focus.time, 3)
    result = [
        ("φ′₀", _place(focus)[0], errors[1], "°"),
        ("λ₀", _place(focus)[1], errors[0], "°"),
        ("h₀", focus.depth_km, errors[2], "km"),
        (
            "t₀",
            time.second + time.microsecond / 1e6,
            errors[3],
            f"s after {time.strftime('%H:%M')}",
        ),
    ]
    return [*tables, result_table(result, [epicentre_sentence(solution)])]
