"""A cluster outside its network, which the stations' delays move as a whole."""

import numpy as np
import pandas
import pytest
from archives import sound_archive
from real import scores

import obspy_caloi as caloi
from obspy_caloi.conventions import get_extra
from obspy_caloi.relocation.known import KnownEvent, _rows


def cluster():
    return sound_archive(np.random.default_rng(2), 14, 14, 8, 0.1, noise_s=0.1, site_s=1.0)


def table(truth, labels):
    columns = ["event", "origin_latitude", "origin_longitude", "origin_depth_km", "uncertainty_km"]
    return pandas.DataFrame([(label, *truth[label], 0.5) for label in labels], columns=columns)


def test_events_of_known_place_tie_their_neighbours_down():
    events, inventory, truth = cluster()
    free = scores(caloi.relocate(events, inventory).outcomes, truth)
    truth |= {"nobody": (42, 13, 10), "E002": (45, 13, 10)}
    with pytest.warns(caloi.CaloiWarning, match="nobody matches no event"):
        tied = caloi.relocate(events, inventory, table(truth, ["E000", "E001", "E002", "nobody"]))
    assert "E002 is 3" in tied.warnings[0] and "check its coordinates" in tied.warnings[0]
    error, inside, major = scores(tied.outcomes[3:], truth).T
    assert np.median(error) < 1.5 < np.median(free[:, 0]) / 2
    assert inside.mean() > 0.8 and np.median(major) < np.median(free[:, 2]) / 2
    assert get_extra(tied.outcomes[5].origin, "calibrated")


def test_known_epicentres_tie_no_depth():
    events, inventory, truth = cluster()
    known = table(truth, ["E000", "E001"])
    with_depths, without = (
        caloi.relocate(events[:8], inventory, given).outcomes[5].origin
        for given in (known, known.drop(columns="origin_depth_km"))
    )
    assert without.depth_errors.uncertainty > 1.2 * with_depths.depth_errors.uncertainty
    assert get_extra(without, "calibrated")


def test_a_known_event_is_matched_by_label_and_else_by_the_nearest_time():
    known = [KnownEvent(label, 0, 0, 0, time, 1) for label, time in (
        ("b", np.nan), ("x", 95.0), ("y", 101.0), ("z", 5000.0), ("a", 1e6 + 2))]  # fmt: skip
    labels = {label: {row} for row, label in enumerate("abcde")}
    times = np.array([100.0, 101, 140, 400, 1e6])
    assert _rows(known, labels, times) == [1, 2, 0, None, 4]
    assert _rows(known[:1], {"b": {1, 3}}, times) == [None]


def test_a_calibration_without_epicentres_is_refused():
    events, inventory, _ = cluster()
    with pytest.raises(caloi.CaloiError, match="has no epicentre"):
        caloi.relocate(events, inventory, events)
