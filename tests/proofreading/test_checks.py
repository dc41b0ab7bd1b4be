import random
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pages import made_up_page, read, spoil, spoil_made_up

from obspy_caloi import geodesy
from obspy_caloi.proofreading import PrintedRow, check_cosines, check_dates, check_places
from obspy_caloi.proofreading.curve import PageCurve, reference
from obspy_caloi.proofreading.order import in_order
from obspy_caloi.proofreading.slips import slips
from obspy_caloi.proofreading.titles import direction_cosines

quick = settings(derandomize=True, max_examples=40, deadline=None)


def test_the_curve_follows_tables_that_are_not_ours():
    distances = np.arange(2.0, 90, 4)
    theirs = reference("P", distances, 0)[0] + 18 * np.sin(np.radians(2 * distances))
    slipped = theirs.round() + 12 * (np.arange(len(distances)) == 9)
    curve = PageCurve("P", 0.0, distances, slipped)
    assert np.flatnonzero(curve.off).tolist() == [9]
    assert curve.predict(distances)[0] == pytest.approx(theirs, abs=1.5)


def test_taking_a_row_out_is_the_same_as_never_having_had_it():
    distances = np.array([10.0, 12, 13, 20, 22, 25])
    times = reference("S", distances, 0)[0] + [1, 2, 60, 4, 3, 5]
    kept = np.arange(6) != 2
    whole, part = (
        PageCurve("S", 0, distances, times),
        PageCurve("S", 0, distances[kept], times[kept]),
    )
    assert np.allclose(whole.predict(distances), part.predict(distances), atol=1e-3)


@quick
@given(st.lists(st.integers(0, 9), max_size=8))
def test_the_rising_rows_are_as_many_as_can_be(values):
    chain = [values[at] for at in in_order(np.array(values), np.ones(len(values)))]
    subsets = (
        [v for n, v in enumerate(values) if mask >> n & 1] for mask in range(2 ** len(values))
    )
    assert chain == sorted(chain)
    assert len(chain) == max(len(subset) for subset in subsets if subset == sorted(subset))


@pytest.mark.parametrize(
    ("typed", "meant", "cause"),
    [
        ("10 34", "i 0 34", "i read as 1"),
        ("151", "15·1", "a lost decimal point"),
        ("5 54", "5 45", "two digits swapped"),
        ("12", "−12", "a lost minus"),
        ("0 7", "10 7", "a lost 1"),
    ],
)
def test_slips(typed, meant, cause):
    assert (meant, cause) in {(slip.text, slip.cause) for slip in slips(typed)}


@quick
@given(st.integers(-850, 850), st.integers(-1800, 1800), st.booleans(), st.sampled_from("ABCDEGHK"))
def test_cosines_find_a_wrong_epicentre_and_pass_a_right_one(north, east, geocentric, garbled):
    latitude, longitude = north / 10, east / 10
    phi = float(geodesy.geocentric_latitude(latitude)) if geocentric else latitude
    cosines = {key: round(value, 3) for key, value in direction_cosines(phi, longitude).items()}
    cosines[garbled] += 0.3
    assert check_cosines(1, (latitude, longitude), cosines) is None
    assert check_cosines(1, (latitude + 1, longitude), cosines).line == 1


def test_a_date_is_named_and_not_its_neighbours():
    days = [(line, datetime(1920, 2, day)) for line, day in enumerate([10, 10, 19, 11, 12])]
    (misprint,) = check_dates(days)
    assert misprint.line == 2
    assert "the day 10 (0 read as 9)" in misprint.message


def test_an_azimuth_is_checked_by_the_other_earthquakes():
    def earthquakes(slip):
        for line, epicentre in enumerate([(10, 120), (-20, -70), (40, 25), (50, 160)]):
            distance, azimuth = geodesy.distance_azimuth(*epicentre, 52.1, 5.2)
            azimuth -= slip * (line == 2)
            yield epicentre, [PrintedRow(line, "De Bilt", f"{distance:.1f}", f"{azimuth:.0f}")]

    assert check_places(earthquakes(0)) == []
    (misprint,) = check_places(earthquakes(100))
    assert (misprint.line, "(3 read as 2)" in misprint.message) == (2, True)


@pytest.mark.parametrize("typewritten", [False, True])
def test_made_up_pages_of_any_depth(typewritten):
    rng = random.Random(5)
    assert not any(read(made_up_page(rng, typewritten))[0] for _ in range(6))
    counts = spoil_made_up(3, 6, 2, typewritten)
    assert counts["moved_named"] + counts["refused_named"] > 3
    assert counts["other_named"] <= 0.01 * counts["other_rows"]


def test_the_page_of_1920_finds_its_slips(data):
    counts = spoil((data / "failing" / "pages" / "clean.txt").read_text("utf-8"), 50, 3)
    assert counts["clean_named"] == 0
    assert counts["moved_named"] >= 0.9 * counts["moved"] > 0
    assert counts["refused_named"] == counts["refused"]
    assert counts["other_named"] <= 0.01 * counts["other_rows"]
