"""Every pick ends as used, set aside or unusable, with a reason."""

import io
import random
from collections import Counter

import pytest

import obspy_caloi as caloi
from obspy_caloi.batch import Outcome
from obspy_caloi.events.ledger import pick_uses
from obspy_caloi.io import write_events

METHODS = ["robust", "radical-axis", "joint-velocity", "caloi-peronaci"]
SPOILT = {
    "Basel,Xq,13:40:10,,": ("unusable", "unknown phase"),
    "Atlantis,Pg,13:39:50,,": ("unusable", "unplaced station"),
    "Basel,Pg,13:39:20,,rejected": ("unusable", "rejected"),
    "Stuttgart,P,,+,": ("unusable", "polarity without a time"),
    "Basel,M,13:40:30,,": ("unusable", "surface wave"),
}


@pytest.fixture
def constance(examples, tmp_path):
    """Lake Constance with more rows before its own, and only some of those."""
    folder = examples / "lake_constance_1935"

    def read(more, kept=14):
        own = (folder / "bulletin.csv").read_text("utf-8").splitlines()[1 : kept + 1]
        rows = [*(f"constance-1935,1935-01-31,{row}" for row in more), *(f"{r},," for r in own)]
        header = "event,date,station,phase,time,polarity,evaluation_status"
        (tmp_path / "b.csv").write_text("\n".join([header, *rows]), "utf-8")
        return caloi.read_bulletin(tmp_path / "b.csv"), caloi.read_stations(folder / "stations.csv")

    return read


def read_back(event):
    write_events([event], stream := io.BytesIO(), "QUAKEML")
    return caloi.read_bulletin(io.BytesIO(stream.getvalue()))[0]


@pytest.mark.parametrize("method", METHODS)
def test_each_reason_is_given_by_every_method_and_survives_quakeml(constance, method):
    (event,), stations = constance(SPOILT)
    origin = caloi.locate(event, stations, method)
    for copy in (event, read_back(event)):
        uses = pick_uses(copy)
        assert [use[:2] for use in uses[:5]] == list(SPOILT.values())
        assert sum(use.status == "used" for use in uses) == origin.quality.used_phase_count
        frame = caloi.to_dataframe(copy, "picks")
        assert list(zip(frame["use"], frame["reason"], strict=True))[:5] == list(SPOILT.values())


def test_a_refused_event_accounts_for_its_picks(constance):
    catalog, stations = constance(SPOILT, kept=2)
    (outcome,) = caloi.reprocess(catalog, stations)
    assert outcome.origin is None
    again = Outcome.of(read_back(catalog[0]))
    for result in (outcome, again):
        assert "unknown phase (Xq)" in result.unusable
        assert "unplaced station (Atlantis)" in result.unusable
        assert result.counts["pick:set aside:event not located"] == 2
        assert (result.row["picks"], result.row["picks_used"]) == (7, 0)


def test_an_outlier_is_set_aside_and_not_unusable(constance):
    (event,), stations = constance(["Karlsruhe,Sn,13:47:11,,"])
    caloi.locate(event, stations)
    assert pick_uses(event)[0][:2] == ("set aside", "outlier")


@pytest.mark.parametrize("seed", range(8))
def test_the_counts_add_up_whatever_is_spoilt(constance, seed):
    chance = random.Random(seed)
    catalog, stations = constance([])
    for pick in chance.sample(catalog[0].picks, 2 + seed):
        match chance.randrange(4):
            case 0:
                pick.phase_hint = chance.choice([None, "?", "Pn/Pg", "S?", "coda", "L"])
            case 1:
                pick.evaluation_status = "rejected"
            case 2:
                pick.time += chance.uniform(-40, 40)
            case 3:
                pick.waveform_id.station_code, pick.extra = "NOWHERE", {}
    (outcome,) = caloi.reprocess(catalog, stations, method=METHODS[seed % 4])
    uses = pick_uses(catalog[0])
    assert uses == pick_uses(read_back(catalog[0]))
    assert all(bool(use.reason) == (use.status != "used") for use in uses)
    row, counts = outcome.row, Counter(use.status for use in uses)
    assert counts["used"] == row["picks_used"] == row.get("readings_used", 0)
    assert row["picks_used"] + row["picks_set_aside"] + row["picks_unusable"] == 14


def test_a_phase_that_one_of_the_papers_methods_has_no_use_for(constance):
    (event,), stations = constance(["Basel,PmP,13:39:52,,", "Basel,e,13:39:55,,"])
    caloi.locate(event, stations, "radical-axis")
    reasons = [use.reason for use in pick_uses(event)[:2]]
    assert reasons == ["not of use to this method", "no phase name"]


def test_polarities_are_accounted_for_by_the_mechanism(example):
    event, stations = example("argentina_1950")
    next(pick for pick in event.picks if pick.polarity).evaluation_status = "rejected"
    (outcome,) = caloi.reprocess(event, stations)
    frame = caloi.to_dataframe(read_back(event), "picks")
    assert frame["polarity_use"].notna().tolist() == [bool(p.polarity) for p in event.picks]
    used = (frame["polarity_use"] == "used").sum()
    assert used == outcome.row["polarities_used"] == outcome.row["signs"] == 51
    assert outcome.row["polarities"] == 52
