"""Which events `merge` joins, and what it says of its doubts."""

import io

import numpy as np
import pytest
from catalogues import MODERN, OLD, agency_lists, best_window, listed, score, simulate, unrelated
from hypothesis import given, settings
from hypothesis import strategies as st
from obspy import UTCDateTime, read_events
from obspy.core.event import Catalog, Event, OriginUncertainty
from scipy.integrate import quad

import obspy_caloi as caloi
from obspy_caloi.catalogues import doubtful_matches
from obspy_caloi.catalogues.odds import student
from obspy_caloi.catalogues.record import merged_from


def catalog(author, *rows, year=2010, prefix=None):
    """Rows of seconds and km north of one place."""
    start, prefix = (
        UTCDateTime(year, 3, 4, 5, 6, 7.3).timestamp,
        author if prefix is None else prefix,
    )
    return Catalog(
        [
            listed(f"{prefix}{n}", author, start + seconds, 42.13 + km / 111, 13.61)
            for n, (seconds, km) in enumerate(rows)
        ]
    )


def groups(merged):
    return sorted(map(merged_from, merged))


def xml(merged):
    stream = io.BytesIO()
    merged.write(stream, format="QUAKEML", validate=True)
    return stream.getvalue()


@pytest.mark.parametrize(("dimensions", "shell"), [(1, 2), (2, 2 * np.pi), (3, 4 * np.pi)])
def test_the_density_integrates_to_one(dimensions, shell):
    total, _ = quad(lambda r: shell * r ** (dimensions - 1) * student(r**2, dimensions), 0, np.inf)
    assert total == pytest.approx(1)


def test_what_is_one_earthquake_depends_on_the_era():
    for year, count in ((1930, 1), (2010, 2)):
        lists = [catalog("A", (0, 0), year=year), catalog("B", (60, 60), year=year)]
        assert len(caloi.merge(lists)) == count


def test_a_stated_error_widens_the_match():
    rough = catalog("B", (100, 300))
    assert len(caloi.merge([catalog("A", (0, 0)), rough])) == 2
    origin = rough[0].origins[0]
    origin.time_errors.uncertainty = 60
    origin.origin_uncertainty = OriginUncertainty(horizontal_uncertainty=400e3)
    assert len(caloi.merge([catalog("A", (0, 0)), rough])) == 1


def test_a_rough_agency_is_known_by_its_other_matches():
    lists, truth = simulate(2010, {"A": (1, 1, 5), "B": (1, 40, 100)}, 0, 0, count=100)
    precision, recall = score(groups(caloi.merge(lists)), truth)
    assert precision == 1 and recall > 0.96


def test_the_same_second_far_away_is_another_earthquake():
    assert len(caloi.merge([catalog("A", (0, 0)), catalog("B", (0, 1500))])) == 2


def test_two_events_of_one_list_stay_apart_and_each_finds_its_own():
    merged = caloi.merge([catalog("A", (0, 0), (9, 2)), catalog("B", (1, 3), (10, 0))])
    assert groups(merged) == [["A0", "B0"], ["A1", "B1"]]
    assert len(caloi.merge([catalog("A", (0, 0), (0, 0))])) == 2


def test_a_file_that_mixes_authors_is_one_list_unless_asked():
    mixed = catalog("A", (0, 0)) + catalog("B", (1, 3))
    assert len(caloi.merge(mixed)) == 2 and len(caloi.merge(mixed, by_author=True)) == 1


def test_a_rough_origin_does_not_bridge_two_precise_ones():
    rough = catalog("C", (100, 20))
    rough[0].origins[0].time_errors.uncertainty = 100
    assert len(caloi.merge([catalog("A", (0, 0)), catalog("B", (200, 40)), rough])) == 2


def test_an_origin_midway_between_two_is_doubtful_at_even_odds():
    with pytest.warns(caloi.CaloiWarning, match="Doubtful: 2 pairs"):
        merged = caloi.merge([catalog("A", (0, 0), (6, 0)), catalog("B", (3, 0))])
    matches = doubtful_matches(read_events(io.BytesIO(xml(merged))))
    assert sorted(match.joined for match in matches) == [False, True]
    assert [match.probability for match in matches] == pytest.approx([0.5, 0.5], abs=0.02)


@pytest.mark.parametrize("hours", [1, -1, 9, 24, -24])
def test_whole_hours_and_a_day_are_always_listed(hours):
    lists = [catalog("A", (0, 0), year=1932), catalog("B", (3600 * hours + 4, 20), year=1932)]
    (match,) = doubtful_matches(caloi.merge(lists))
    assert match.hours == abs(hours) and "out by" in str(match)
    assert match.probability > 0.5 and match.joined == (match.probability >= 0.95)


def test_a_list_in_local_time_is_matched_whole():
    lists, truth = simulate(1930, {k: OLD[k] for k in "AB"}, 0.3, 0, count=150)
    for event in lists[1]:
        event.origins[0].time += 9 * 3600
    assert min(score(groups(caloi.merge(lists)), truth)) > 0.93


def test_the_user_overrules_either_way():
    lists = [catalog("A", (0, 0), (5000, 0)), catalog("B", (1, 0), (5600, 0))]
    merged = caloi.merge(lists, matches=[("A0", "B0", "apart"), ("B1", "A1", "same")])
    assert groups(merged) == [["A0"], ["A1", "B1"], ["B0"]] and not doubtful_matches(merged)
    assert groups(caloi.merge([merged, *lists])) == groups(merged)
    assert groups(caloi.merge(merged, by_author=True)) == groups(merged)
    assert len(caloi.merge(merged, matches=[("A0", "B0", "same")])) == 2


@pytest.mark.parametrize(
    ("matches", "words"),
    [
        ([("0@A", "9", "same")], "no list has an event '9'"),
        ([("0", "0@B", "same")], "write 0@A or 0@B"),
        ([("0@A", "0@B", "yes")], "same or apart"),
        ([("0@A", "0@B", "same"), ("0@B", "0@A", "apart")], "Take one"),
        (["0@A"], "Give"),
    ],
)
def test_a_decision_that_cannot_be_followed_is_refused(matches, words):
    with pytest.raises(caloi.CaloiError, match=words):
        caloi.merge([catalog(a, (n, 0), prefix="") for n, a in enumerate("AB")], matches=matches)


def test_the_preferred_origin_follows_the_authors():
    lists = [catalog(author, (n, n)) for n, author in enumerate(("GCMT", "ROM", "ISC"))]

    def preferred(*given, **more):
        return caloi.merge(given, **more)[0].preferred_origin().creation_info.author

    assert preferred(*lists) == "ISC" and preferred(*lists[:2]) == "ROM"
    assert preferred(*lists, authors=["rom", "ISC"]) == "ROM"
    assert preferred(caloi.merge(lists), authors="GCMT, ISC") == "GCMT"
    with pytest.warns(caloi.CaloiWarning, match="No origin is by NEIC"):
        preferred(*lists, authors=["NEIC"])


ROWS = st.lists(
    st.tuples(st.sampled_from([0, 2, 5, 9, 40, 3602, 9000]), st.integers(0, 60)), max_size=4
)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.tuples(ROWS, ROWS, ROWS), st.permutations(range(3)), st.sampled_from([1925, 2010]))
def test_order_and_repetition_change_nothing(rows, order, year):
    """The lists share their labels, and so their ids."""
    lists = [catalog(a, *own, year=year, prefix="") for a, own in zip("ABC", rows, strict=True)]
    merged = caloi.merge(lists)
    written = xml(merged)
    assert xml(caloi.merge([Catalog(lists[n].events[::-1]) for n in order])) == written
    assert xml(caloi.merge([merged])) == written
    assert xml(caloi.merge([lists[order[0]], merged, merged])) == written
    authors = [[origin.creation_info.author for origin in event.origins] for event in merged]
    assert sum(map(len, authors)) == sum(map(len, rows))
    assert all(len(set(own)) == len(own) for own in authors)
    ids = [str(part.resource_id) for event in merged for part in (event, *event.origins)]
    assert len(set(ids)) == len(ids)


def test_events_without_an_origin_are_kept_and_named():
    with pytest.warns(caloi.CaloiWarning, match="the first bare"):
        merged = caloi.merge([catalog("A", (0, 0)), Catalog([Event(resource_id="smi:local/bare")])])
    assert groups(merged) == [["A0"], ["bare"]] and len(caloi.merge([])) == 0


@pytest.mark.parametrize("wrong", [None, [3], [[3]]])
def test_what_is_no_catalogue_is_refused(wrong):
    with pytest.raises(caloi.CaloiError, match="Catalog"):
        caloi.merge(wrong)


def test_it_beats_the_best_window_on_old_aftershocks_and_its_odds_are_fair():
    lists, truth = simulate(1930, OLD, 0.7, 0.02, count=600, seed=3)
    merged = caloi.merge(lists)
    assert sum(score(groups(merged), truth)) > sum(best_window(lists, truth)[:2])
    matches = doubtful_matches(merged)
    right = np.mean([truth[match.event] == truth[match.other] for match in matches])
    assert np.mean([match.probability for match in matches]) == pytest.approx(right, abs=0.1)


def test_chance_coincidences_do_not_widen_the_errors():
    assert len(caloi.merge(unrelated(1000, days=30))) > 990


def test_modern_aftershocks():
    lists, truth = simulate(2010, MODERN, 0.9, 0, count=400, seed=3)
    assert min(score(groups(caloi.merge(lists)), truth)) > 0.96


def test_against_the_grouping_of_the_isc(data):
    lists, truth = agency_lists()
    precision, recall = score(groups(caloi.merge(lists)), truth)
    assert precision >= 0.99 and recall >= 0.98
