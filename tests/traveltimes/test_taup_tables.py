import pickle
import sys

import numpy as np
import pytest
from accuracy import first_ray, table_errors
from obspy.taup import TauPyModel

from obspy_caloi import CaloiError, load_model
from obspy_caloi.geodesy import geocentric_latitude
from obspy_caloi.traveltimes import cache
from obspy_caloi.traveltimes.ellipticity import elevation_correction, ellipticity_correction
from obspy_caloi.traveltimes.tabulate import TAUP_NAMES


@pytest.mark.parametrize("name", ["ak135", "jb"])
def test_within_a_twentieth_of_a_second_at_99_percent_of_points(name):
    errors = table_errors(name, seed=1, depths=12)
    assert len(errors) > 600
    assert np.mean(np.abs(errors) < 0.05) >= 0.99


@pytest.mark.parametrize("boundary", [20, 35, 410, 660])
@pytest.mark.parametrize("side", [-0.05, 0.05])
def test_both_sides_of_a_discontinuity(boundary, side):
    taup, depth = TauPyModel("ak135"), boundary + side
    for distance in (0.1, 40.0, 80.0):
        expected, ray = (
            first_ray(taup, "P", distance, depth),
            load_model("ak135").rays("P", distance, depth),
        )
        assert ray.time == pytest.approx(expected.time, abs=0.02)
        assert ray.takeoff == pytest.approx(expected.takeoff_angle, abs=0.5)
        assert ray.slowness == pytest.approx(expected.ray_param_sec_degree, abs=0.1)


@pytest.mark.parametrize("phase, distance", [("P", 2), ("P", 50), ("pP", 50), ("PKPdf", 150)])
def test_depth_derivative_is_the_slope_of_taups_times(phase, distance):
    above, below = (first_ray(TauPyModel("ak135"), phase, distance, z).time for z in (299, 301))
    ours = load_model("ak135").rays(phase, distance, 300).depth_derivative
    assert ours == pytest.approx((below - above) / 2, abs=0.002)


def test_core_and_crustal_branches_are_told_apart():
    model, taup = load_model("ak135"), TauPyModel("ak135")
    bc, ab = (ray.time for ray in taup.get_travel_times(100, 150, ["PKP"]))
    assert model.rays("PKPbc", 150, 100).time == pytest.approx(bc, abs=0.02)
    assert model.rays("PKPab", 150, 100).time == pytest.approx(ab, abs=0.02)
    assert model.rays("Pg", 3, 5).time == pytest.approx(3 * 111.19 / 5.8, abs=0.2)
    assert model.rays("Pn", 3, 5).time == pytest.approx(first_ray(taup, "P", 3, 5).time, abs=0.02)
    assert model.rays("Pn", 3, 5).time < model.rays("Pb", 3, 5).time < model.rays("Pg", 3, 5).time


@pytest.mark.parametrize(
    "phase, taup_name, distance, which",
    [
        ("SKSac", "SKS", 106, 0),
        ("SKSdf", "SKIKS", 106, 0),
        ("SKSac", "SKS", 140, 0),
        ("SKKSac", "SKKS", 120, 0),
        ("SKPdf", "SKIKP", 135, 0),
        ("SKPbc", "SKP", 135, 0),
        ("SKPab", "SKP", 135, 1),
        ("PKSdf", "PKIKS", 135, 0),
        ("PKSbc", "PKS", 135, 0),
        ("PKSab", "PKS", 135, 1),
        ("sPKPbc", "sPKP", 150, 0),
        ("sPKPab", "sPKP", 150, 1),
    ],
)
def test_a_named_branch_is_timed_as_that_branch(phase, taup_name, distance, which):
    ray = TauPyModel("ak135").get_ray_paths(120, distance, [taup_name])[which]
    ours = load_model("ak135").rays(phase, distance, 120)
    assert ours.time == pytest.approx(ray.time, abs=0.05)
    assert ours.takeoff == pytest.approx(ray.takeoff_angle, abs=0.2)
    flattening = pytest.importorskip("ellipticipy").ellipticity_correction([ray], 40, 60)[0]
    place = [np.array([v]) for v in (distance, 120, 40, geocentric_latitude(60))]
    assert ellipticity_correction((phase,), np.array([0]), *place) == pytest.approx(
        flattening, abs=0.05
    )


def test_no_ray_is_nan_and_shapes_broadcast():
    model = load_model("ak135")
    assert np.isnan(
        [model.rays("Pg", 1, 100), model.rays("PKPdf", 50, 10), model.rays("P", 9, -10)]
    ).all()
    assert model.rays("P", [[10], [20]], [0, 10, 20]).time.shape == (2, 3)
    assert model.rays("P", 0, 0).time == pytest.approx(0, abs=0.001)


def test_a_pickled_model_carries_no_tables():
    model = load_model("ak135")
    model.rays("P", 1, 1)
    assert len(pickle.dumps(model)) < 200
    assert pickle.loads(pickle.dumps(model)) is model


def test_unknown_and_malformed_models_are_named(tmp_path):
    with pytest.raises(CaloiError, match=r"'ak153'.*ak135"):
        load_model("ak153")
    (tmp_path / "broken.nd").write_text("not a model")
    with pytest.raises(CaloiError, match=r"broken\.nd"):
        load_model(tmp_path / "broken.nd").rays("P", 10, 10)


def test_a_crust_alone_is_no_taup_model(tmp_path):
    (tmp_path / "crust.tvel").write_text("a\nb\n0 5.8 3.4 2.7\n30 6 3.5 2.8\n")
    with pytest.raises(CaloiError, match=r"crust\.tvel.*centre"):
        load_model(tmp_path / "crust.tvel").rays("P", 1, 1)


def test_a_damaged_or_unwritable_cache_only_costs_time(tmp_path, monkeypatch):
    monkeypatch.setenv("OBSPY_CALOI_CACHE", str(tmp_path))
    calls, values = [], np.arange(500.0)

    def fetch():
        arrays = cache.cached("t", ("a",), lambda: calls.append(1) or {"a": values})
        np.testing.assert_array_equal(arrays["a"], values)

    fetch()
    fetch()
    assert len(calls) == 1
    whole, rng = (tmp_path / "t.npz").read_bytes(), np.random.default_rng(0)
    for place in [
        *range(60),
        *range(len(whole) - 80, len(whole)),
        *rng.integers(0, len(whole), 40),
    ]:
        for damaged in (
            whole[:place],
            whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :],
        ):
            (tmp_path / "t.npz").write_bytes(damaged)
            fetch()
    monkeypatch.setenv("OBSPY_CALOI_CACHE", str(tmp_path / "t.npz" / "under a file"))
    fetch()
    assert [path.name for path in tmp_path.iterdir()] == ["t.npz"]


@pytest.mark.skipif(sys.platform != "linux", reason="the folder is Linux's")
def test_the_cache_lies_in_the_users_cache_folder(tmp_path, monkeypatch):
    monkeypatch.delenv("OBSPY_CALOI_CACHE")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert cache.cache_folder() == tmp_path / "obspy_caloi"


def test_ellipticity_follows_ellipticipy():
    reference = pytest.importorskip("ellipticipy").ellipticity_correction
    rng, taup = np.random.default_rng(2), TauPyModel("ak135")
    for phase, low, high in [("P", 30, 95), ("S", 30, 95), ("PKPdf", 125, 175), ("pP", 40, 90)] * 3:
        distance, depth, azimuth, latitude = rng.uniform([low, 5, 0, -85], [high, 650, 360, 85])
        ray = taup.get_ray_paths(depth, distance, TAUP_NAMES[phase])[:1]
        place = [np.array([v]) for v in (distance, depth, azimuth, geocentric_latitude(latitude))]
        ours = ellipticity_correction((phase,), np.array([0]), *place)[0]
        assert ours == pytest.approx(reference(ray, azimuth, latitude)[0], abs=0.04)


def test_elevation_adds_the_vertical_leg():
    assert elevation_correction(np.array(2900.0), np.array(0.0), np.array(5.8)) == pytest.approx(
        0.5
    )
    thirty_degrees = np.array(111.195 / 5.8 / 2)
    oblique = elevation_correction(np.array(2900.0), thirty_degrees, np.array(5.8))
    assert oblique == pytest.approx(0.5 * np.cos(np.pi / 6), abs=1e-4)
