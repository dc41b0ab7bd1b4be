"""Trial foci, credible levels, the jackknife, and the tables that show them."""

import io
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import obspy
import pytest
from obspy.core.event import Origin
from obspy.taup import TauPyModel
from scipy.stats import chi2, multivariate_normal

import obspy_caloi as caloi
from obspy_caloi.conventions import get_extra, get_number, station_name
from obspy_caloi.diagnostics.credibility import level_among
from obspy_caloi.report.tables import origins

pytestmark = pytest.mark.filterwarnings("ignore::obspy_caloi.CaloiWarning")


def example(name="argentina_1950"):
    catalog, inventory = caloi.load_example(name)
    return catalog[0], inventory


def read_back(event):
    obspy.Catalog([event]).write(saved := io.BytesIO(), "QUAKEML", validate=True)
    return obspy.read_events(io.BytesIO(saved.getvalue()))[0]


@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_level_in_a_normal_cloud_is_that_of_chi_squared(dimensions):
    shape = np.array([[400.0, 150, 20], [150, 100, 0], [20, 0, 9]])[:dimensions, :dimensions]
    draws = multivariate_normal(cov=shape, seed=1).rvs(500)
    points = multivariate_normal(cov=1.5 * shape, seed=2).rvs(12)
    true = 100 * chi2(dimensions).cdf((points @ np.linalg.inv(shape) * points).sum(axis=1))
    misses = np.array([level_among(draws, point) for point in points]) - true
    assert np.sqrt(np.mean(misses**2)) < 6 and np.abs(misses[true > 85]).max() < 6


def test_a_second_peak_is_credible_and_the_valley_is_not():
    draws = np.random.default_rng(0).normal(0, 5, (160, 2)) + [[0, 0], [200, 0]] * 80
    assert level_among(draws, np.array([200, 0])) < 30
    assert level_among(draws, np.array([100, 0])) > 90


def test_the_residuals_at_a_published_focus_are_taups():
    event, inventory = example()
    before, published = event.copy(), event.origins[0]
    trial = caloi.evaluate(event, inventory, published)
    assert event == before
    assert (trial.latitude, trial.depth, trial.time) == (
        pytest.approx(published.latitude),
        published.depth,
        published.time,
    )
    picks, model = {p.resource_id: p for p in event.picks}, TauPyModel("ak135")
    for arrival in [arrival for arrival in trial.arrivals if arrival.phase == "P"][::5]:
        ray = model.get_travel_times(trial.depth / 1000, arrival.distance, ["p", "P"])[0]
        late_s = picks[arrival.pick_id].time - trial.time - ray.time
        # TauP leaves out the ellipticity and the station's height.
        assert arrival.time_residual + (arrival.time_correction or 0) == pytest.approx(
            late_s, abs=1
        )


def test_the_level_rises_away_from_our_focus():
    event, inventory = example()
    ours = caloi.locate(event, inventory)
    trial = caloi.evaluate(event, inventory, ours)
    residuals = [[arrival.time_residual for arrival in o.arrivals] for o in (trial, ours)]
    assert residuals[0] == pytest.approx(residuals[1], abs=0.02)
    assert get_number(trial, "credible_level") < 25
    shallow = Origin(latitude=ours.latitude, longitude=ours.longitude, depth=33e3)
    trial = caloi.evaluate(event, inventory, shallow)
    assert (
        get_number(trial, "epicentre_credible_level")
        < 25
        < 99
        < get_number(trial, "credible_level")
    )


def test_evaluating_needs_an_epicentre_but_no_solution():
    event, inventory = example("lake_constance_1935")
    with pytest.raises(caloi.CaloiError, match="no epicentre to evaluate"):
        caloi.evaluate(event, inventory)
    event.picks = [pick for pick in event.picks if station_name(pick) == "Basel"]
    with pytest.warns(caloi.CaloiWarning, match="no credible level"):
        trial = caloi.evaluate(event, inventory, Origin(latitude=47.7, longitude=9.1, depth=1e4))
    assert max(abs(arrival.time_residual) for arrival in trial.arrivals) < 2


def test_the_tables_are_the_same_from_a_file():
    event, inventory = example()
    ours = caloi.locate(event, inventory)
    level = get_number(caloi.evaluate(event, inventory), "credible_level")
    event = read_back(event)
    listed = caloi.to_dataframe(event, "origins")
    assert listed["preferred"].tolist()[-2:] == [False, True]
    assert listed["credible_level"].iloc[0] == level
    assert origins(event).rows[1].cells[-2] == ("over 99" if level > 99 else f"{level:.0f}")
    draws = caloi.to_dataframe(event, "posterior")
    assert draws["weight"].sum() == pytest.approx(1)
    low, high = (get_number(ours, f"depth_{end}_km") for end in ("low", "high"))
    assert draws["depth_km"].between(low, high).mean() == pytest.approx(0.9, abs=0.06)
    seconds = (draws["time"].dt.tz_localize(None) - ours.time.datetime).dt.total_seconds()
    assert seconds.std() == pytest.approx(ours.time_errors.uncertainty, rel=0.3)
    assert np.corrcoef(seconds, draws["depth_km"])[0, 1] > 0.6  # A deeper focus is a later one.


def test_every_authors_magnitudes_and_origins():
    event = caloi.read_bulletin(obspy.core.util.get_example_file("19670130012028.isf"))[0]
    sizes = caloi.to_dataframe(event, "magnitudes")
    assert sizes["magnitude"].tolist() == [magnitude.mag for magnitude in event.magnitudes]
    assert "IASPEI" in caloi.to_dataframe(event, "origins")["author"].tolist()
    assert caloi.to_dataframe(event, "posterior").empty


def test_each_row_of_the_jackknife_is_the_location_without_its_station():
    event, inventory = example("lake_constance_1935")
    with ThreadPoolExecutor(2) as pool:
        frame = caloi.jackknife(event, inventory, executor=pool, fix_depth_km=10)
    assert len(event.picks) == 14 and not event.origins
    assert frame["decisive"].tolist() == [True] + [False] * 6  # The only station to the east.
    row = frame.set_index("station").loc["Basel"]
    event.picks = [pick for pick in event.picks if station_name(pick) != "Basel"]
    origin = caloi.locate(event, inventory, fix_depth_km=10)
    assert (row.latitude, row.longitude) == pytest.approx((origin.latitude, origin.longitude))
    assert abs(row.time.timestamp() - origin.time.timestamp) < 0.002


def test_a_station_that_cannot_be_spared_is_named():
    event, inventory = example("lake_constance_1935")
    del event.picks[6:]
    with pytest.warns(caloi.CaloiWarning, match="one station decides.*there is no solution"):
        frame = caloi.jackknife(event, inventory)
    assert frame["decisive"].all() and frame["latitude"].isna().all()


def test_balboa_decides_the_page_of_1920_and_its_loss_earns_no_better_grade(data):
    event = caloi.read_bulletin(data / "forms" / "iss_1920-02-10.txt")[0]
    with pytest.warns(caloi.CaloiWarning, match="Without Balboa Hts., the epicentre moves"):
        frame = caloi.jackknife(event).set_index("station")
    assert frame.index[frame["decisive"]].tolist() == ["Balboa Hts."]
    assert frame.loc["Balboa Hts.", "location_grade"] >= get_extra(caloi.locate(event), "grade")
