"""The worksheets against the papers' printed tables, and against their own arithmetic."""

import io

import numpy as np
import obspy
import pytest

import obspy_caloi as caloi
from obspy_caloi.cli import main
from obspy_caloi.cli.commands import worksheet as command
from obspy_caloi.conventions import set_extra, station_name
from obspy_caloi.worksheets import METHOD_NAMES, worksheet_of_origin

CONSTANCE = {"plane_origin": (47.7, 9 + 1 / 60)}
START = -27.027, -62.7198, 666.8


def printed_and_ours(frame, key):
    printed = frame[f"{key}_printed"].replace("", "nan").astype(float)
    return printed[printed.notna()].tolist(), frame[key][printed.notna()].tolist()


@pytest.mark.parametrize("pairing", ["reference", "consecutive"])
def test_the_radical_axes_repeat_calois_tables(example, examples, pairing):
    printed = examples / "lake_constance_1935" / f"printed_{pairing}.csv"
    settings = caloi.RadicalAxis(k=8.05, pairing=pairing, **CONSTANCE)
    sheet = caloi.worksheet(*example("lake_constance_1935"), settings, printed=printed)
    # The stations' degrees are rounded to some 10 m.
    for table, key, tolerance in (("equations", "alpha", 2e-3), ("equations", "beta", 0.03)):
        theirs, ours = printed_and_ours(sheet[table], key)
        assert len(theirs) == 6 and ours == pytest.approx(theirs, abs=tolerance)
    theirs, ours = printed_and_ours(sheet["result"], "value")
    assert ours == pytest.approx(theirs, abs=0.05)


def test_one_step_repeats_table_one(example, examples):
    printed = examples / "argentina_1950" / "printed_location.csv"
    settings = caloi.CaloiPeronaci(start=START, iterate=False)
    frame = caloi.worksheet(*example("argentina_1950"), settings, printed=printed)["equations"]
    for key, tolerance in (("longitude", 0.11), ("latitude", 0.13), ("l", 0.7), ("v", 0.2)):
        theirs, ours = printed_and_ours(frame, key)
        assert len(theirs) == 23 and ours == pytest.approx(theirs, abs=tolerance)


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("lake_constance_1935", caloi.RadicalAxis(**CONSTANCE)),
        ("lake_constance_1935", caloi.RadicalAxis(pairing="consecutive", **CONSTANCE)),
        ("lake_constance_1935", caloi.JointVelocity()),
        ("lake_constance_1935", caloi.JointVelocity(fix_depth_km=5)),
        ("lake_constance_1935", caloi.CaloiPeronaci(use_s=True, model="layers:0/5.66/3.35")),
        ("radicofani_1940", caloi.JointVelocity()),
        ("argentina_1950", caloi.CaloiPeronaci()),
        ("argentina_1950", caloi.CaloiPeronaci(iterate=False, fix_depth_km=650)),
    ],
)
def test_a_reader_can_repeat_the_arithmetic(example, name, method):
    event, inventory = example(name)
    event.picks = event.picks[4:] + event.picks[:4]
    before = event.copy()
    sheet = caloi.worksheet(event, inventory, method)
    assert event == before
    rows = list(dict.fromkeys(sheet["stations" if "stations" in sheet else "equations"]["station"]))
    assert rows == [name for name in dict.fromkeys(map(station_name, event.picks)) if name in rows]
    normal = sheet["first_normal" if "first_normal" in sheet else "normal"].to_numpy()[:, 1:]
    solved = np.linalg.solve(normal[:, :-1].astype(float), normal[:, -1].astype(float))
    if "iterations" not in sheet:
        assert sheet["result"]["value"].tolist() == pytest.approx(solved)
    elif not any((steps := sheet["iterations"]).get("remark", [""])[:1]):
        corrections = [key for key in steps if key.startswith("d") and key != "depth"]
        assert steps[corrections].iloc[0].tolist() == pytest.approx(solved, rel=1e-4)
    origin = caloi.locate(event, inventory, method)
    assert f"latitude {origin.latitude:.4f}°" in " ".join(str(sheet).split())
    obspy.Catalog([event]).write(stream := io.BytesIO(), format="QUAKEML")
    again = obspy.read_events(io.BytesIO(stream.getvalue()))[0]
    assert str(worksheet_of_origin(again, inventory, again.preferred_origin())) == str(sheet)


def test_joint_velocity_gives_the_recomputed_values(example):
    sheet = caloi.worksheet(*example("lake_constance_1935"), "joint-velocity", **CONSTANCE)
    assert sheet["result"]["value"].tolist() == pytest.approx([4.37, -3.0, 15.7, 8.205], abs=0.06)
    errors = sheet["result"]["mean_error"].tolist()
    assert errors == pytest.approx([2.54, 2.06, 6.4, 0.152], rel=0.01)
    assert "k = 8.20 " in str(sheet)


def test_byerly_repeats_table_two(example, examples):
    event, inventory = example("argentina_1950")
    caloi.locate(event, inventory, "caloi-peronaci")
    scored = caloi.published_mechanism(event, (299.583, 81.75), (209.583, 77.5), inventory)
    printed = examples / "argentina_1950" / "printed_byerly.csv"
    sheet = caloi.worksheet(event, inventory, "byerly", mechanism=scored, printed=printed)
    stations = sheet["stations"]
    theirs, ours = printed_and_ours(stations[stations["distance"] > 30], "extended_distance")
    assert len(theirs) == 43 and ours == pytest.approx(theirs, abs=4.5)
    wrong = set(stations["station"][stations["fit"] == "disagrees"])
    assert wrong == {"Bogotá", "Angra do Heroismo", "Malaga", "Paris"}
    assert sheet["circles"]["beta"].tolist() == pytest.approx([8.25, 12.5], abs=0.01)
    assert sheet["null_axis"]["value"][:2].tolist() == pytest.approx([333, 14.8], abs=0.3)


def test_byerly_solves_without_changing_the_event(example):
    event, inventory = example("argentina_1950")
    sheet = caloi.worksheet(event, inventory, "byerly", model="jb")
    assert not event.focal_mechanisms and len(sheet["stations"]) == 52
    plane = caloi.focal_mechanism(event, inventory, model="jb").nodal_planes.nodal_plane_1
    assert sheet["circles"]["strike"][0] == pytest.approx(plane.strike, abs=0.1)


def test_names_stay_text_and_unused_stations_are_named(example):
    event, inventory = example("lake_constance_1935")
    caloi.locate(event, inventory, "joint-velocity")
    for pick in event.picks[:2]:
        set_extra(pick, station_name="<b>x</b>")
    del event.picks[-1]
    sheet = caloi.worksheet(event, "radical-axis")
    assert "<b>" not in sheet._repr_html_() and "&lt;b&gt;x" in sheet._repr_html_()
    assert sheet["left_out"]["station"].tolist() == ["Neuchâtel"]
    with pytest.raises(caloi.CaloiError, match="km from this origin"):
        worksheet_of_origin(event, None, event.origins[0])


def test_refusals(example, tmp_path):
    event, inventory = example("lake_constance_1935")
    for method, message in (("robust", "no worksheet"), (None, "no worksheet"), ("byerly", "at 0")):
        with pytest.raises(caloi.CaloiError, match=message):
            caloi.worksheet(event, inventory, method)
    for text, message in (
        ("station,x\nBasel,1", "table and row"),
        ("table,row,x\nstations,Bern,1", "line 2.*no row 'Bern'"),
        ("table,row,q\nstations,Basel,1", "no column 'q'"),
        ("table,row,x\nplaces,Basel,1", "no table 'places'"),
    ):
        (tmp_path / "printed.csv").write_text(text)
        with pytest.raises(caloi.CaloiError, match=message):
            caloi.worksheet(event, inventory, "radical-axis", printed=tmp_path / "printed.csv")


def test_the_command(examples, capsys):
    folder = examples / "lake_constance_1935"
    words = ["worksheet", f"{folder}/bulletin.csv", "--stations", f"{folder}/stations.csv"]
    assert command.METHOD_NAMES == METHOD_NAMES
    for flags, status, text in (
        ("joint-velocity", 0, "k = 8.20 km/s"),
        ("byerly", 1, "not solved: constance-1935"),
        ("joint-velocity --pairing all", 2, "give --method radical-axis"),
        ("radical-axis --event other", 2, "It has constance-1935"),
    ):
        assert main([*words, "--method", *flags.split()]) == status
        assert text in "".join(capsys.readouterr())
