"""The values of Caloi (1941, 1943) and of Di Filippo and Marcelli (1957)."""

import numpy as np
import pytest
from accuracy import ARGENTINA_1957, wells_scores
from reference import error_km

import obspy_caloi as caloi
from obspy_caloi.conventions import get_extra, get_number, nominal_time
from obspy_caloi.geodesy import LocalPlane, geocentric_latitude, geographic_latitude
from obspy_caloi.locators.adjustment import adjust
from obspy_caloi.locators.joint_velocity import fit_focus_and_k
from obspy_caloi.locators.radical_axis import axis_equations, radical_centre, sphere_constants

# x and y in km, and S−P in seconds.
CONSTANCE = np.array(
    [
        [44.7, -32.95, -4.04, -108.0, 13.0, -44.1, -156.3],
        [9.5, -36.75, 53.55, -16.8, 119.1, 145.95, -76.0],
        [5.4, 6.4, 7.5, 13.6, 15.05, 19.0, 21.9],
    ]
)
RADICOFANI = np.array(
    [[-53.40, 27.76, -72.98, 42.59], [35.40, 13.02, 98.50, -121.68], [8.0, 8.0, 17.3, 17.9]]
)
# Table I of 1957: the known term, and the coefficients of longitude, latitude and depth.
TABLE_I = """
   1.93 -5.81440 -6.49584 -1.62   -0.66 -5.25896  6.79878 -1.31   -0.72 -2.63375  7.72501 -2.73
  -2.41 -0.53503  7.54623 -3.53    0.81 -2.00638  6.41723 -4.00   -0.17 -1.32161  5.53618 -4.60
   0.50 -0.63010  5.78703 -4.60   -0.08 -0.15888  5.69960 -4.60    1.80 -0.82753  5.52261 -4.70
   0.62  2.33793  4.90233 -4.73    0.04 -3.29954  4.15979 -4.80   -0.70 -3.15200  3.67751 -5.00
   0.48  2.79828  3.81615 -5.10    0.05  3.81766  2.48723 -5.10   -0.29 -2.86990  3.42625 -5.20
  -0.91  2.41930  3.53082 -5.20   -1.39  2.23534  3.73770 -5.20   -0.26  2.53220  3.44533 -5.20
   1.06  2.92271  3.08457 -5.20   -0.19  2.55566  3.47013 -5.20    0.08  2.34453  3.76297 -5.20
   0.06  2.65103  3.37896 -5.20    0.39  2.31975  3.67250 -5.20
"""
START = (float(geographic_latitude(-26.8713)), -62.7198, 666.8)


@pytest.mark.parametrize(
    "table, k, pairing, expected, precision",
    [
        (CONSTANCE, 8.05, "reference", (3.252, -1.417), 0.001),
        (CONSTANCE, 8.05, "consecutive", (0.352, -1.676), 0.001),
        (RADICOFANI, 7.1, "reference", (-24.54, -14.78), 0.01),
        (RADICOFANI, 7.1, "consecutive", (-22.82, -13.27), 0.01),
    ],
)
def test_radical_centres_of_1941(table, k, pairing, expected, precision):
    assert radical_centre(*table, k, pairing)[:2] == pytest.approx(expected, abs=precision)


def test_intermediate_quantities_of_1941():
    constants = [198.70, -218.05, -761.22, -39.63, -324.12, -147.49, -874.24]
    np.testing.assert_allclose(sphere_constants(*CONSTANCE, 8.05), constants, atol=0.1)
    alpha, beta = axis_equations(*CONSTANCE, 8.05)
    np.testing.assert_allclose(
        alpha, [0.5956, -0.9038, 0.1722, -3.4574, -1.5366, 0.4254], atol=2e-4
    )
    np.testing.assert_allclose(beta, [2.6835, 9.8474, 0.7804, 8.2464, 1.9493, 2.6690], atol=2e-3)


@pytest.mark.parametrize(
    "pairing, expected", [("reference", (47.6872, 9.0600)), ("consecutive", (47.6849, 9.0214))]
)
def test_constance_from_its_bulletin(example, pairing, expected):
    origin = caloi.locate(
        *example("lake_constance_1935"), caloi.RadicalAxis(k=8.05, pairing=pairing)
    )
    assert (origin.latitude, origin.longitude) == pytest.approx(expected, abs=1e-4)


def test_radicofani_from_geographic_coordinates(example):
    event, stations = example("radicofani_1940")
    method = caloi.RadicalAxis(k=7.1, pairing="consecutive", plane_origin=(43, 12))
    centre = caloi.solve(event, stations, method).details
    assert centre[:2] == pytest.approx((-23.33, -13.51), abs=0.01)
    assert (centre.depth_squares < 0).sum() in (2, 3)
    assert LocalPlane(43, 12).project([43 + 7 / 60], [12 + 20 / 60])[0] == pytest.approx(
        27.13, abs=0.01
    )
    printed = (42 + 52.8 / 60, 11 + 43.25 / 60)
    assert LocalPlane(43, 12).unproject(-22.82, -13.27) == pytest.approx(printed, abs=0.001)


@pytest.mark.parametrize("method", [caloi.RadicalAxis(k=7.1), "joint-velocity", "robust"])
def test_radicofani_has_neither_a_depth_nor_a_time(example, method):
    origin = caloi.locate(*example("radicofani_1940"), method)
    assert get_extra(origin, "depth_status") == "unresolved"
    assert any("do not fix" in comment.text for comment in origin.comments)
    assert nominal_time(origin)
    assert origin.time_errors.uncertainty is None


def test_joint_solution_of_1943():
    fit = fit_focus_and_k(*CONSTANCE)
    precision = np.array([0.01, 0.01, 0.1, 0.001])
    assert (np.abs(np.subtract(fit[:4], (4.37, -3.00, 15.7, 8.205))) <= precision).all()
    assert (np.abs(fit.adjustment.mean_errors - (2.54, 2.06, 6.4, 0.152)) <= precision).all()
    assert fit.adjustment.unit_error == pytest.approx(0.327, abs=0.001)
    assert fit.adjustment.ll_reduced == pytest.approx(fit.adjustment.vv)
    fit = fit_focus_and_k(*RADICOFANI)
    assert fit[:3] == pytest.approx((-22.73, -12.85, 0), abs=0.01)
    assert fit.k == pytest.approx(7.084, abs=0.001)


def test_both_velocities_at_constance(example):
    origin = caloi.locate(*example("lake_constance_1935"), "joint-velocity")
    assert (origin.latitude, origin.longitude) == pytest.approx((47.6730, 9.0747), abs=1e-4)
    assert (origin.depth, origin.depth_errors.uncertainty) == pytest.approx((15700, 6400), abs=100)
    assert get_number(origin, "vp_vs") == pytest.approx(1.689, abs=0.001)
    assert [get_number(origin, key) for key in ("vp", "vs")] == pytest.approx(
        [5.66, 3.35], abs=0.01
    )
    assert str(origin.time).startswith("1935-01-31T13:39:30.3")


def test_argentina_with_the_printed_table(example, data):
    event, stations = example("argentina_1950")
    table = data / "jb" / "jb_P.csv"
    iterated = caloi.locate(event, stations, caloi.CaloiPeronaci(model=table))
    step = caloi.locate(
        event, stations, caloi.CaloiPeronaci(model=table, iterate=False, start=START)
    )
    for origin in (iterated, step):
        assert error_km(origin, *ARGENTINA_1957) < 2
        assert origin.depth == pytest.approx(662_400, abs=3000)
    assert geocentric_latitude(iterated.latitude) == pytest.approx(-26.696, abs=0.001)
    assert get_number(iterated, "vv") == pytest.approx(15.44, abs=0.05)
    errors = step.latitude_errors, step.longitude_errors, step.depth_errors, step.time_errors
    longitude, latitude, depth, time = table_i(santa_lucia=+1.62).mean_errors
    expected = [latitude, longitude, 63_380 * depth, time]
    assert [error.uncertainty for error in errors] == pytest.approx(expected, rel=0.1)


def table_i(santa_lucia):
    known, east, north, depth = np.array(TABLE_I.split(), float).reshape(23, 4).T
    depth[0] = santa_lucia
    return adjust(np.column_stack([-east, -north, depth, np.ones(23)]), known)


def test_table_i_as_printed():
    """Its ray to Santa Lucia leaves upward, so the printed sign of ∂T/∂h there is a slip."""
    printed = table_i(santa_lucia=-1.62)
    assert printed.corrections == pytest.approx([0.031, 0.166, -0.071, 0.37], abs=0.005)
    assert printed.mean_errors == pytest.approx([0.099, 0.070, 0.252, 1.16], abs=0.001)
    assert printed.vv == pytest.approx(15.39, abs=0.01)
    assert caloi.load_model("jb").rays("P", 9.37, 666.8).depth_derivative > 0


@pytest.mark.parametrize("printed", [(-27.0, -62.5), (40.0, 100.0), None])
def test_argentina_with_jb_from_any_start(example, printed):
    event, stations = example("argentina_1950")
    if printed is None:
        event.origins, event.preferred_origin_id = [], None
    else:
        event.origins[0].latitude, event.origins[0].longitude = printed
    origin = caloi.locate(event, stations, "caloi-peronaci")
    assert error_km(origin, *ARGENTINA_1957) < 6
    assert origin.depth == pytest.approx(662_400, abs=10_000)
    assert get_number(origin, "vv") == pytest.approx(15.21, abs=0.05)
    assert origin.quality.used_phase_count == 23


def test_adjustment_agrees_with_numpy():
    rng = np.random.default_rng(0)
    design, known = rng.normal(size=(12, 4)) * [1, 100, 0.01, 1], rng.normal(size=12)
    result, (solution, vv, *_) = adjust(design, known), np.linalg.lstsq(design, known, rcond=None)
    np.testing.assert_allclose(result.corrections, solution)
    assert result.vv == pytest.approx(vv[0]) == result.ll_reduced


@pytest.mark.parametrize("method", [caloi.RadicalAxis(k=8.2), caloi.JointVelocity()])
def test_wells_from_s_minus_p(data, method):
    assert np.median(wells_scores(method)[:, 0]) < 3
