"""Felt reports: their table, their likelihood, and the origins that they give."""

import io
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import obspy
import pandas as pd
import pytest
from obspy.core.event import Event, Magnitude
from reference import error_km, inside_ellipse, semi_major_km, true_foci

import obspy_caloi as caloi
from obspy_caloi import figures
from obspy_caloi.cli import main
from obspy_caloi.conventions import felt_reports, get_extra, method_name
from obspy_caloi.core.felt import reports_from
from obspy_caloi.geodesy import KM_PER_DEGREE, destination, distance_azimuth, unit_vectors
from obspy_caloi.io.felt import load_felt
from obspy_caloi.observations import intensities
from obspy_caloi.observations.intensities import CALIFORNIA, JAPAN, Intensities
from obspy_caloi.observations.parameters import Foci, arc_deg

pytestmark = pytest.mark.filterwarnings("ignore::obspy_caloi.CaloiWarning")
EPICENTRE = (47.7, 9.1)


def reports(count=40, magnitude=6.0, azimuths=(0, 360), nearest_km=5, seed=1):
    """By the relation of Bakun and Wentworth (1997), with noise, in whole degrees."""
    rng = np.random.default_rng(seed)
    km = rng.uniform(nearest_km, 150, count)
    north, east = destination(*EPICENTRE, km / KM_PER_DEGREE, rng.uniform(*azimuths, count))
    degree = 3.67 + 1.17 * magnitude - 3.19 * np.log10(np.hypot(km, 12))
    degree = (degree + 0.4 * rng.normal(size=count)).round()
    columns = {"latitude": north, "longitude": east, "intensity": degree, "scale": "EMS-98"}
    return pd.DataFrame({"place": [f"town {n}" for n in range(count)], **columns})


def kind_of(table):
    places = unit_vectors(table.latitude, table.longitude)
    return Intensities(places, table.intensity.to_numpy(), np.zeros(len(table)), CALIFORNIA)


def at(latitude, longitude):
    return Foci(unit_vectors([latitude], [longitude]), np.array([10.0]), np.zeros(1), np.zeros(1))


def read(rows, head="# scale: MSK-64\n"):
    text = f"{head}event,place,latitude,longitude,intensity\n{rows}"
    return load_felt(io.StringIO(text)).events["E"]


@pytest.mark.parametrize(
    ("written", "degree"),
    [
        *[("6", 6), ("vi", 6), ("Ⅵ", 6), ("VI-VII", 6.5), ("VI – VII", 6.5), ("6/7", 6.5)],
        *[('"6,5"', 6.5), ("V+", 5.25), ("VII?", 7), ("F", 4), ("NF", None), ("I", None)],
    ],
)
def test_intensities_are_read_as_they_are_printed(written, degree):
    (report,) = reports_from(read(f"E,Sora,41.7,13.6,{written}").text)
    assert (report.intensity, report.status == "used") == (degree, degree is not None)


@pytest.mark.parametrize(
    ("rows", "head", "message"),
    [
        ("E,A,41,13,XIV", "", "line 2: the intensity 'XIV'"),
        ("E,A,41,13,5\nE,B,41,13,strong", "", "line 3: the intensity 'strong'"),
        ("E,A,141,13,5", "", "line 2: the latitude '141'"),
        ("E,A,41,13,9", "# scale: JMA\n", "line 3: .*above 7"),
        ("E,A,41,13,5", "# scale: Rossi-Forel\n", "give one of JMA"),
        ("E,A,41,13,5", "# relation: 1 + 2 M - 3 sqrt R\n", "the term"),
        ("E,A,41,13,5", "# relation: 1 + 2 M + 3 log R\n", "fall with R"),
        ("E,A,41,13,5\n,B,41,13,5", "", "name no event"),
        ("", "", "no report"),
    ],
)
def test_a_bad_table_is_refused_by_its_line(rows, head, message):
    with pytest.raises(caloi.ReadError, match=message):
        read(rows, head)


def test_a_table_without_a_scale_says_what_was_assumed():
    with pytest.warns(caloi.CaloiWarning, match="MMI was assumed"):
        assert read("E,A,41,13,5", "").relation == CALIFORNIA


def test_a_table_may_give_its_own_relation():
    head = "# scale: JMA\n# relation: I = −1.89 + 1.42*M − 8.87e-3 R − 0.72093 ln(R)\n"
    relation = read("E,A,41,13,5", head + "# scatter: 0.5\n# reference: Ours\n").relation
    assert relation[1:5] == pytest.approx(JAPAN[1:5], rel=1e-4)
    assert (relation.name, relation.scatter) == ("Ours", 0.5)


def test_the_likelihood_is_students_t_with_size_and_fall_integrated_out():
    from scipy.stats import multivariate_t

    kind = kind_of(reports(9))
    apart_km = arc_deg(kind.positions, kind.positions) * KM_PER_DEGREE
    shared = intensities.SHARED * np.exp(-apart_km / intensities.CORRELATION_KM)
    own = 0.8**2 * (shared + (1 - intensities.SHARED) * np.eye(9))

    def direct(focus):
        km = np.hypot(arc_deg(focus.position, kind.positions)[0] * KM_PER_DEGREE, np.hypot(10, 10))
        fall = -3.19 * np.log10(km / 50)
        mean = 3.67 + 1.17 * 5 - 3.19 * np.log10(50) + intensities.FALL * fall
        shape = own + 1.17**2 + intensities.FALL_DEVIATION**2 * np.outer(fall, fall)
        return multivariate_t(mean, shape, df=20).logpdf(kind.intensity)

    here, there = at(*EPICENTRE), at(48.0, 9.6)
    change = (kind.log_likelihood(here) - kind.log_likelihood(there))[0]
    assert change == pytest.approx(direct(here) - direct(there), abs=1e-6)


def test_the_equations_of_condition_point_uphill():
    kind, focus = kind_of(reports()), at(47.9, 9.3)
    slopes = [
        (kind.log_likelihood(focus.moved(s)) - kind.log_likelihood(focus.moved(-s)))[0] / 0.2
        for s in 0.1 * np.eye(5)[:2, None]
    ]
    assert kind.normal_equations(focus)[1][0, :2] == pytest.approx(slopes, abs=0.02)


def test_reports_alone_give_a_marked_origin_and_magnitude(tmp_path):
    event, table = Event(resource_id="smi:local/event/E"), reports()
    table.loc[3, "intensity"] += 5
    table.loc[4, "latitude"] = np.nan
    for _ in range(2):
        origin = caloi.locate(event, felt=table)
    assert error_km(origin, *EPICENTRE) < 20
    assert inside_ellipse(origin, *EPICENTRE)
    obspy.Catalog([event]).write(tmp_path / "out.xml", "QUAKEML", validate=True)
    again = obspy.read_events(tmp_path / "out.xml")[0]
    (origin,), (magnitude,) = again.origins, again.magnitudes
    assert origin.origin_type == method_name(origin) == "macroseismic"
    assert get_extra(origin, "nominal_time")
    assert (magnitude.magnitude_type, again.preferred_magnitude()) == ("MI", magnitude)
    assert magnitude.mag == pytest.approx(6, abs=0.3)
    unused = {r.place: (r.status, r.reason) for r in felt_reports(origin) if r.status != "used"}
    assert unused == {"town 3": ("set aside", "outlier"), "town 4": ("unusable", "no coordinates")}
    assert "Bakun and Wentworth" in str(caloi.methods([again]))
    legend = figures.epicentre_map(again, close_up=False).axes[0].get_legend_handles_labels()[1]
    assert {"EMS V", "report set aside"} <= set(legend)


def test_an_epicentre_at_sea_is_not_pulled_to_the_reports():
    table = reports(60, 6.5, azimuths=(20, 160), nearest_km=40)
    origin = caloi.locate(Event(), felt=table)
    middle_deg = distance_azimuth(*EPICENTRE, table.latitude.mean(), table.longitude.mean())[0]
    assert error_km(origin, *EPICENTRE) < 0.6 * middle_deg * KM_PER_DEGREE
    assert inside_ellipse(origin, *EPICENTRE)


def test_a_long_table_names_an_outlier_that_it_did_not_need():
    table = reports(400)
    table.loc[[7, 8], "intensity"] += 4.5
    origin = caloi.locate(Event(), felt=table)
    assert {r.place for r in felt_reports(origin) if r.status != "used"} == {"town 7", "town 8"}


def test_a_held_focus_gives_the_magnitude_there_and_another_authors_stays_preferred():
    event = Event(magnitudes=[Magnitude(mag=5.5)])
    origin = caloi.locate(event, felt=reports(), fix_epicentre=EPICENTRE, fix_depth_km=10)
    assert (origin.latitude, origin.longitude, origin.depth) == (*EPICENTRE, 10_000)
    assert event.magnitudes[1].mag == pytest.approx(6, abs=0.3)
    assert event.preferred_magnitude_id is None


def test_two_places_are_too_few():
    with pytest.raises(caloi.TooFewReadings, match="3 places"):
        caloi.locate(Event(), felt=reports(2))


def test_reports_and_one_station_give_a_time(example):
    event, stations = example("lake_constance_1935")
    whole = caloi.locate(event.copy(), stations)
    first = event.picks[0].waveform_id.station_code
    event.picks[:] = [pick for pick in event.picks if pick.waveform_id.station_code == first]
    origin = caloi.locate(event, stations, felt=reports())
    assert error_km(origin, whole.latitude, whole.longitude) < 20
    assert (method_name(origin), event.magnitudes) == ("robust", [])
    assert abs(origin.time - whole.time) < 3


def test_reports_of_another_earthquake_are_doubted(example):
    event, stations = example("lake_constance_1935")
    whole, table = caloi.locate(event.copy(), stations), reports()
    table.longitude += 12
    with pytest.warns(caloi.CaloiWarning, match="fit an epicentre"):
        origin = caloi.locate(event, stations, felt=table)
    assert error_km(origin, whole.latitude, whole.longitude) < 5


def test_reports_serve_the_questions_too(example):
    event, stations = example("lake_constance_1935")
    origin = caloi.locate(event, stations, felt=reports())
    trial = caloi.evaluate(event, stations, origin, felt=reports())
    assert len(felt_reports(trial)) == 40
    assert len(caloi.jackknife(event, stations, felt=reports())) > 3


def test_another_process_hands_the_magnitude_back():
    event = Event(resource_id="smi:local/event/E")
    with ProcessPoolExecutor(1) as pool:
        caloi.reprocess([event], executor=pool, felt=reports())
    assert event.preferred_magnitude().magnitude_type == "MI"


def test_the_command_line(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.concat([reports().assign(event=name) for name in "EF"]).to_csv("felt.csv", index=False)
    (tmp_path / "in.csv").write_text("event,station,time,origin_time\nE,,,1755-12-09T13:30:00\n")
    assert main(["locate", "in.csv", "--felt", "felt.csv", "-o", "out.xml"]) == 0
    out, err = capsys.readouterr()
    assert "1755-12-09 13:30" in out
    assert "macroseismic" in out
    assert "1 event that the bulletin lacks (F)" in err
    assert "40 felt reports: 40 used." in err


def test_reports_narrow_real_ellipses(data):
    folder = data / "japan"
    events, truth = caloi.read_bulletin(folder / "bulletin.csv")[:80:4], true_foci(folder)
    stations = caloi.load_stations(folder / "stations.csv")
    without, with_ = (
        [o for o in caloi.reprocess(events, stations, felt=felt) if o.origin]
        for felt in (None, folder / "felt.csv")
    )
    axes = [np.median([semi_major_km(o.origin) for o in some]) for some in (without, with_)]
    assert axes[1] < 0.8 * axes[0]
    assert np.mean([inside_ellipse(o.origin, *truth[o.label][:2]) for o in with_]) >= 0.8
