"""The table of decisions: each action, the record of it, and rows that cannot hold."""

import io
import warnings

import obspy
import pandas
import pytest
from obspy.core.event import Amplitude

import obspy_caloi as caloi
from obspy_caloi.cli import main
from obspy_caloi.conventions import get_extra, set_extra, station_name
from obspy_caloi.decisions import load_decisions
from obspy_caloi.events.ledger import pick_uses
from obspy_caloi.worksheets.making import worksheet_of_origin

pytestmark = pytest.mark.filterwarnings("ignore::obspy_caloi.CaloiWarning")

METHODS = ["robust", "caloi-peronaci", "radical-axis", "joint-velocity"]


def table(*rows):
    return io.StringIO("\n".join(["event,station,phase,action,value,reason", *rows]))


def example(name="lake_constance_1935"):
    catalog, inventory = caloi.load_example(name)
    return catalog[0], inventory


def picks_at(event, name, phase=None):
    return [p for p in event.picks if station_name(p) == name and phase in (None, p.phase_hint)]


def arrival_of(origin, pick):
    return next(a for a in origin.arrivals if a.pick_id == pick.resource_id)


def focus(origin):
    return origin.latitude, origin.longitude, origin.depth, origin.time


@pytest.mark.parametrize("method", METHODS)
def test_a_rejected_reading_is_as_if_deleted_and_keeps_its_residual(method):
    event, inventory = example()
    phase = "Pg" if method == "caloi-peronaci" else "Sg"
    (pick,) = picks_at(event, "Basel", phase)
    before = arrival_of(caloi.locate(event, inventory, method), pick).time_residual
    pick.time += 3
    rows = table(f",BASEL,{phase},reject,,smudged")
    origin = caloi.locate(event, inventory, method, decisions=rows)
    arrival = arrival_of(origin, pick)
    assert arrival.time_weight == 0 and arrival.time_residual == pytest.approx(before + 3, abs=0.8)
    assert (get_extra(arrival, "decision"), get_extra(arrival, "decision_by")) == ("reject", "user")
    assert "line 2; reason: smudged" in arrival.comments[0].text
    assert pick.evaluation_status is None
    assert pick_uses(event)[event.picks.index(pick)][:2] == ("set aside", "rejected by the user")
    event.picks.remove(pick)
    assert focus(caloi.locate(event, inventory, method)) == focus(origin)


@pytest.mark.parametrize("method", METHODS)
def test_a_clock_becomes_the_time_correction_once(method):
    event, inventory = example()
    clean = caloi.locate(event, inventory, method, decisions=table(",Basel,,clock,0"))
    for pick in picks_at(event, "Basel"):
        pick.time += 17.5
    rows = pandas.DataFrame({"station": ["Basel"], "action": ["clock"], "value": [17.5]})
    caloi.locate(event, inventory, method, decisions=rows)
    obspy.Catalog([event]).write(saved := io.BytesIO(), "QUAKEML", validate=True)
    event = obspy.read_events(io.BytesIO(saved.getvalue()))[0]
    origin = caloi.locate(event, inventory, method, decisions=rows)
    assert focus(origin) == focus(clean) and len(event.origins) == 2
    assert arrival_of(origin, picks_at(event, "Basel")[0]).time_correction == 17.5


def test_the_bulletins_own_correction_is_not_applied_twice():
    event, inventory = example()
    clean = caloi.locate(event, inventory, decisions=table(",Basel,,clock,0"))
    for pick in picks_at(event, "Basel"):
        set_extra(pick, clock_correction=-60)
    with pytest.warns(caloi.CaloiWarning, match="line 2.*not applied again"):
        origin = caloi.locate(event, inventory, decisions=table(",Basel,,clock,60"))
    assert focus(origin) == focus(clean)


def test_a_history_does_not_correct_a_clock_that_the_user_has():
    event, inventory = example()
    for pick in picks_at(event, "Basel"):
        pick.time += 20
    columns = "station,start,end,readings,sound_share,delay_s,scatter_s,finding"
    history = caloi.read_history(
        io.StringIO(f"{columns}\nBasel,1934-01-01,1936-01-01,40,0.9,20,0.5,clock")
    )
    for decisions in (None, table(",Basel,,clock,20")):
        origin = caloi.locate(event, inventory, history=history, decisions=decisions)
        arrival = arrival_of(origin, picks_at(event, "Basel")[0])
        assert arrival.time_correction == pytest.approx(20, abs=0.5)
        assert abs(arrival.time_residual) < 1


@pytest.mark.parametrize("late_s", [15, 60, 3600])
def test_a_trusted_reading_is_used_as_it_stands(late_s):
    event, inventory = example("argentina_1950")
    (pick,) = picks_at(event, "Miami")
    pick.time += late_s
    assert get_extra(arrival_of(caloi.locate(event, inventory), pick), "finding")
    with pytest.warns(caloi.CaloiWarning) as caught:
        origin = caloi.locate(event, inventory, decisions=table(",Miami,P,trust"))
    arrival = arrival_of(origin, pick)
    assert arrival.time_weight > 0 and arrival.time_correction is None
    assert get_extra(arrival, "finding") is None
    assert abs(arrival.time_residual) < 5 or "the trusted P" in str([w.message for w in caught])


def test_trust_says_which_of_two_groups_of_clocks_is_right():
    event, inventory = example()
    true = caloi.locate(event, inventory).time
    names = list(dict.fromkeys(map(station_name, event.picks)))
    for pick in event.picks:
        pick.time += 60 * (station_name(pick) in names[2:])
    assert caloi.locate(event, inventory).time - true == pytest.approx(60, abs=1)
    origin = caloi.locate(event, inventory, decisions=table(f",{names[0]},,trust"))
    assert abs(origin.time - true) < 1


def test_a_named_phase_is_taken_for_no_other():
    event, inventory = example()
    (pick,) = picks_at(event, "Basel", "Sg")
    pick.phase_hint = "pP"
    for phase, is_used in (("Sg", True), ("Pn", False)):
        origin = caloi.locate(event, inventory, decisions=table(f",Basel,pP,phase,{phase}"))
        arrival = arrival_of(origin, pick)
        assert (arrival.phase, arrival.time_weight > 0) == (phase, is_used)
    assert pick.phase_hint == "pP"


def test_an_uncertainty_is_as_the_picks_own():
    event, inventory = example()
    origin = caloi.locate(event, inventory, decisions=table(",Basel,,uncertainty,3"))
    for pick in picks_at(event, "Basel"):
        pick.time_errors.uncertainty = 3.0
    assert focus(caloi.locate(event, inventory)) == focus(origin)


def test_a_rejection_serves_mechanisms_and_magnitudes():
    event, inventory = example("argentina_1950")
    signed = [pick for pick in event.picks if pick.polarity]
    chosen = [next(p for p in signed if bool(get_extra(p, "nominal_time")) == n) for n in (0, 1)]
    for pick in (*chosen, *signed[-4:]):
        event.amplitudes.append(
            Amplitude(
                generic_amplitude=2e-6, unit="m", period=1, type="IAmb", pick_id=pick.resource_id
            )
        )
    rows = [f",{station_name(pick)},,reject" for pick in chosen]

    def counts(**options):
        caloi.estimate_magnitudes(event, inventory, **options)
        signs = caloi.focal_mechanism(event, inventory, **options).station_polarity_count
        return signs, list(caloi.to_dataframe(event, "amplitudes")["reason"]).count("rejected")

    assert counts(decisions=load_decisions(table(*rows))) == (50, 2)
    caloi.locate(event, inventory, decisions=table(*rows))
    assert counts() == (50, 2)


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([",Basel,,reject", ",Chur,,trust", ",basel,Pg,trust"], "line 4.*contradicts.*line 2"),
        (["a,Basel,,clock,3", ",Basel,,clock,4"], "line 3.*contradicts.*line 2"),
        ([",Basel,iP,phase,S", ",Basel,P,phase,pP"], "line 3.*contradicts.*line 2"),
        ([",Basel,,ignore"], "line 2.*give one of reject"),
        ([",,P,reject"], "line 2.*no station"),
        ([",Basel,,clock,"], "line 2.*needs a value"),
        ([",Basel,,clock,nan"], "line 2.*not a number"),
        ([",Basel,,uncertainty,-1"], "line 2.*outside"),
        ([",Basel,P,phase,Pq"], "line 2.*no phase that is known"),
        ([",Basel,P,reject,5"], "line 2.*takes no value"),
    ],
)
def test_a_row_that_cannot_hold_is_named_by_its_line(rows, said):
    with pytest.raises(caloi.ReadError, match=said):
        load_decisions(table(*rows))


def test_rows_for_other_events_or_phases_do_not_contradict():
    rows = (
        "a,Basel,,reject",
        "b,Basel,,trust",
        ",Chur,Pg,reject",
        ",Chur,Sg,trust",
        ",Chur,Sg,trust",
    )
    assert len(load_decisions(table(*rows)).rows) == 5


def idle_lines(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    said = [str(w.message) for w in caught if "does nothing" in str(w.message)]
    return [int(text.split("line ")[1].split(":")[0]) for text in said]


def test_a_row_that_matches_nothing_is_named_once():
    event, inventory = example()
    other = event.copy()
    other.resource_id, other.extra, other.picks = "smi:local/event/other", {}, other.picks[6:]
    first = station_name(event.picks[0])
    rows = ",Bale,,reject", "gone,Basel,,reject", f",{first},,trust", "other,Basel,pP,reject"
    assert idle_lines(lambda: caloi.locate(event, inventory, decisions=table(*rows))) == [2]
    misspelt = table("Constance_1935,Basel,,reject")
    assert idle_lines(lambda: caloi.locate(event, inventory, decisions=misspelt)) == [2]
    batch = [event, other], inventory
    assert idle_lines(lambda: caloi.reprocess(*batch, decisions=table(*rows))) == [2, 3, 5]


def test_the_commands_take_the_table_that_the_report_saves(tmp_path, capsys):
    main(["examples", str(tmp_path)])
    folder, out, rows = tmp_path / "argentina_1950", tmp_path / "out.xml", tmp_path / "d.csv"
    rows.write_text(
        "\ufeffevent,station,phase,action,value,reason,source\n"
        ',Miami,P,clock,-1.5,\'=see the drum,"bulletin.csv, line 9"\n'
        ",Paris,,reject,,,\n,Santa Lucia,,reject,,,\n,Zürich-Nord,,trust,,,\n",
        "utf-8",
    )
    words = [folder / "bulletin.csv", "--stations", folder / "stations.csv", "--decisions", rows]
    assert main([*map(str, ["reprocess", *words, "-o", out, "--report", tmp_path / "pages"])]) == 0
    assert capsys.readouterr().err.count("d.csv, line 5: there is no reading at Zürich-Nord") == 1
    event = obspy.read_events(out)[0]
    arrival = arrival_of(event.preferred_origin(), picks_at(event, "Miami")[0])
    assert get_extra(arrival, "decision_notes").startswith("reason: =see the drum; source: bul")
    assert "corrected for the clock" in caloi.methods([event])
    rows.write_text("station,action\nMiami,trust\nMiami,reject\n")
    for command in ("locate", "magnitude", "mechanism"):
        assert main([command, *map(str, words)]) == 2


@pytest.mark.parametrize("method", METHODS[1:])
def test_an_origin_keeps_enough_to_repeat_its_worksheet(method):
    event, inventory = example()
    for pick in picks_at(event, "Ravensburg"):
        pick.time += 9 * (pick.phase_hint == "Pg")
    rows = table(",Ravensburg,Pg,clock,9", ",Ravensburg,,uncertainty,0.25", ",Basel,,reject")
    origin = caloi.locate(event, inventory, method, decisions=rows)
    assert "Basel" not in str(worksheet_of_origin(event, inventory, origin))


def test_a_relocation_obeys_decisions():
    catalog, inventory = caloi.load_example("made_up_archive")
    events = catalog[:12]
    names = list(dict.fromkeys(map(station_name, events[0].picks)))
    rows = table(f",{names[0]},,reject", f",{names[1]},,trust", ",Nowhere,,reject")
    assert idle_lines(lambda: caloi.relocate(events, inventory, decisions=rows)) == [4]
    frame = caloi.to_dataframe(events, "arrivals").set_index("station")
    assert set(frame.loc[[names[0]], "time_weight"]) == {0}
    assert frame.loc[[names[1]], "time_weight"].min() > 0
    assert frame.loc[[names[1]], "finding"].isna().all()
