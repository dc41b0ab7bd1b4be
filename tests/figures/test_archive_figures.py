"""The likelihood, reduced times, and the figures of a catalogue and of a station."""

import numpy as np
import pytest
from figure_checks import assert_legible, labelled, wording
from figure_events import archive, event_at, refused, relocated
from matplotlib.figure import Figure
from obspy.core.event import StationMagnitude

from obspy_caloi import CaloiError, figures
from obspy_caloi.conventions import set_extra
from obspy_caloi.core.findings import Finding
from obspy_caloi.events.assessment import store_draws
from obspy_caloi.events.findings import store_finding
from obspy_caloi.stations import StationIndex


def offsets(figure, label):
    return np.array(labelled(figure.axes[0], label).get_offsets())


def test_two_peaks_are_both_on_the_map_and_both_dark():
    random, event = np.random.default_rng(2), event_at(36, 140)
    peaks = np.repeat([(36, 140), (36, 146)], 95, axis=0) + random.normal(0, 0.1, (190, 2))
    between = np.column_stack([np.full(10, 36), np.linspace(141, 145, 10)])
    store_draws(event.origins[-1], np.concatenate([between, peaks]))
    figure = figures.likelihood_map(event)
    east_km = offsets(figure, "densest")[:, 0] / 1000
    assert 25 < (east_km > 500).sum() < 75 and not ((east_km > 40) & (east_km < 500)).any()
    assert east_km.max() * 1000 < figure.axes[0].get_xlim()[1]
    assert_legible(figure)


def test_a_refusal_is_drawn_with_its_stations():
    random = np.random.default_rng(3)
    event, stations = refused(random.uniform((-60, 60), (80, 179), (100, 2)))
    figure = figures.likelihood_map(event, stations)
    assert len(offsets(figure, "station")) == 6 and "epicentre (" not in wording(figure)
    figure = figures.travel_time_curves(event, stations)
    assert "which is no result" in wording(figure)
    assert offsets(figure, "P waves")[:, 1] == pytest.approx(8.5 * np.arange(6))
    with pytest.raises(figures.NothingToDraw, match="no sample"):
        figures.likelihood_map(event_at(36, 140))


def test_reduced_times_and_azimuths():
    event = event_at(36, 140)
    km, seconds = offsets(figures.reduced_travel_times(event, velocity_km_s=8), "P waves").T
    assert seconds == pytest.approx(km * (17 / 111.195 - 1 / 8), abs=0.01)
    assert "/ 8.1 km/s" in wording(figures.reduced_travel_times(event))  # Pn's, in ak135.
    points = offsets(figures.residuals(event, against="azimuth"), "P waves")
    assert points.ravel() == pytest.approx(np.ravel([(60 * n, n / 5) for n in range(6)]))
    with pytest.raises(CaloiError, match="Give km/s"):
        figures.reduced_travel_times(event, velocity_km_s=0)


def test_residuals_set_their_scale_when_none_was_used():
    event = event_at(36, 140)
    for arrival in event.origins[-1].arrivals:
        arrival.time_weight = 0
    assert offsets(figures.residuals(event), "P waves")[:, 1].max() == 1


def test_a_section_shows_foci_above_the_sea_and_no_unresolved_one():
    events = [event_at(10, 20 + 0.002 * step) for step in range(3)]
    for event, metres in zip(events, (-2000, -1800, 5000), strict=True):
        event.origins, event.origins[0].depth = event.origins[1:], metres
    set_extra(events[2].origins[0], depth_status="unresolved")
    figure = figures.depth_section(events)
    (x, depths), (bottom, top) = offsets(figure, "focus").T, figure.axes[0].get_ylim()
    assert np.diff(x) == pytest.approx(0.219, abs=0.002) and depths.tolist() == [-2, -1.8]
    assert top < -2 and bottom > -1.8 and "1 of 3" in wording(figure)


def test_a_stray_of_grade_d_does_not_shrink_the_map():
    events = list(archive(20))
    events[3].origins[0].longitude = -40
    figure = figures.catalog_map(events)
    assert figure.axes[0].viewLim.width < 2000e3 and "off the map: 1" in wording(figure)
    sizes = labelled(figure.axes[0], "grade A").get_sizes()
    assert (
        np.argsort(sizes).tolist()
        == np.argsort([e.magnitudes[0].mag for e in events[::4]]).tolist()
    )
    assert_legible(figure)


def test_before_and_after_share_a_frame():
    events = [relocated(event) for event in archive(4)]
    before, after = (figures.depth_section(events, azimuth=0, before=b) for b in (True, False))
    assert before.axes[0].viewLim.bounds == pytest.approx(after.axes[0].viewLim.bounds)
    moved = offsets(after, "grade A") - offsets(before, "grade A")
    assert moved[0] == pytest.approx([10, 0], abs=0.1)
    with pytest.raises(figures.NothingToDraw, match="Relocate"):
        figures.catalog_map(archive(2), before=True)


def test_time_lines_in_years_and_in_days():
    events = list(archive(4))
    assert offsets(figures.time_line(events), "grade B")[0] == pytest.approx(
        (1930.343, 4.5), abs=0.001
    )
    figure = figures.time_line(events[1:2], of="count")
    assert offsets(figure, "grade B")[0] == pytest.approx((7.136 / 24, 1), abs=0.001)
    assert "Days after the start of 1930-05-06" in wording(figure)


def test_frequency_and_station_magnitudes():
    events = list(archive(7))
    points = offsets(figures.frequency_magnitude(events), "this or greater")
    assert points.ravel() == pytest.approx([4, 7, 4.5, 5, 5, 3, 5.5, 2, 6, 1])
    stream = events[0].picks[3].waveform_id
    events[0].station_magnitudes = [StationMagnitude(mag=4.4, waveform_id=stream)]
    assert offsets(figures.station_magnitudes(events[0]), "station")[0] == pytest.approx(
        (222.39, 4.4)
    )


def test_a_station_shows_its_whole_error():
    events = [relocated(event) for event in archive(4)]
    years, errors = offsets(figures.station_residuals(events, "s0"), "P waves").T
    assert years.astype(int).tolist() == [1920, 1930, 1940, 1950] and set(errors) == {25}
    with pytest.raises(figures.NothingToDraw, match="Kobe"):
        figures.station_residuals(events, "Kobe")


def test_one_axes_under_one_name():
    event, figure = event_at(36, 140), Figure()
    pair = figure.subplots(1, 2)
    assert figures.residuals(event, ax=pair[1]) is figure and pair[1].collections
    for wrong in ({"ax": pair}, {"ax": pair[0], "axes": pair[1]}):
        with pytest.raises(CaloiError, match="Give"):
            figures.residuals(event, **wrong)


def test_a_misplaced_station_sets_no_scale():
    event = event_at(36, 140)
    arrival = event.origins[-1].arrivals[0]
    arrival.distance = 120
    store_finding(arrival, Finding("misplaced", 0.99, "S0", "", listed_km=13e3, apparent_km=55))
    chart, residuals = figures.epicentre_map(event, close_up=False), figures.residuals(event)
    assert chart.axes[0].viewLim.width < 1000e3 and "off the map: S0" in wording(chart)
    assert residuals.axes[0].get_xlim()[1] < 400 and "misplaced: S0" in wording(residuals)


def test_curves_reach_a_focus_and_stations_on_a_mountain():
    event, (_, listed) = event_at(36, 140), refused()
    stations = StationIndex(entry._replace(elevation_m=3000) for entry in listed.entries)
    event.origins[-1].depth = -1000
    figure = figures.travel_time_curves(event, stations, model="layers:0/4/2.3")
    assert figure.axes[0].lines[0].get_ydata()[0] == pytest.approx(2 / 4)
    assert "stations at 3000 m, focus at −1.0 km" in wording(figure)


def test_draws_far_inside_the_ellipse_are_not_the_last_word():
    event = event_at(36, 140)
    store_draws(event.origins[-1], np.random.default_rng(4).normal((36, 140), 0.02, (100, 2)))
    assert "go by the ellipse" in wording(figures.likelihood_map(event))
