"""The worksheets of Caloi's two methods for near earthquakes."""

import numpy as np

from ..core.arrays import Floats
from ..geodesy import LocalPlane
from ..locators import JointVelocity, RadicalAxis, Solution
from ..locators.joint_velocity import JointWorking
from ..locators.radical_axis import (
    Spheres,
    axis_adjustment,
    hypocentral_distance,
    partners,
    sphere_constants,
)
from .least_squares import (
    checks,
    epicentre_sentence,
    mean_errors,
    normal_table,
    result_table,
    step_columns,
)
from .sheet import Column, Table

RADICAL_AXES = (
    "After Caloi (1941), whose equations have the numbers in brackets. Lengths are in km."
)
JOINT_VELOCITY = (
    "After Caloi (1943). The equations are missing from our copy of the paper, so their form is "
    "our reconstruction from its prose. Lengths are in km, and times in seconds."
)
_AXES = {
    "reference": "[2], [3]  x₀ + α y₀ = β, with α = (yⱼ − y₁)/(xⱼ − x₁) and "
    "β = (cⱼ − c₁)/(xⱼ − x₁)",
    "consecutive": "[5]  x₀ + α y₀ = β, with α = (yⱼ − yⱼ₋₁)/(xⱼ − xⱼ₋₁) and "
    "β = (cⱼ − cⱼ₋₁)/(xⱼ − xⱼ₋₁)",
    "all": "a x₀ + b y₀ = l, where a, b and l are x, y and c less their weighted means, times √p. "
    "That is [2] for every pair of stations, without the division by xⱼ − x₁; the paper's own "
    "pairings are 'reference' and 'consecutive'.",
}


def _stations(names: list[str], x: Floats, y: Floats, seconds: Floats) -> list[Column]:
    return [
        Column("station", "station", names),
        Column("x", "xᵢ", x, 2),
        Column("y", "yᵢ", y, 2),
        Column("T", "Tᵢ (s)", seconds, 2),
    ]


def _plane_sentence(plane: LocalPlane) -> str:
    return (
        f"x runs east and y north from latitude {plane.latitude:.4f}°, longitude "
        f"{plane.longitude:.4f}°. T is the interval from Pg to Sg."
    )


def radical_axis_tables(method: RadicalAxis, solution: Solution, spheres: Spheres) -> list[Table]:
    """From the spheres to the depth below each station."""
    names, plane, x, y, seconds, relief, weights = spheres
    k, centre = method.k, solution.details
    fit, radii = axis_adjustment(spheres, k, method.pairing), hypocentral_distance(seconds, k)
    columns = [
        *_stations(names, x, y, seconds),
        Column("kT2", "(kTᵢ)²", radii**2, 2),
        Column("r2", "xᵢ² + yᵢ²", x**2 + y**2, 2),
        Column("2c", "2cᵢ", sphere_constants(x, y, seconds, k), 2),
    ]
    above = [_plane_sentence(plane), f"[1′]  2cᵢ = xᵢ² + yᵢ² − (kTᵢ)², with k = {k:g} km/s"]
    if relief.any():
        columns.append(Column("relief", "height", relief, 2))
        above.append("The paper's stations are level. Here each height adds so many km² to 2cᵢ.")
    if method.pairing == "all":
        rows, letters, unit = Column("station", "station", names), "abl", "km²"
        terms = [Column("p", "p", weights / weights.mean(), 3)]
        terms += [
            Column(c, c, v, 3) for c, v in zip("abl", [*fit.design.T[:2], fit.known], strict=True)
        ]
    else:
        rows, letters, unit = Column("station", "station j", names[1:]), "1αβ", "km"
        terms = [
            Column("partner", "paired with", [names[i] for i in partners(x, method.pairing)]),
            Column("alpha", "α", fit.design[:, 1], 4),
            Column("beta", "β", fit.known, 4),
        ]
    errors = mean_errors(fit)
    result = [("x₀", centre.x, errors[0], "km"), ("y₀", centre.y, errors[1], "km")]
    caution = (
        "These mean errors take the equations as independent and k as exact, so the origin's "
        "ellipse is wider."
    )
    squares = centre.depth_squares
    depths = [
        Column("station", "station", names),
        Column("kT", "kTᵢ", radii, 2),
        Column("distance", "Δᵢ", np.hypot(x - centre.x, y - centre.y), 2),
        Column("h2", "h²", squares, 1),
        Column("h", "h", np.sqrt(np.where(squares >= 0, squares, np.nan)), 1),
    ]
    residuals = [rows, Column("v", "v", fit.residuals, 4), Column("vv", "vv", fit.residuals**2, 4)]
    return [
        Table("stations", "Coordinates and intervals", columns, above),
        Table("equations", "Equations of condition", [rows, *terms], [_AXES[method.pairing]]),
        normal_table("normal", "Normal equations, solved by [4]", fit[:2], ("x₀", "y₀"), letters),
        Table("residuals", "Residuals", residuals, below=checks(fit, unit)),
        result_table(result, [epicentre_sentence(solution), caution]),
        Table("depths", "Depth below each station", depths, ["[1]  h = √(k²Tᵢ² − Δᵢ²)"]),
    ]


def _coefficients(design: Floats, known: Floats, unknowns: list[str], letters: str) -> list[Column]:
    columns = zip(letters, unknowns, design.T, strict=True)
    return [*(Column(c, f"{c} ({u})", v, 5) for c, u, v in columns), Column("l", "l", known, 4)]


def _iterations(working: JointWorking, names: Column, is_free: bool) -> list[Table]:
    """The first equations in full, and every correction."""
    steps, order = working.steps, working.order
    kept = [0, 1, 2, 3] if is_free else [0, 1, 3]
    unknowns, letters = [("δx", "δy", "δ(z²)", "δk")[i] for i in kept], "abcd" if is_free else "abd"
    equations = steps[0].design[order][:, kept], steps[0].known[order]
    trials = np.array([step.state for step in steps])
    corrections = np.array([step.corrections for step in steps])
    first, last = step_columns(steps)
    columns = [
        first,
        Column("x", "(x₀)", trials[:, 0], 3),
        Column("y", "(y₀)", trials[:, 1], 3),
        Column("z", "(z₀)", np.sqrt(trials[:, 2]), 3),
        Column("k", "(k)", trials[:, 3], 4),
        *(
            Column(("dx", "dy", "dz2", "dk")[index], unknown, corrections[:, index], 4)
            for index, unknown in zip(kept, unknowns, strict=True)
        ),
        *last,
    ]
    above = [
        "Dᵢ = √((xᵢ − x₀)² + (yᵢ − y₀)² + z₀²) must equal kTᵢ. To first order:",
        "a δx + b δy + c δ(z²) + d δk = l, with a = (x₀ − xᵢ)/kD, b = (y₀ − yᵢ)/kD, c = 1/2kD, "
        "d = −D/k² and l = Tᵢ − D/k",
        "The iteration corrects z², whose coefficient does not vanish at the surface.",
    ]
    terms = _coefficients(*equations, unknowns, letters)
    return [
        Table("first_equations", "Equations of condition at the start", [names, *terms], above),
        normal_table("first_normal", "Their normal equations", equations, unknowns, letters + "l"),
        Table("iterations", "Trial values and their corrections", columns),
    ]


def joint_velocity_tables(
    method: JointVelocity, solution: Solution, working: JointWorking
) -> list[Table]:
    """From the intervals, through the iterations, to the focus and k."""
    order, fit = working.order, solution.details
    last, names = fit.adjustment, [working.names[index] for index in working.order]
    stations = _stations(names, working.x[order], working.y[order], working.seconds[order])
    tables = [
        Table("stations", "Coordinates and intervals", stations, [_plane_sentence(working.plane)])
    ]
    if working.steps:
        tables += _iterations(working, stations[0], method.fix_depth_km is None)
    has_depth = len(last.corrections) == 4
    unknowns, letters = (
        (["δx", "δy", "δz", "δk"], "abcd") if has_depth else (["δx", "δy", "δk"], "abd")
    )
    residuals = last.residuals[order]
    columns = [
        stations[0],
        *_coefficients(last.design[order], last.known[order], unknowns, letters),
    ]
    columns += [Column("v", "v", residuals, 4), Column("vv", "vv", residuals**2, 4)]
    depth = "Here c = z₀/kD." if has_depth else "The depth is fixed or has run to 0, and drops out."
    errors = mean_errors(last)
    result = [
        ("x₀", fit.x, errors[0], "km"),
        ("y₀", fit.y, errors[1], "km"),
        ("z₀", fit.depth_km, errors[2] if has_depth else np.nan, "km"),
        ("k", fit.k, errors[-1], "km/s"),
    ]
    wadati = [remark for remark in solution.remarks if "Wadati" in remark]
    title = "Equations of condition at the end, and residuals"
    return [
        *tables,
        Table("equations", title, columns, [depth], checks(last, "s")),
        normal_table("normal", "Their normal equations", last[:2], unknowns, letters + "l"),
        result_table(result, [f"k = {fit.k:.2f} km/s. {epicentre_sentence(solution)}", *wadati]),
    ]
