"""The made-up month, from its lists to magnitudes, against what it was made from."""

import pytest
from reference import error_km

import obspy_caloi as caloi
from obspy_caloi.conventions import station_name


def test_from_lists_to_a_catalogue(examples):
    lists, inventory = caloi.load_example("made_up_observatories")
    *events, rest = catalog = caloi.associate(lists, inventory)
    caloi.reprocess(catalog, inventory)
    assert len(rest.picks) == 7 * 2 * 2 and not rest.amplitudes
    truths = caloi.read_bulletin(examples / "made_up_observatories" / "truth.csv")
    for event, truth in zip(events, truths, strict=True):
        origin, true = event.preferred_origin(), truth.origins[0]
        assert (len(event.picks), len(event.amplitudes)) == (21, 14)
        assert error_km(origin, true.latitude, true.longitude) < 50
        assert event.preferred_magnitude().mag == pytest.approx(truth.magnitudes[0].mag, abs=0.15)
        names = {pick.resource_id: station_name(pick) for pick in event.picks}
        fast = {names[a.pick_id] for a in origin.arrivals if (a.time_correction or 0) > 50}
        assert fast == ({"Delta"} if true.time.day > 15 else set())


def test_a_numbered_entry_is_never_in_doubt_apart_from_its_onset():
    lists, inventory = caloi.load_example("made_up_observatories")
    picks = [pick for event in caloi.associate(lists, inventory) for pick in event.picks]
    doubtful = {station_name(pick) for pick in picks if pick.comments}
    assert doubtful and doubtful.isdisjoint({"Alfa", "Bravo"})
