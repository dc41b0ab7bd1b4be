import io
import pickle
import subprocess
import sys
from functools import partial

import numpy as np
import obspy
import pytest
from mechanisms import (
    clustered_rays,
    coverage,
    p_amplitude,
    random_plane,
    scattered_rays,
    synthetic_event,
)
from obspy.core.event import Catalog, NodalPlane, Origin, Pick, WaveformStreamID
from obspy.taup import TauPyModel

from obspy_caloi.conventions import get_extra, get_number, set_extra
from obspy_caloi.core.errors import CaloiError, CaloiWarning, TooFewReadings
from obspy_caloi.mechanisms import (
    FirstMotion,
    acceptable_planes,
    focal_mechanism,
    kagan_angle,
    observations_left_out,
    published_mechanism,
    signs_used,
    station_agreement,
    suspect_stations,
)

PLANE = 40, 60, 70


def make(count=40, plane=PLANE, seed=0, **options):
    return synthetic_event(plane, count, np.random.default_rng(seed), **options)


def quakeml(event):
    stream = io.BytesIO()
    Catalog([event], resource_id="smi:local/c").write(stream, format="QUAKEML", validate=True)
    return stream.getvalue()


def opposite(pick):
    return "negative" if pick.polarity == "positive" else "positive"


@pytest.mark.parametrize("plane", [(0, 0, 30), (30, 90, 90), (120, 90, 0), (30, 60, 0), PLANE])
def test_recovers_horizontal_and_vertical_planes(plane):
    event = make(200, plane)
    mechanism = focal_mechanism(event)
    assert get_number(mechanism, "uncertainty_deg") < 10
    for found in (mechanism.nodal_planes.nodal_plane_1, mechanism.nodal_planes.nodal_plane_2):
        assert kagan_angle(found, plane) < 8
    axes = mechanism.principal_axes
    for axis, amplitude in ((axes.t_axis, 1), (axes.p_axis, -1), (axes.n_axis, 0)):
        assert p_amplitude(plane, axis.azimuth, 90 - axis.plunge) == pytest.approx(
            amplitude, abs=0.05
        )
    assert mechanism.nodal_planes.preferred_plane is None
    quakeml(event)


@pytest.mark.parametrize(
    ("count", "rays"), [(20, scattered_rays), (40, partial(clustered_rays, shared_deg=8))]
)
def test_the_uncertainty_holds_the_truth_as_often_as_it_says(count, rays):
    held, _ = coverage(count, trials=120, seed=1, rays=rays)
    assert held == pytest.approx(0.9, abs=2.5 * np.sqrt(0.9 * 0.1 / 120))


def test_noise_and_signs_all_alike_fix_nothing():
    alike = make(12)
    for pick in alike.picks:
        pick.polarity = "positive"
    assert get_extra(focal_mechanism(alike), "grade") == "D"
    noise = [focal_mechanism(make(60, seed=seed, wrong=0.5)) for seed in range(20)]
    grades = [get_extra(mechanism, "grade") for mechanism in noise]
    assert set(grades) <= {"C", "D"} and grades.count("D") >= 18


def test_a_second_run_adds_nothing_and_order_does_not_matter():
    event, shuffled = make(12), make(12)
    mechanism = focal_mechanism(event)
    assert len(event.focal_mechanisms) == get_number(mechanism, "families")
    assert event.preferred_focal_mechanism() is mechanism
    written = quakeml(event)
    again = obspy.read_events(io.BytesIO(written))[0]
    assert signs_used(again.focal_mechanisms[0]) == signs_used(mechanism)
    assert acceptable_planes(again.focal_mechanisms[0]) == acceptable_planes(mechanism) != []
    focal_mechanism(again)
    assert quakeml(again) == written
    shuffled.picks.reverse()
    assert focal_mechanism(shuffled, prefer=False) == mechanism
    assert shuffled.preferred_focal_mechanism_id is None


def test_refusals_leave_the_event_alone():
    few, lost, deep = make(7), make(), make()
    lost.origins[0].arrivals = []
    deep.origins[0].depth = 50e3
    for arrival in deep.origins[0].arrivals:
        arrival.distance = 0.5
    unlocated = make()
    unlocated.origins[0].arrivals, unlocated.origins[0].latitude = [], None
    cases = [
        (few, {}, TooFewReadings, "synthetic: .*8 or more stations.* at 7"),
        (lost, {}, CaloiError, "synthetic: only 0 of 40.*positions"),
        (deep, {"model": "tuscany-1942"}, CaloiError, "synthetic: the focus at 50 km"),
        (make(), {"origin": Origin()}, CaloiError, "not the event's"),
    ]
    for event, options, error, message in cases:
        before = quakeml(event)
        with pytest.raises(error, match=message):
            focal_mechanism(event, **options)
        assert quakeml(event) == before
    with pytest.raises(CaloiError, match=r"Locate the event first.*angles\.$"):
        focal_mechanism(unlocated)
    with pytest.raises(CaloiError, match="one Event, not Catalog"):
        focal_mechanism(Catalog([few]))


def test_a_later_run_needs_no_stations(example):
    event, inventory = example("argentina_1950")
    first = focal_mechanism(event, inventory)
    written = quakeml(event)
    again = obspy.read_events(io.BytesIO(written))[0]
    assert focal_mechanism(again).resource_id == first.resource_id
    assert len(again.focal_mechanisms) == len(event.focal_mechanisms)
    assert focal_mechanism(again, reverse="Paris").station_polarity_count == 52


def test_a_focus_below_the_origins_own_crust():
    event = make()
    event.origins[0].depth = 50e3
    set_extra(event.origins[0], model="tuscany-1942")
    for arrival in event.origins[0].arrivals:
        arrival.distance, arrival.takeoff_angle = 0.5, None
    with pytest.warns(CaloiWarning, match="below tuscany-1942, so ak135"):
        assert get_extra(focal_mechanism(event), "model") == "ak135"


def test_a_published_plane_in_any_form():
    event = make()
    for form in (PLANE, NodalPlane(*PLANE)):
        assert kagan_angle(published_mechanism(event, form, obspy.Inventory()), PLANE) < 0.1
    assert len(event.focal_mechanisms) == 1 and suspect_stations(event) == []
    for form in ("40/60/70", NodalPlane(40), (40, 120, 0)):
        with pytest.raises(CaloiError, match="is no plane"):
            published_mechanism(event, form)


def test_one_sign_a_station_and_only_of_the_first_p():
    event = make()
    expected = signs_used(focal_mechanism(make()))

    def add(index, phase, delay, channel, polarity):
        pick = event.picks[index]
        stream = WaveformStreamID("", pick.waveform_id.station_code, channel_code=channel)
        time = pick.time + delay
        event.picks.append(Pick(time=time, phase_hint=phase, polarity=polarity, waveform_id=stream))

    add(0, "P", 0.2, "SHZ", event.picks[0].polarity)
    for index, extra in enumerate([("P", 0, "N"), ("S", 9, "Z"), ("PP", 9, "Z"), ("Pg", 3, "Z")]):
        add(index, *extra, opposite(event.picks[index]))
    add(4, None, 30, "Z", opposite(event.picks[4]))
    mechanism = focal_mechanism(event)
    assert signs_used(mechanism) == expected
    left = [row[::2] for row in observations_left_out(mechanism)]
    assert left == [("S000", "P")] * 2 + [
        ("S001", "S"),
        ("S002", "PP"),
        ("S003", "Pg"),
        ("S004", ""),
    ]

    polarity, event.picks[7].polarity = event.picks[7].polarity, None
    add(7, "P", 1.9, "Z", polarity)  # Another reader's time for the same onset.
    event.origins[0].arrivals[7].pick_id = event.picks[-1].resource_id
    add(5, "P", 0, "Z", opposite(event.picks[5]))
    event.origins[0].arrivals[6].phase = "S"
    with pytest.warns(CaloiWarning) as caught:
        assert focal_mechanism(event).station_polarity_count == 38
    said = " ".join(str(warning.message) for warning in caught)
    assert "S005 are left out: the station's readings contradict" in said
    assert "S006 (S) are left out: a sign of S must be of SH" in said


def test_emergent_onsets_count_for_less():
    sharp, faint = make(), make()
    for pick in faint.picks:
        pick.onset = "emergent"
    angles = [get_number(focal_mechanism(event), "uncertainty_deg") for event in (sharp, faint)]
    assert angles[0] < angles[1]


def test_take_offs_from_a_model_upward_and_through_the_core():
    event = make(10)
    event.origins[0].depth = 300e3
    distances = [1, 3, 20, 40, 60, 80, 95, 130, 150, 170]
    for arrival, pick, distance in zip(
        event.origins[0].arrivals, event.picks, distances, strict=True
    ):
        arrival.distance, pick.time = distance, pick.time + 1150
    taup = TauPyModel("ak135")
    for sign in signs_used(focal_mechanism(event, model="ak135")):
        first = taup.get_travel_times(300, sign.distance_deg, ["p", "P", "PKIKP"])[0]
        assert sign.takeoff == pytest.approx(first.takeoff_angle, abs=0.3)


def test_an_unknown_depth_widens_the_uncertainty_enough_to_hold_the_truth():
    random = np.random.default_rng(3)
    stated, errors = [], []
    for seed in range(15):
        event = make(40, plane := random_plane(random), seed)
        origin, true_depth = event.origins[0], random.uniform(1, 30)
        for pick, arrival in zip(event.picks, origin.arrivals, strict=True):
            kilometres = random.uniform(2, 60)
            arrival.distance = kilometres / 111.2
            assumed, true = 180 - np.degrees(np.arctan2(kilometres, [10, true_depth]))
            arrival.takeoff_angle = assumed
            compression = p_amplitude(plane, arrival.azimuth, true) > 0
            pick.polarity = "positive" if compression else "negative"
        found = [focal_mechanism(event)]
        set_extra(origin, depth_status="unresolved")
        with pytest.warns(CaloiWarning, match="depth is not known"):
            found.append(focal_mechanism(event))
            origin.depth = None
            found.append(focal_mechanism(event))
        stated.append([get_number(mechanism, "uncertainty_deg") for mechanism in found])
        errors.append([kagan_angle(mechanism, plane) for mechanism in found])
    known, unresolved, missing = np.transpose(stated)
    assert np.median(unresolved / known) > 1.2 and np.median(missing / known) > 1.2
    assert (np.less(errors, stated).mean(axis=0)[1:] >= 0.85).all()


@pytest.mark.parametrize(
    ("entry", "turned"),
    [
        ("sao  joao", True),
        ("S000", True),
        ("BR.São João", True),
        ("SÃO JOÃO@1950", True),
        ("São João@1949-06-01..1950-01-01", True),
        ("São João@1950-01-02..", False),
        ("São João@..1949", False),
    ],
)
def test_reversal_is_recorded_and_leaves_the_picks(entry, turned):
    event = make()
    set_extra(event.picks[0], station_name="São João")
    event.picks[0].waveform_id.network_code = "BR"
    polarity = event.picks[0].polarity
    mechanism = focal_mechanism(event, reverse=[entry])
    (sign,) = (sign for sign in signs_used(mechanism) if sign.station == "São João")
    assert sign.reversed is turned
    assert (sign.polarity == 1) == ((polarity == "positive") != turned)
    assert event.picks[0].polarity == polarity
    assert get_extra(mechanism, "reverse") == entry


@pytest.mark.parametrize(("fault", "strike"), [(50, 40), (250, 256), ((45, 50), 40)])
def test_the_user_names_the_fault(fault, strike):
    planes = focal_mechanism(make(200), settings=FirstMotion(fault_plane=fault)).nodal_planes
    assert planes[f"nodal_plane_{planes.preferred_plane}"].strike == pytest.approx(strike, abs=10)


def test_a_fault_like_neither_plane_is_not_guessed():
    with pytest.warns(CaloiWarning, match="matches neither"):
        mechanism = focal_mechanism(make(), settings=FirstMotion(fault_plane=150))
    assert mechanism.nodal_planes.preferred_plane is None


@pytest.mark.parametrize(
    "options",
    [{"reverse": [text]} for text in ("", "A@1952..1950", "A@yesterday", "A@1950-13-01")]
    + [{"fault_plane": value} for value in ("north", np.nan, (10, 100), (1, 2, 3))]
    + [{"wrong_fraction": value} for value in (0, 0.6, "low")],
)
def test_bad_settings(options):
    with pytest.raises(CaloiError):
        FirstMotion(**options)


def test_settings_travel_to_workers():
    settings = FirstMotion("jb", "Paris", [300, 80])
    assert pickle.loads(pickle.dumps(settings)) == FirstMotion("jb", ["Paris"], (300.0, 80.0))


def test_a_spell_of_reversal_is_found_and_mended():
    random = np.random.default_rng(4)
    events = [
        synthetic_event(random_plane(random), 30, random, 0.1, f"e{year}", f"{year}-06-01")
        for year in range(1901, 1961)
    ]
    for year, event in enumerate(events, 1901):
        for index in [3] + [7] * (1920 <= year < 1945):
            event.picks[index].polarity = opposite(event.picks[index])
        focal_mechanism(event)
    rows = pickle.loads(pickle.dumps([row for e in events[::-1] for row in station_agreement(e)]))
    always, spell = suspect_stations(rows)
    assert [always, spell] == suspect_stations(Catalog(events))
    assert always.reverse == "S003" and spell.station == "S007"
    assert (spell.first_day.year, spell.last_day.year) == pytest.approx((1920, 1944), abs=4)
    assert spell.reverse in str(spell)
    for event in events:
        focal_mechanism(event, reverse=[always.reverse, spell.reverse])
    assert suspect_stations(events) == []


def test_importing_is_light():
    code = "import sys, obspy_caloi.mechanisms; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    heavy = {"matplotlib.pyplot", "cartopy", "obspy.taup", "scipy.stats", "scipy.optimize"}
    assert not heavy & set(loaded.stdout.split())
