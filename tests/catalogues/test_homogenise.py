import io
import math

import numpy as np
import pytest
from obspy import UTCDateTime, read_events
from obspy.core.event import Catalog, Event, FocalMechanism, Magnitude, MomentTensor, Origin

import obspy_caloi as caloi
from obspy_caloi.catalogues import Relation
from obspy_caloi.catalogues.record import mw_cells
from obspy_caloi.catalogues.relations import BUILT_IN
from obspy_caloi.conventions import set_extra


def event_with(*magnitudes, depth_km=10):
    """Each magnitude is its type, value, author and number of stations."""
    origin = Origin(time=UTCDateTime(1990, 1, 1), latitude=35, longitude=9, depth=1e3 * depth_km)
    made = [
        Magnitude(mag=value, magnitude_type=kind, creation_info={"author": author}, station_count=n)
        for kind, value, author, n in magnitudes
    ]
    return Event(origins=[origin], magnitudes=made)


def cells(*magnitudes, depth_km=10, **settings):
    caloi.homogenise(event := event_with(*magnitudes, depth_km=depth_km), **settings)
    return mw_cells(event)


@pytest.mark.parametrize(
    ("kind", "value", "mw"),
    [
        ("MS", 7.0, math.exp(-0.222 + 0.233 * 7) + 2.863),
        ("mb", 6.0, math.exp(-4.664 + 0.859 * 6) + 4.555),
        ("Ms_20", 4.0, 0.67 * 4 + 2.07),
        ("mb", 3.5, 0.85 * 3.5 + 1.03),
        ("ml", 4.0, 0.0376 * 16 + 0.646 * 4 + 0.53),
        ("Md", 4.0, 0.7947 * 4 + 1.342),
        ("Mww", 9.1, 9.1),
    ],
)
def test_the_published_relations(kind, value, mw):
    assert cells((kind, value, "ISC", 20))["mw"] == pytest.approx(mw, abs=0.006)


@pytest.mark.parametrize(("kind", "low", "high"), [("MS", 3, 8.5), ("mb", 3.5, 6.5)])
def test_mw_grows_without_a_step_where_two_relations_meet(kind, low, high):
    values = [cells((kind, m, "ISC", 9))["mw"] for m in np.arange(low, high, 0.05).round(2)]
    assert np.diff(values).min() > 0.02 and np.diff(values).max() < 0.11


@pytest.mark.parametrize("relation", BUILT_IN["all"])
def test_the_slope_is_the_derivative(relation):
    m = relation.low + 0.5
    assert relation.slope(m) == pytest.approx(
        (relation.mw(m + 1e-4) - relation.mw(m - 1e-4)) / 2e-4
    )


def test_the_error_holds_the_scatter_and_that_of_the_magnitude():
    assert cells(("mb", 4, "ISC", 1))["mw_uncertainty"] == round(math.hypot(0.29, 0.85 * 0.3), 2)
    assert cells(("ML", 4, "ROM", 50))["mw_uncertainty"] > 0.55


@pytest.mark.parametrize(
    ("magnitudes", "depth_km", "words"),
    [
        ([], 10, "no magnitude"),
        ([("mb", 3.4, "ISC", 9)], 10, "mb 3.4 is outside 3.5–6.5"),
        ([("mB", 6.0, "BJI", 9), (None, 4.0, "TUN", 3)], 10, "mB 6.0; no relation for M 4.0"),
        ([("Mwp", 6.0, "PTWC", 9)], 10, "no relation for Mwp"),
        ([("MS", 6.0, "ISC", 9)], 600, "too deep"),
    ],
)
def test_nothing_to_convert_says_why(magnitudes, depth_km, words):
    found = cells(*magnitudes, depth_km=depth_km)
    assert "mw" not in found and words in found["mw_source"]


def test_measured_first_and_the_conversions_are_compared_with_it():
    event = event_with(("MS", 4.0, "ISC", 90), ("Mw", 5.1, "X", 2), ("MW", 5.0, "GCMT", None))
    summary = caloi.homogenise(event, authors=["ISC"])
    assert mw_cells(event)["mw_source"] == "measured MW 5.0 (GCMT)"
    assert summary.differences == {"MS by Scordilis 2006": [-0.25]} and "-0.25" in str(summary)


def test_a_moment_is_a_measured_mw():
    event = event_with(("mb", 5.5, "ISC", 90))
    event.focal_mechanisms.append(FocalMechanism(moment_tensor=MomentTensor(scalar_moment=1.26e18)))
    caloi.homogenise(event)
    assert mw_cells(event)["mw"] == 6.0


def test_the_best_measured_unless_the_user_orders_the_authors():
    magnitudes = ("mb", 4.0, "A", 1), ("mb", 4.2, "B", 40), ("ML", 4.1, "C", 40)
    assert "(B)" in cells(*magnitudes)["mw_source"]
    assert "(A)" in cells(*magnitudes, authors="a,B")["mw_source"]


def test_magnitudes_that_disagree_widen_the_error():
    found = cells(("MS", 5.5, "ISC", 3), ("mb", 3.6, "ISC", 9))
    assert found["mw_uncertainty"] > 0.8 and "but mb 3.6" in found["mw_source"]


def test_bounds_rejected_magnitudes_and_proxies_are_not_taken():
    event = event_with(("MS", 6.0, "A", 9), ("Mw", 6.0, "B", 9), ("Mw", 6.0, "obspy_caloi", 9))
    set_extra(event.magnitudes[0], bound="<")
    event.magnitudes[1].evaluation_status = "rejected"
    caloi.homogenise(event)
    assert mw_cells(event) == {"mw_source": "none: MS 6.0 is only a bound"}


def test_the_users_relation_replaces_the_built_in_for_its_scale_and_author():
    own = Relation(scale="ML", author="rom", a=0.1, b=1, low=2, high=4, scatter=0.1, reference="R")
    assert cells(("ML", 3.0, "ROM", 9), relations=[own])["mw"] == 3.1
    assert "outside 2–4" in cells(("ML", 4.5, "ROM", 9), relations=[own])["mw_source"]
    with pytest.warns(caloi.CaloiWarning, match="applies to no magnitude"):
        assert "Grünthal" in cells(("ML", 3.0, "LDG", 9), relations=own)["mw_source"]
    assert "mw" not in cells(("ML", 3.0, "LDG", 9), built_in="global")


def test_a_table_of_relations_as_a_spreadsheet_saves_it(tmp_path):
    path = tmp_path / "relations.csv"
    text = "Scale;A;B;Low;High;Scatter;Note\r\nM;0,5;0,9;2;5;0,2;\r\n;;;;;;\r\n"
    path.write_text(text, "utf-16")
    assert cells((None, 4.0, "TUN", 3), relations=path)["mw"] == 4.1
    path.write_text("scale,a,b,low,high,scatter\nML,1,x,2,5,0.2\nML,1,1,5,2,0.2\nML,1,1,2,5,\n")
    with pytest.raises(caloi.ReadError, match=r"(?s)line 2.*'x'.*line 3.*lesser.*line 4.*scatter"):
        cells(relations=path)


def test_a_second_run_replaces_the_first_also_after_quakeml():
    catalog = Catalog([event_with(("mb", 3.0, "ISC", 5), ("ML", 4.0, "ROM", 5)), event_with()])
    catalog[0].preferred_magnitude_id = catalog[0].magnitudes[1].resource_id
    caloi.homogenise(catalog)
    catalog.write(stream := io.BytesIO(), format="QUAKEML", validate=True)
    again = read_events(io.BytesIO(stream.getvalue()))
    assert list(map(mw_cells, again)) == list(map(mw_cells, catalog))
    caloi.homogenise(again)
    assert again == catalog and again[0].preferred_magnitude().magnitude_type == "Mw"
    caloi.homogenise(again, built_in="none")
    assert len(again[0].magnitudes) == 2 and again[0].preferred_magnitude().magnitude_type == "ML"


def test_tunisia(data):
    summary = caloi.homogenise(caloi.read_bulletin(data / "isc" / "tunisia_1961_2018.isf"))
    assert summary.sources.total() == 215 and 215 - summary.sources["none"] >= 60
