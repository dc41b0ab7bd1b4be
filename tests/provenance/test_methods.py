import io
import pickle
import re

import pytest
from obspy import read_events
from obspy.core.event import Catalog, Magnitude

import obspy_caloi as caloi
from obspy_caloi.catalogues import Relation
from obspy_caloi.conventions import get_extra, set_extra
from obspy_caloi.provenance import MethodsWriter, counts_of
from obspy_caloi.provenance.references import MODEL_WORKS, WORKS


@pytest.fixture
def located(example):
    event, inventory = example("lake_constance_1935")
    caloi.locate(event, inventory, fix_depth_km=12)
    return event


def cited(text):
    return {reference.short for reference in text.references}


def test_the_default_method_cites_ak135_and_reads_the_same_from_quakeml(located):
    text = caloi.methods(located)
    assert isinstance(text, str) and f"obspy_caloi {caloi.__version__}" in text
    assert "ak135 (Kennett et al. 1995)" in text and "fixed at 12 km" in text
    assert "of 14 arrival times" in text and "122(1), 108–124" in text
    assert "@article{Kennett1995," in text.bibtex
    assert all(name in text.paragraph for name in cited(text)) and "To be added" not in text
    Catalog([located]).write(stream := io.BytesIO(), format="QUAKEML")
    assert caloi.methods(read_events(io.BytesIO(stream.getvalue()))) == text


@pytest.mark.parametrize(
    ("method", "settings", "works"),
    [
        ("radical-axis", {"k": 8.05}, {"Caloi 1941"}),
        ("joint-velocity", {}, {"Caloi 1943"}),
        ("robust", {"model": "tuscany-1942"}, {"Marcelli 1942", "Kennett et al. 1995"}),
    ],
)
def test_only_what_was_used_is_cited(example, method, settings, works):
    event, inventory = example("lake_constance_1935")
    caloi.locate(event, inventory, method, **settings)
    text = caloi.methods(event)
    tools = {"Beyreuther et al. 2010", "Crotwell et al. 1999", "Russell et al. 2022"}
    assert cited(text) - tools == works and all(str(v) in text for v in settings.values())
    assert "origin time was fixed" not in text


def test_a_mechanism_with_its_model_and_reversals(example):
    event, inventory = example("argentina_1950")
    caloi.focal_mechanism(event, inventory, model="jb", reverse=["Paris"])
    text = caloi.methods(event)
    assert "52 first-motion polarities" in text and "polarities of Paris" in text
    assert "Jeffreys and Bullen 1940" in cited(text) and "located" not in text.paragraph


def test_decisions_priors_felt_reports_and_unknown_settings(located):
    origin = located.preferred_origin()
    for arrival, decision in zip(origin.arrivals, ("reject", "reject", "clock 60 s"), strict=False):
        set_extra(arrival, decision=decision)
    origin.arrivals[0].backazimuth_weight = 1.0
    settings = get_extra(origin, "settings") + ", depth_range_km=(5.0, 30.0), novelty=3"
    set_extra(origin, settings=settings, seismicity="modern.csv", felt_reports=40)
    text = caloi.methods(located)
    for words in (
        "2 readings were rejected and 1 reading was corrected for the clock",
        "modern.csv served as a prior",
        "40 felt reports",
        "1 back-azimuth",
        "5 to 30 km",
        "novelty = 3",
    ):
        assert words in text


def test_merging_and_conversions_with_a_reference_that_the_user_must_add(located):
    located.magnitudes = [Magnitude(mag=4.0, magnitude_type="ML")]
    merged = caloi.merge([[located], [located]])
    relation = Relation(scale="ML", a=-0.3, b=1, low=2, high=6, scatter=0.2, reference="Ours 2020")
    caloi.homogenise(merged, [relation])
    text = caloi.methods(merged)
    assert "merged" in text and "Mw = −0.3 + 1 ML for ML 2–6 (Ours 2020)" in text
    assert "[To be added: Ours 2020.]" in text


def test_counts_from_other_processes_add_up(located):
    writer = MethodsWriter()
    for _ in range(2):
        writer.add(pickle.loads(pickle.dumps(counts_of(located))))
    assert writer.text() == caloi.methods([located, located])
    assert "28 arrival times" in writer.text()


def test_other_authors_results_are_not_claimed():
    text = caloi.methods(read_events())
    assert "no result of obspy_caloi" in text and not text.references and not text.bibtex


def test_every_work_makes_a_valid_bibtex_entry():
    assert set(MODEL_WORKS.values()) <= WORKS.keys()
    assert len({work.key for work in WORKS.values()}) == len(WORKS)
    for work in WORKS.values():
        entry = work.bibtex
        assert entry.isascii() and entry.count("{") == entry.count("}")
        assert re.fullmatch(r"@\w+\{\w+,\n(  \w+ = \{.+\},\n)+\}\n", entry)
