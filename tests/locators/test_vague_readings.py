import pytest

import obspy_caloi as caloi
from obspy_caloi.conventions import set_extra
from obspy_caloi.events.findings import finding_of


@pytest.mark.parametrize("method", ["radical-axis", "joint-velocity", "caloi-peronaci"])
@pytest.mark.parametrize(("index", "seconds"), [(-1, 600), (-2, 600), (-2, 1e30)])
def test_a_huge_stated_uncertainty_sets_a_reading_aside(example, method, index, seconds):
    event, inventory = example("lake_constance_1935")
    event.picks[index].time_errors.uncertainty = seconds
    origin = caloi.locate(event, inventory, method)
    assert not any(map(finding_of, origin.arrivals))
    del event.picks[index]
    without = caloi.solve(event, inventory, method)
    assert (origin.latitude, origin.longitude) == pytest.approx(
        (without.latitude, without.longitude), abs=1e-4
    )


@pytest.mark.parametrize("method", ["radical-axis", "joint-velocity", "caloi-peronaci"])
def test_roughly_placed_stations_widen_the_ellipse_and_move_nothing(example, method):
    event, inventory = example("lake_constance_1935")
    exact = caloi.solve(event, inventory, method)
    for station in inventory[0]:
        set_extra(station, uncertainty_km=8)
    with pytest.warns(caloi.CaloiWarning, match="7 are placed only to 8 km"):
        rough = caloi.solve(event, inventory.copy(), method)
    assert (rough.latitude, rough.longitude) == (exact.latitude, exact.longitude)
    # Seven stations all round would add 2 × 8² / (7 / 2) km².
    assert 36 < (rough.covariance - exact.covariance).trace() < 80
