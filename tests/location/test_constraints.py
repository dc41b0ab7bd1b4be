"""Held and bounded unknowns, alone and together, against times from TauP."""

import io
from itertools import combinations

import numpy as np
import obspy
import pytest
from obspy import UTCDateTime
from obspy.taup import TauPyModel

import obspy_caloi as caloi
from obspy_caloi.cli import main
from obspy_caloi.conventions import get_extra, get_number
from obspy_caloi.geodesy import KM_PER_DEGREE, distance_azimuth

pytestmark = pytest.mark.filterwarnings("ignore::obspy_caloi.CaloiWarning")

TIME = "1950-08-14T22:51:27.25"
HELD = {
    "fix_epicentre": (-27.25, -62.5),
    "fix_time": TIME,
    "depth_range_km": (590, 630),
    "prior_epicentre": (-27.4, -62.6, 15),
}


def km_from(origin, latitude, longitude):
    return (
        KM_PER_DEGREE * distance_azimuth(origin.latitude, origin.longitude, latitude, longitude)[0]
    )


def argentina(method=None, **settings):
    catalog, inventory = caloi.load_example("argentina_1950")
    return caloi.locate(catalog[0], inventory, method, model="jb", **settings)


def subsets(names):
    return [some for count in range(len(names)) for some in combinations(names, count + 1)]


@pytest.mark.parametrize(
    ("method", "names"),
    [("robust", some) for some in subsets(list(HELD))]
    + [("caloi-peronaci", some) for some in subsets(list(HELD)[:3])],
)
def test_each_constraint_holds_alone_and_with_the_others(method, names):
    origin = argentina(method, **{name: HELD[name] for name in names})
    assert bool(origin.epicenter_fixed) == ("fix_epicentre" in names)
    assert bool(origin.time_fixed) == ("fix_time" in names)
    assert km_from(origin, -27.25, -62.5) < (0.001 if origin.epicenter_fixed else 80)
    assert abs(origin.time - UTCDateTime(TIME)) < (1e-6 if origin.time_fixed else 8)
    assert (origin.origin_uncertainty is None) == bool(origin.epicenter_fixed)
    assert (get_extra(origin, "grade") is None) == bool(origin.epicenter_fixed)
    assert (origin.time_errors.uncertainty is None) == bool(origin.time_fixed)
    low, high = (get_number(origin, f"depth_{end}_km") for end in ("low", "high"))
    assert low <= origin.depth / 1000 <= high
    assert (low >= 590 and high <= 630) if "depth_range_km" in names else low > 500
    assert origin.quality.used_station_count >= 20


@pytest.mark.parametrize("method", ["robust", "caloi-peronaci"])
def test_holding_what_was_found_changes_nothing(method):
    free = argentina(method)
    held = {"fix_epicentre": (free.latitude, free.longitude), "fix_time": free.time}
    for settings in (held, held | {"fix_depth_km": free.depth / 1000}):
        origin = argentina(method, **settings)
        assert origin.depth == pytest.approx(free.depth, abs=4000)
    residuals = [[arrival.time_residual for arrival in o.arrivals] for o in (origin, free)]
    assert residuals[0] == pytest.approx(residuals[1], abs=0.02)


def test_a_prior_epicentre_pulls_as_a_measurement_of_its_error_would():
    free = argentina(fix_depth_km=650)
    error_km = free.latitude_errors.uncertainty * KM_PER_DEGREE
    place = free.latitude + error_km / KM_PER_DEGREE, free.longitude
    left = [
        km_from(argentina(fix_depth_km=650, prior_epicentre=(*place, km)), *place) / error_km
        for km in (error_km / 30, error_km, 30 * error_km)
    ]
    assert left == pytest.approx([0, 0.5, 1], abs=0.2)


def stations_over(depth_km, places, phases=("P", "S")):
    """A focus beneath 0° N 10° E at noon, read at some longitudes on the equator."""
    model, rows = TauPyModel("ak135"), ["station,phase,time"]
    for number, longitude in enumerate(places):
        for phase in phases:
            ray = model.get_travel_times(depth_km, abs(longitude - 10), [phase, phase.lower()])[0]
            rows.append(f"S{number},{phase},{UTCDateTime(1980, 1, 1, 12) + ray.time}")
    listed = "".join(f"S{number},0,{longitude}\n" for number, longitude in enumerate(places))
    inventory = caloi.read_stations(io.StringIO("station,latitude,longitude\n" + listed))
    return caloi.read_bulletin(io.StringIO("\n".join(rows)))[0], inventory


@pytest.mark.parametrize(("depth_km", "places"), [(90, [10.0]), (90, [10.4]), (25, [10.1, 9.7])])
def test_one_or_two_stations_give_the_depth_beneath_a_fixed_epicentre(depth_km, places):
    event, inventory = stations_over(depth_km, places)
    with pytest.raises(caloi.TooFewReadings, match="three stations"):
        caloi.locate(event, inventory)
    origin = caloi.locate(event, inventory, fix_epicentre=(0, 10))
    assert get_number(origin, "depth_low_km") < depth_km < get_number(origin, "depth_high_km")
    origin = caloi.locate(event, inventory, fix_epicentre=(0, 10), fix_time="1980-01-01T12:00")
    assert origin.depth / 1000 == pytest.approx(depth_km, rel=0.1)


def test_one_reading_gives_the_time_alone():
    event, inventory = stations_over(10, [50], ["P"])
    with pytest.raises(caloi.TooFewReadings, match="fix the depth"):
        caloi.locate(event, inventory, fix_epicentre=(0, 10))
    origin = caloi.locate(event, inventory, fix_epicentre=(0, 10), fix_depth_km=10)
    assert abs(origin.time - UTCDateTime(1980, 1, 1, 12)) < 1.5


def test_a_prior_epicentre_chooses_between_mirror_images():
    event, inventory = stations_over(10, [11, 12.5])
    origin = caloi.locate(event, inventory, prior_epicentre=(0.1, 10.2, 30))
    assert km_from(origin, 0, 10) < 20


def test_intervals_without_a_clock_take_a_fixed_time_as_real():
    catalog, inventory = caloi.load_example("radicofani_1940")
    origin = caloi.locate(catalog[0], inventory, fix_time="1940-06-19 15:10:09+01:00")
    assert origin.time == UTCDateTime(1940, 6, 19, 14, 10, 9) and origin.time_fixed
    assert get_extra(origin, "nominal_time") is None


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"fix_epicentre": (27.25, 62.5)}, "do not fit as they stand"),
        ({"fix_time": "1950-08-14T22:45:27"}, "do not fit as they stand"),
        ({"depth_range_km": (500, 560)}, "ends at the limit of 560 km"),
        ({"prior_epicentre": (-25, -62.5, 40)}, "The two disagree"),
    ],
)
def test_what_the_times_contradict_is_obeyed_with_a_warning(settings, said):
    with pytest.warns(caloi.CaloiWarning, match=said):
        argentina(**settings)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"fix_epicentre": (95, 0)}, "fixed epicentre is"),
        ({"fix_epicentre": "12"}, "fixed epicentre is"),
        ({"fix_epicentre": (np.nan, 0)}, "fixed epicentre is"),
        ({"fix_time": "noon"}, "fixed time is"),
        ({"fix_time": 12.5}, "fixed time is"),
        ({"fix_time": "1951-08-14T22:51:27"}, "no reading follows"),
        ({"depth_range_km": (30, 10)}, "range of depth"),
        ({"depth_range_km": (0, 10), "fix_depth_km": 20}, "outside the range"),
        ({"prior_epicentre": (1, 2)}, "prior epicentre is"),
        ({"prior_epicentre": (1, 2, 0)}, "prior epicentre is"),
        ({"method": "caloi-peronaci", "prior_epicentre": (1, 2, 3)}, "Use the method robust"),
    ],
)
def test_a_constraint_that_cannot_hold_is_refused(settings, said):
    with pytest.raises(caloi.CaloiError, match=said):
        argentina(**settings)


def test_the_flags_reach_valid_quakeml_and_a_report(tmp_path, capsys):
    main(["examples", str(tmp_path)])
    folder, out = tmp_path / "argentina_1950", tmp_path / "out.xml"
    words = [str(folder / "bulletin.csv"), "--stations", str(folder / "stations.csv")]
    flags = [
        "--fix-epicentre",
        "-27.25",
        "-62.5",
        "--fix-time",
        TIME,
        "--depth-range",
        "590",
        "630",
    ]
    outputs = ["-o", out, "--report", tmp_path / "pages", "--summary", tmp_path / "summary.csv"]
    assert main(["locate", *words, *flags, *map(str, outputs)]) == 0
    catalog = obspy.read_events(out)
    catalog.write(io.BytesIO(), "QUAKEML", validate=True)
    origin = catalog[0].preferred_origin()
    assert origin.epicenter_fixed and origin.time_fixed and 590e3 <= origin.depth <= 630e3
    assert "epicentre was fixed" in caloi.methods(catalog)
    assert main(["locate", *words, *flags[:3], "--method", "radical-axis"]) == 2
    assert "--fix-epicentre does not apply" in capsys.readouterr().err
