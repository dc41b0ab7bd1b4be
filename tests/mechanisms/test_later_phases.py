"""Signs of S and of depth phases, amplitude ratios, and the account of what is left out."""

import io

import numpy as np
import obspy
import pytest
from obspy.taup import TauPyModel

from obspy_caloi.cli import main
from obspy_caloi.conventions import get_number, set_extra
from obspy_caloi.core.errors import CaloiWarning, TooFewReadings
from obspy_caloi.io import read_bulletin
from obspy_caloi.mechanisms import (
    focal_mechanism,
    kagan_angle,
    observations_left_out,
    observations_used,
    signs_used,
)
from obspy_caloi.mechanisms.numerics.double_couple import couple_from_plane
from obspy_caloi.mechanisms.numerics.radiation import SH, SV, P, amplitude
from obspy_caloi.mechanisms.uses import polarity_uses

PLANE = 40, 60, 70
COUPLE = couple_from_plane(*PLANE)
ORIGIN = (
    "# date: 1990-01-01\n# origin_time: 12:00:00\n# origin_latitude: 0\n# origin_longitude: 0\n"
    "# origin_depth_km: 300\n"
)


def table(header, rows):
    return read_bulletin(io.StringIO(ORIGIN + "\n".join([header, *rows])))[0]


def sign(wave, azimuth, takeoff, path=1):
    return "+" if path * amplitude(COUPLE, wave, azimuth, takeoff) > 0 else "-"


@pytest.fixture(scope="module")
def distant_rows():
    """Five signs at each of twelve stations, along TauP's rays."""
    taup, rows = TauPyModel("ak135"), []
    kinds = [("P", "Z", P, 1), ("S", "T", SH, 1), ("S", "R", SV, 1)]
    kinds += [("pP", "Z", P, -1), ("sP", "", SV, 1)]
    for distance in (35, 55, 75):
        arrivals = taup.get_travel_times(300, distance, ["P", "S", "pP", "sP"])
        takeoffs = {arrival.name: arrival.takeoff_angle for arrival in arrivals[::-1]}
        for azimuth in range(distance, 360 + distance - 1, 90):
            rows += [
                f"S{azimuth},{phase},{channel},{sign(wave, azimuth, takeoffs[phase], path)},"
                f"{distance},{azimuth % 360}"
                for phase, channel, wave, path in kinds
            ]
    return rows


HEADER = "station,phase,component,polarity,distance_deg,azimuth"


def test_s_and_depth_phases_decide_what_distant_p_cannot(distant_rows):
    alone = focal_mechanism(table(HEADER, distant_rows[::5]))
    found = focal_mechanism(table(HEADER, distant_rows))
    stated = get_number(found, "uncertainty_deg")
    assert kagan_angle(found, PLANE) < stated < get_number(alone, "uncertainty_deg") / 2
    rows = observations_used(found)
    assert [row.kind for row in rows[::12]] == ["P", "SV", "SH", "pP", "sP"]
    assert all((row.takeoff > 90) == (row.kind in ("pP", "sP")) for row in rows)
    assert found.station_polarity_count == 60 and found.misfit < 0.07
    assert len(signs_used(found)) == 12


def test_s_may_be_named_in_place_of_its_component(distant_rows):
    named = [row.replace(",S,T,", ",SH,,").replace(",S,R,", ",SV,,") for row in distant_rows]
    one, other = (focal_mechanism(table(HEADER, rows)) for rows in (distant_rows, named))
    assert observations_used(one) == observations_used(other)


def test_a_reversed_vertical_leaves_s_alone(distant_rows):
    one, other = (
        observations_used(focal_mechanism(table(HEADER, distant_rows), reverse=names))
        for names in ((), "S35")
    )
    turned = [a.kind for a, b in zip(one, other, strict=True) if a.observed != b.observed]
    assert turned == ["P", "pP", "sP"]


def test_every_polarity_is_used_or_has_a_reason_also_when_read_back(distant_rows):
    odd = {
        "A,S,N,+,40,10": "must be of SH",
        "B,SV,Z,+,40,10": "must be of SH",
        "C,PP,Z,+,40,10": "not of the first P",
        "D,pP,E,+,40,10": "horizontal",
        "E,pP,Z,+,12,10": "within 20°",
        "F,S,T,+,,": "not known",
        "G,S,T,+,40,10": "contradict",
        "G,S,T,-,40,10": "contradict",
        "H,P,Z,+,40,10": "rejected",
    }
    event = table(HEADER, [*odd, *distant_rows])
    event.picks[len(odd) - 1].evaluation_status = "rejected"
    with pytest.warns(CaloiWarning, match=r"signs at C \(PP\) are left out"):
        focal_mechanism(event)
    obspy.Catalog([event]).write(stream := io.BytesIO(), format="QUAKEML", validate=True)
    event = obspy.read_events(io.BytesIO(stream.getvalue()))[0]
    uses, left = (
        polarity_uses(event),
        sorted(observations_left_out(event.preferred_focal_mechanism())),
    )
    for reason, use, row in zip(odd.values(), uses, left, strict=False):
        assert reason in use.reason and reason in row.reason
    assert len(left) == len(odd) and {use.status for use in uses[len(odd) :]} == {"used"}


def local_rows(count, seed, bias=1.0):
    random, rows = np.random.default_rng(seed), []
    for index, (azimuth, takeoff) in enumerate(random.uniform((0, 60), (360, 170), (count, 2))):
        p, sv, sh = amplitude(COUPLE, [P, SV, SH], azimuth, takeoff)
        ratio = bias * 3**1.5 * np.hypot(sv, sh) / np.hypot(p, 0.1) * 10 ** random.normal(0, 0.25)
        rows.append(
            f"L{index},P,{sign(P, azimuth, takeoff)},{azimuth:.0f},{takeoff:.0f},{ratio:.3f}"
        )
    return rows


@pytest.mark.parametrize("bias", [1.0, 2.0])
def test_ratios_sharpen_the_result_and_it_stays_honest(bias):
    stated, off = [], []
    for seed in range(8):
        rows = local_rows(14, seed, bias)
        for last in ("remark", "sp_ratio"):
            found = focal_mechanism(table(f"station,phase,polarity,azimuth,takeoff,{last}", rows))
            stated.append(get_number(found, "uncertainty_deg"))
        off.append(kagan_angle(found, PLANE))
    assert np.median(np.divide(stated[1::2], stated[::2])) < 0.8
    assert np.sum(np.less(off, stated[1::2])) >= 7


def test_a_ratio_takes_its_stations_ray_and_a_bad_one_is_named():
    rows = local_rows(20, 0)
    rows[0] = rows[0].rpartition(",")[0] + ","
    event = table(
        "station,phase,polarity,azimuth,takeoff,sp_ratio",
        [*rows, "L0,S,,,,2", "L0,S,,,,8", "X,,,,,5"],
    )
    set_extra(event.picks[1], sp_ratio=-0.3)
    set_extra(event.picks[2], sp_ratio=1e4)
    found = focal_mechanism(event)
    ratios = {row.station: row for row in observations_used(found) if row.is_ratio}
    assert ratios["L0"].takeoff == signs_used(found)[0].takeoff and not ratios["L2"].agrees
    assert ratios["L0"].observed == 4
    reasons = {row.station: row.reason for row in observations_left_out(found)}
    assert "above 0" in reasons["L1"] and "not known" in reasons["X"] and len(reasons) == 3
    for pick in event.picks:
        pick.polarity = None
    with pytest.raises(TooFewReadings, match="at 0, with 20 amplitude ratios"):
        focal_mechanism(event)


def test_ratios_may_come_in_a_table_of_their_own(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = [row.split(",") for row in local_rows(12, 0)]
    signs = "".join(f"one,{','.join(row[:-1])}\n" for row in rows)
    (tmp_path / "signs.csv").write_text(
        f"{ORIGIN}event,station,phase,polarity,azimuth,takeoff\n{signs}"
    )
    ratios = "".join(f"one,{row[0]},{row[-1]}\n" for row in rows)
    (tmp_path / "ratios.csv").write_text(f"event,station,sp_ratio\n{ratios}other,L0,3\n")
    for bulletin, output in (("signs.csv", "out.xml"), ("out.xml", "again.xml")):
        assert main(["mechanism", bulletin, "ratios.csv", "-o", output]) == 1
        said = capsys.readouterr().err
        assert "No bulletin has an event other" in said and "station list" not in said
        (event,) = obspy.read_events(output)
        assert len(event.picks) == len(observations_used(event.preferred_focal_mechanism())) == 24
