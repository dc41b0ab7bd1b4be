"""What goes in, what comes out, and what is refused."""

import copy
import io

import pytest
from made_up_lists import START, LocalNetwork, inventory_of, listed, pick
from obspy import read_events
from obspy.core.event import Amplitude, Arrival, Catalog, Event, Magnitude, Pick

import obspy_caloi as caloi
from obspy_caloi.association import associated_events
from obspy_caloi.conventions import NO_TIME, get_extra, set_extra


@pytest.fixture
def network():
    return LocalNetwork(6)


def xml(catalog):
    stream = io.BytesIO()
    catalog.write(stream, format="QUAKEML", validate=True)
    return stream.getvalue()


def ids(events):
    return sorted(str(p.resource_id) for event in events for p in event.picks)


def test_the_input_is_untouched_and_its_order_does_not_matter(network):
    picks = network.earthquake("a", 0) + network.earthquake("b", 900) + network.strays(5, 3000)
    given = Catalog([Event(picks=picks[::2]), Event(picks=picks[1::2])])
    before = xml(given)
    catalog = caloi.associate(given, network.inventory)
    assert xml(given) == before and ids(catalog) == ids(given)
    assert not {id(p) for e in catalog for p in e.picks} & set(map(id, picks))
    assert xml(caloi.associate(picks[::-1], network.inventory)) == xml(catalog)


def test_its_own_output_gives_the_same_again(network):
    picks = network.earthquake("a", 0) + network.strays(5, 9000)
    first = xml(caloi.associate(picks, network.inventory))
    assert xml(caloi.associate(read_events(io.BytesIO(first)), network.inventory)) == first


def test_amplitudes_follow_their_picks(network):
    picks = [*network.earthquake("a", 0), pick("S0", "P", 50000)]
    amplitudes = [
        Amplitude(generic_amplitude=size, pick_id=owner and owner.resource_id)
        for size, owner in ((1.0, picks[3]), (2.0, picks[-1]), (3.0, None))
    ]
    event, rest = caloi.associate(Event(picks=picks, amplitudes=amplitudes), network.inventory)
    assert [a.generic_amplitude for a in event.amplitudes] == [1]
    assert any(event.amplitudes[0].pick_id.get_referred_object() is p for p in event.picks)
    assert sorted(a.generic_amplitude for a in rest.amplitudes) == [2, 3]


def test_a_printed_line_stays_together(network):
    """Its S is an hour out, its P has a sign and no time, or its amplitude has only a time."""
    picks, lines = network.earthquake("a", 600), ["station,P,S,polarity"]
    for p, s in zip(picks[::2], picks[1::2], strict=True):
        code = p.waveform_id.station_code
        lines.append(f"{code},{'' if code == 'S1' else p.time},{s.time + 3600 * (code == 'S0')},C")
    (given,) = caloi.read_bulletin(io.StringIO("\n".join(lines)))
    stream = given.picks[-1].waveform_id
    given.amplitudes += [
        Amplitude(generic_amplitude=1, waveform_id=stream, scaling_time=START + 650)
    ]
    (event,) = caloi.associate(given, network.inventory)
    assert ids([event]) == ids([given]) and len(event.picks) == 12 and len(event.amplitudes) == 1


def test_readings_that_cannot_be_used_are_kept_with_the_reason(network):
    rejected, untimed = pick("S0", "Pg", 5), pick("S1", "P", 0)
    rejected.evaluation_status = "rejected"
    set_extra(untimed, nominal_time=NO_TIME)
    odd = [rejected, untimed, pick("NOWHERE", "P", 5), Pick(time=START), Pick()]
    with pytest.warns(caloi.CaloiWarning, match="could not be placed.*NOWHERE"):
        event, rest = caloi.associate(network.earthquake("a", 0) + odd, network.inventory)
    reasons = {str(p.resource_id): get_extra(p, "unassociated") for p in rest.picks}
    expected = ["rejected", "no time of day", *["station not placed"] * 2, "no time of day"]
    assert [reasons[str(p.resource_id)] for p in odd] == expected and len(event.picks) == 12


def test_a_station_that_moved_is_placed_by_the_day(network):
    late = 40 * 86400
    picks, old = network.earthquake("a", 0), inventory_of(network.places)
    network.places["S0"] = (47.5, 12.5)
    picks += network.earthquake("b", late)
    moved = inventory_of({"S0": network.places["S0"]})
    old[0][0].end_date = moved[0][0].start_date = START + late / 2
    first, second = caloi.associate(picks, old + moved)
    assert max(a.distance for a in first.origins[0].arrivals) < 1.2
    assert max(a.distance for a in second.origins[0].arrivals) > 1.5


def test_the_output_goes_straight_into_reprocess(network):
    picks = [*network.earthquake("a", 0, (46, 11), {"S2": 60}), pick("S0", "P", 50000)]
    catalog = caloi.associate(picks, network.inventory)
    located, rest = caloi.reprocess(catalog, network.inventory)
    assert not located.errors and not rest.errors and not catalog[1].origins
    origin = catalog[0].preferred_origin()
    assert str(origin.method_id).endswith("robust")
    assert (origin.latitude, origin.longitude) == pytest.approx((46, 11), abs=0.05)


def test_a_catalogues_magnitudes_stay_and_no_arrival_dangles(network):
    given, own = listed("a", 0, 46, 11), pick("S0", "P", 3)
    given.picks.append(own)
    given.origins[0].arrivals.append(Arrival(pick_id=own.resource_id, phase="P"))
    given.magnitudes.append(Magnitude(mag=4.5))
    before = copy.deepcopy(given)
    (event,) = caloi.associate(network.earthquake("a", 0), network.inventory, Catalog([given]))
    assert event.magnitudes[0].mag == 4.5 and not event.origins[0].arrivals and given == before


def test_many_leftovers_are_split_in_a_stream(network):
    catalog = list(associated_events(network.strays(9, 1e6), network.inventory, most_leftovers=4))
    assert [len(event.picks) for event in catalog] == [4, 4, 1]
    assert len({str(event.resource_id) for event in catalog}) == 3


def test_next_to_nothing(network):
    assert len(caloi.associate([], network.inventory)) == 0
    assert len(caloi.associate([], network.inventory, [listed("a", 0, 46, 11)])) == 1
    for phase in ("P", "S", "L", ""):
        (rest,) = caloi.associate([pick("S0", phase, 0)], network.inventory)
        assert len(rest.picks) == 1 and not rest.origins


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"readings": "list.csv"}, "read_bulletin"),
        ({"readings": [1.5]}, "list of Picks"),
        ({"inventory": None}, "station list"),
        ({"origins": [Event()]}, "time and an epicentre"),
        ({"origins": [listed("a", 0, 46, 11)] * 2}, "twice"),
        ({"model": "no such"}, "no model"),
    ],
)
def test_bad_input(network, change, message):
    arguments = {"readings": network.earthquake("a", 0), "inventory": network.inventory}
    with pytest.raises(caloi.CaloiError, match=message):
        caloi.associate(**arguments | change)


@pytest.mark.parametrize("in_one_file", [True, False])
def test_two_agencies_origins_of_an_earthquake_get_its_readings_together(network, in_one_file):
    picks = network.earthquake("a", 600, (46, 11))
    origins = [listed("one", 596, 46.2, 11), listed("two", 605, 45.9, 11.2)]
    for event, author in zip(origins, "AB", strict=True):
        event.origins[0].creation_info = {"author": author}
    given = Catalog(origins) if in_one_file else [Catalog([event]) for event in origins]
    with pytest.warns(caloi.CaloiWarning, match="merged first"):
        (event,) = caloi.associate(picks, network.inventory, given)
    assert len(event.picks) == 12 and len(event.origins) == 2
