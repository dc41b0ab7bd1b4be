"""Which readings end up together."""

from collections import Counter

import numpy as np
import pytest
from made_up_lists import START, LocalNetwork, inventory_of, listed, pick, truth
from obspy.geodetics import locations2degrees

import obspy_caloi as caloi
from obspy_caloi.association import blocks
from obspy_caloi.conventions import event_label, get_extra, station_name


def contents(catalog):
    """For each event with an origin, how many readings it has of each true earthquake."""
    return [dict(Counter(map(truth, event.picks))) for event in catalog if event.origins]


def test_wrong_clocks_keep_their_readings_and_strays_stay_out():
    network = LocalNetwork()
    clocks = {"S0": 60, "S1": -60, "S2": 180, "S3": 17}
    picks = network.earthquake("a", 1000, clocks=clocks) + network.earthquake("b", 5000)
    catalog = caloi.associate(picks + network.strays(12, 9000), network.inventory)
    assert contents(catalog) == [{"a": 20}, {"b": 20}]
    assert abs(catalog[0].origins[0].time - START - 1000) < 2
    assert not catalog[-1].origins and set(map(truth, catalog[-1].picks)) == {"stray"}


def test_an_aftershock_a_minute_later_is_no_set_of_wrong_clocks():
    network = LocalNetwork()
    picks = network.earthquake("a", 100, (46, 11)) + network.earthquake("b", 160, (46, 11))
    assert contents(caloi.associate(picks, network.inventory)) == [{"a": 20}, {"b": 20}]


def test_interleaved_earthquakes_keep_each_p_with_its_s():
    network = LocalNetwork()
    picks = network.earthquake("a", 100, (46.1, 11)) + network.earthquake("b", 105, (46, 11.1))
    assert contents(caloi.associate(picks, network.inventory)) == [{"a": 20}, {"b": 20}]


def test_a_clock_that_is_steadily_wrong_is_learnt():
    network, picks = LocalNetwork(), []
    for number in range(12):
        clocks = {"S4": 137}
        picks += network.earthquake(f"e{number}", 700 * number, clocks=clocks, phases="P")
    catalog = caloi.associate(picks + network.strays(60, 8400), network.inventory)
    late = [p for p in catalog[-1].picks if station_name(p) == "S4" and truth(p) != "stray"]
    assert len(catalog) == 13 and len(late) <= 1  # The first has few neighbours to vouch for it.


def test_a_list_that_is_given_twice_makes_no_twin():
    network = LocalNetwork()
    picks = network.earthquake("a", 100)
    (event,) = caloi.associate(picks + picks, network.inventory)
    assert len({str(p.resource_id) for p in event.picks}) == 40


def test_a_reading_that_fits_two_events_says_so():
    network = LocalNetwork()
    picks = network.earthquake("a", 100, (46, 11)) + network.earthquake("b", 220, (46, 11))
    own = [p for p in picks if station_name(p) == "S0"]
    # Its clock is a minute fast for the first earthquake, or a minute slow for the second.
    between = [pick("S0", p.phase_hint, p.time - START + 60, "either") for p in own[:2]]
    catalog = caloi.associate([p for p in picks if p not in own] + between, network.inventory)
    (home,) = [e for e in catalog if "either" in map(truth, e.picks)]
    (other,) = [e for e in catalog if e is not home]
    doubtful = [p for event in catalog for p in event.picks if get_extra(p, "rival_event")]
    assert list(map(truth, doubtful)) == ["either", "either"]
    for reading in doubtful:
        assert get_extra(reading, "rival_event") == event_label(other)
        assert 0.3 < float(get_extra(reading, "rival_probability")) <= 0.5
        assert event_label(other) in reading.comments[0].text


def test_distant_earthquakes_with_later_phases_and_no_labels():
    from obspy.taup import TauPyModel

    random, model = np.random.default_rng(4), TauPyModel("iasp91")
    places = {f"W{n}": (random.uniform(-50, 65), random.uniform(-180, 180)) for n in range(16)}
    picks = []
    for label, seconds, epicentre, depth in (("a", 0, (38, 142), 30), ("b", 400, (-20, -178), 550)):
        for number, (code, place) in enumerate(places.items()):
            degrees = locations2degrees(*epicentre, *place)
            names = {"P": "P", "S": "S"} if degrees < 95 else {"PKIKP": "PKP", "PP": "PP"}
            for name, printed in names.items():
                for arrival in model.get_travel_times(depth, degrees, [name])[:1]:
                    time = seconds + arrival.time + random.normal(0, 1) + 60 * (number == 3)
                    picks.append(pick(code, "" if number == 5 else printed, time, label))
            if label == "a":
                picks.append(pick(code, "L", degrees * 111.2 / 3.6, label))
    found = contents(caloi.associate(picks, inventory_of(places)))
    total = Counter(map(truth, picks))
    assert len(found) == 2
    assert found[0]["a"] >= total["a"] - 2 and found[1]["b"] >= total["b"] - 2


def test_random_times_give_no_event():
    network = LocalNetwork(15)
    catalog = caloi.associate(network.strays(200, 7200, "PPS"), network.inventory)
    assert contents(catalog) == [] and len(catalog[0].picks) == 200


def test_a_rough_catalogue_gets_its_readings_and_the_rest_is_searched():
    network = LocalNetwork()
    picks = network.earthquake("a", 1000, (46, 11)) + network.earthquake("new", 3000)
    picks += network.earthquake("faint", 9000, (46, 11))[:4]
    picks += network.earthquake("rough", 20000, (46, 11))
    origins = [
        listed("a", 1015, 46.5, 10.5),
        listed("faint", 8990, 46, 11.5),
        listed("unread", 14000, 46, 11),
        listed("rough", 20120, 48, 13),
    ]
    catalog = caloi.associate(picks, network.inventory, origins)
    assert contents(catalog) == [{"a": 20}, {"new": 20}, {"faint": 4}, {}, {"rough": 20}]
    assert catalog[0].resource_id == origins[0].resource_id
    assert catalog[0].origins == origins[0].origins and not origins[0].picks


def test_an_origin_without_readings_does_not_take_another_earthquake():
    network = LocalNetwork()
    picks = [p for n in range(6) for p in network.earthquake(f"e{n}", 900 * n)]
    catalog = caloi.associate(picks, network.inventory, [listed("elsewhere", 1730, 41, 15)])
    assert [len(e.picks) for e in catalog if event_label(e) == "elsewhere"] == [0]
    assert len(catalog) == 7


@pytest.mark.parametrize("with_origins", [False, True])
def test_cuts_between_blocks_lose_and_double_nothing(monkeypatch, with_origins):
    for name, value in (("READINGS_PER_BLOCK", 70), ("SHORTEST_BLOCK_S", 0), ("_CUT_CHOICES", 2)):
        monkeypatch.setattr(blocks, name, value)  # So the cuts fall inside earthquakes.
    network, times = LocalNetwork(), range(0, 60000, 5000)
    picks = [p for t in times for p in network.earthquake(f"e{t}", t, clocks={"S1": 60})]
    origins = [listed(f"e{t}", t + 8, 46, 11) for t in times] if with_origins else None
    catalog = caloi.associate(picks, network.inventory, origins)
    assert contents(catalog) == [{f"e{t}": 20} for t in times] and len(catalog) == len(times)


@pytest.mark.parametrize(("name", "day", "target"), [("japan", "194", 0.94), ("aged", "-02", 0.86)])
def test_part_of_the_unsorted_lists(data, name, day, target):
    from association import as_picks, groups_of, read_rows, score

    path = data / "unsorted" / name / "answers.csv"
    dates = [line.split(",")[1] for line in path.read_text().splitlines()[1:]]
    readings = [row for row, date in zip(read_rows(path), dates, strict=True) if day in date]
    stations = caloi.load_stations(data / name / "stations.csv")
    groups = groups_of(caloi.associate(as_picks(readings), stations))
    assert min(score(groups, readings)[:2]) >= target
