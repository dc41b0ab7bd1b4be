import numpy as np
import pytest
from scipy.optimize import minimize

from obspy_caloi import CaloiError, load_model
from obspy_caloi.geodesy import KM_PER_DEGREE
from obspy_caloi.traveltimes import LayeredModel

CRUST = LayeredModel((0, 4, 12, 30), (4.5, 6.2, 5.8, 8.0), (2.6, 3.6, 3.3, 4.6))


def test_direct_wave_is_the_path_of_least_time():
    thickness, speed = np.array([4, 8, 6]), np.array([4.5, 6.2, 5.8])
    for distance in (0.0, 7.0, 40.0):

        def time(legs, distance=distance):
            return (np.hypot([*legs, distance - sum(legs)], thickness) / speed).sum()

        ray = CRUST.rays("Pg", distance / KM_PER_DEGREE, 18)
        assert ray.time == pytest.approx(minimize(time, [1, 1]).fun, abs=1e-5)
        assert ray.takeoff > 90


def test_head_wave_of_one_layer():
    model = load_model("layers:0/6/3.5,30/8/4.6")
    ray = model.rays("P", 200 / KM_PER_DEGREE, 10)
    assert ray.time == pytest.approx(200 / 8 + 50 * np.sqrt(1 / 36 - 1 / 64))
    assert ray.takeoff == pytest.approx(np.degrees(np.arcsin(6 / 8)))
    assert model.rays("Pg", 200 / KM_PER_DEGREE, 10).time == pytest.approx(np.hypot(200, 10) / 6)
    assert np.isnan(model.rays("Pn", 30 / KM_PER_DEGREE, 10).time)


@pytest.mark.parametrize("model", [CRUST, load_model("tuscany-1942")])
def test_derivatives_are_the_slopes_of_the_times(model):
    distance, depth = np.random.default_rng(0).uniform([0.01, 0.1], [1.2, 29], (200, 2)).T
    ray, step = model.rays("S", distance, depth), 1e-5
    farther, deeper = (
        model.rays("S", distance + step, depth),
        model.rays("S", distance, depth + step),
    )
    np.testing.assert_allclose((farther.time - ray.time) / step, ray.slowness, atol=0.03)
    np.testing.assert_allclose((deeper.time - ray.time) / step, ray.depth_derivative, atol=0.003)


def test_time_is_continuous_at_the_surface_and_at_interfaces():
    for top in CRUST.tops_km:
        depths = np.maximum([top - 1e-6, top, top + 1e-6], 0)
        assert np.ptp(CRUST.rays("P", [[0.0], [0.2], [2.0]], depths).time, axis=1).max() < 1e-3


def test_layers_from_a_spreadsheet_and_from_their_definition(tmp_path):
    path = tmp_path / "crust.csv"
    path.write_text(
        "# a note\nVp;Vs;Depth_km\n4,5;2,6;0\n6,2;3,6;4\n\n5,8;3,3;12\n8;4,6;30\n", "utf-16"
    )
    assert load_model(path) == load_model(CRUST.definition) == CRUST


@pytest.mark.parametrize(
    "text, encoding",
    [
        ("Crosta, modello è\n\nDepth (km),Vp (km/s),Vs (km/s)\n0,6,3.5\n30,8,4.6", "cp1252"),
        ('"# a, b",,\rdepth_km,vp,vs,rock\r0,6,"3,5","a, b"\r30,8,"4,6",\r', "utf-16-be"),
        ("depth_km  vp  vs\n0\u00a0  6  3·5\n30  8  4·6", "utf-32"),
    ],
)
def test_layers_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "crust.csv").write_bytes(text.encode(encoding))
    assert load_model(tmp_path / "crust.csv") == load_model("layers:0/6/3.5,30/8/4.6")


@pytest.mark.parametrize(
    "text, said",
    [
        ("depth_km,vp,vs\n0,5,x\n", "line 2.*'x'"),
        ("depth_km,vp,vs\n0,5,\n", "layer at 0"),
        ("depth_km,vp,vs\n0,5800,3400\n", "km/s"),
        ("depth_km,vp,vs\n0,5,3\n9,6,3\n4,7,4\n", "downward"),
        ("depth_km,vp,vs\n0,5,8,3,4\n", "line 2.*more cells"),
        ("delta_deg,0,33\n1,20,18\n", "two or more"),
        ("station,latitude\nA,1\n", "line 1.*depth_km"),
        ("", "no table"),
        ('depth_km,vp,vs\n0,"5,3\n', "line 2.*quotation"),
        ("depth_km,vp,vs\n0,5,3\n#REF!,6,3.5\n30,8,4\n", "line 3.*not a number"),
        ("PK\3\4", "as CSV"),
    ],
)
def test_bad_files_name_the_place_and_the_cause(tmp_path, text, said):
    (tmp_path / "model.csv").write_text(text)
    with pytest.raises(CaloiError, match=f"model.csv.*{said}"):
        load_model(tmp_path / "model.csv")


def test_a_printed_table_is_interpolated_linearly_and_not_beyond_its_edge(tmp_path):
    (tmp_path / "p.csv").write_text("delta_deg,0,100\n30,370,360\n40,450,438\n50,530,\n")
    model = load_model(tmp_path / "p.csv")
    ray = model.rays("P", 35, 50)
    assert (ray.time, ray.slowness, ray.depth_derivative) == pytest.approx((404.5, 7.9, -0.11))
    assert np.isnan(model.rays("P", [25, 45, 55], 50).time).all()


def test_jeffreys_bullen_pages(data):
    model = load_model(data / "jb")
    assert set(model.phases) == {"P", "S", "PKPdf"}
    assert model.rays("P", 10, 33 + 633.8).time == pytest.approx(139.9)
    assert np.isnan(model.rays("P", 1, 10).time)
    for phase, distance in (("P", 60), ("S", 60), ("PKPdf", 150)):
        traced = load_model("jb").rays(phase, distance, 300)
        assert model.rays(phase, distance, 300).time == pytest.approx(traced.time, abs=3)
