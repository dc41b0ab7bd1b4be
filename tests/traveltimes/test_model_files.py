import numpy as np
import pytest

from obspy_caloi import CaloiWarning, ReadError, load_model
from obspy_caloi.geodesy import KM_PER_DEGREE

CARDS = "RESET TEST(02)=500.0\n\n  ST0146 3.19N  8 0.81E   0\n\n"


@pytest.fixture
def model(tmp_path):
    def load(text, name="model"):
        (tmp_path / name).write_text(text)
        return load_model(tmp_path / name)

    return load


def times(model, phase, distances_km, depth_km):
    return model.rays(phase, np.array(distances_km) / KM_PER_DEGREE, depth_km).time


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "Depth,Vp,Vs\n0,6,3\n30,8,4\n",
        "A crust\nthickness;vp;vp/vs;density\n30;6;2;2,7\n;8;2;3,3\n",
        "depth vp vs\n0 6 3\n30 6 3\n30 8 4\n",
        "CONTROL 1 5\n#LAYER 0 1 0 1 0 1 0\nLAYER 0 6 0 3 0 2.7 0\nLAYER 30 8 0 4 0 3.3 0 # Moho\n",
        "LAYER 0 6 0 3.5 0 2 0\nLAYER 30 8 0 4.6 0 3 0\nLOCMETH EDT_OT_WT 999 4 -1 -1 2.0 6 -1 1\n",
        CARDS
        + "  6.000  0.000\n  8.000030.000\n\n   5.  50. 100. 2.00\nST01IPU0 210304050611.48\n",
        CARDS + "  6.0    0.0    3.0\n  8.0   30.0    4.0  N ! Moho\n\n15.0 1100.2200. 1.74\nTES\n",
        "* hypoDD\n2 2 400\n* NLAY RATIO\n2 2.0\n* TOP\n0.0 30.0\n* VEL\n6.0 8.0\n* CID\n0\n",
        "hypoDD_2\n* IMOD\n1\n* TOP\n0.0 30.0 -9\n6.0 8.0 -9\n2.0 2.0 -9\n* CID\n0\n",
    ],
    ids=range(9),
)
def test_one_crust_in_every_form(model, text):
    assert model(text).definition == "layers:0.0/6.0/3.0,30.0/8.0/4.0"


@pytest.mark.parametrize(
    "text",
    ["made up\n 6.00 0.00\n 8.0030.00\n", "depth,vp\n0,6\n30,8\n", CARDS + "6.0 0.0\n8.0 30.0\n"],
    ids=range(3),
)
def test_a_model_without_s_says_which_ratio_is_assumed(model, text):
    with pytest.warns(CaloiWarning, match="no S velocity, so Vp/Vs is taken as 1.73"):
        crust = model(text)
    assert (crust.tops_km, crust.vp) == ((0, 30), (6, 8))
    assert crust.vs == pytest.approx(np.divide(crust.vp, 1.73), abs=1e-4)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("depth_km,vp,vp_grad,vs,vs_grad\n0,4,0.2,2.3,0.1\n20,8,0,4.5,0\n", "model"),
        ("depth,vp,vs\n0,4,2.3\n20,8,4.3\n20,8,4.5\n", "model"),
        ("LAYER 0 4 0.2 2.3 0.1 2.7 0\n", "model"),
        ("made up\n 4.00 0.00\n 8.0020.00\n", "model.crl"),
    ],
    ids=range(4),
)
def test_a_gradient_gives_the_times_of_circular_rays(model, text, name):
    gradient, x = model(text, name), np.linspace(1, 50, 30)
    for h in (0.0, 3.0, 8.0, 15.0):
        exact = np.arccosh(1 + 0.2**2 * (x**2 + h**2) / (2 * 4 * (4 + 0.2 * h))) / 0.2
        assert times(gradient, "P", x, h) == pytest.approx(exact, abs=0.012)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("depth,vp,vs,slope\n0,6,3,0.1\n", "line 1: the column 'slope' is not understood"),
        ("depth,vp,vs (m/s)\n0,6,3500\n", "'vs \\(m/s\\)' is not understood"),
        ("depth,vp,vs\n0,6,3\n30000,8,4\n", "Give depths in km"),
        ("LAYER 0 6 0 3.5 0 2.7 0\nLAYER 30 8\n", "line 2: LAYER needs"),
        (CARDS, "no layers below it"),
        (CARDS + "  6.0    0.0\n  8.0   3O.0\n", "line 6: not a layer"),
        ("Dear colleague,\nhere it is.\n", "unknown format.*NonLinLoc"),
    ],
    ids=range(7),
)
def test_refusals_name_their_cause(model, text, message):
    with pytest.raises(ReadError, match=message):
        model(text)


@pytest.mark.parametrize(
    ("name", "phase", "depth_km", "expected"),
    [
        ("hypoinverse/gey.crh", "P", 2, (5.855, 30.218)),
        ("nonlinloc/layers.in", "P", 45, (7.830, 27.929)),
        ("nonlinloc/layers.in", "S", 45, (13.787, 49.164)),
    ],
)
def test_the_programs_own_models(data, name, phase, depth_km, expected):
    crust = load_model(data / "programs" / name)
    assert times(crust, phase, [30, 200], depth_km) == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize(
    ("name", "layers", "ratio"), [("hypo71/HYPO71.INP", 7, 1.78), ("seisan/STATION0.HYP", 6, 1.74)]
)
def test_the_models_inside_station_lists(data, name, layers, ratio):
    crust = load_model(data / "programs" / name)
    assert np.divide(crust.vp, crust.vs) == pytest.approx([ratio] * layers, abs=1e-4)
