import io

import obspy
import pytest
from obspy.core.util import get_example_file

from obspy_caloi.conventions import get_extra, get_number
from obspy_caloi.core.errors import CaloiWarning, ReadError
from obspy_caloi.io import read_bulletin
from obspy_caloi.mechanisms import (
    focal_mechanism,
    kagan_angle,
    observations_used,
    published_mechanism,
)

INPUT = """\
Made up
AAA    10.00   20.00C
BBBB  190.00  130.00-                  a remark
AAA    10.00   22.00<
AAA    10.00   22.00f
CCC   300.50   50.00e
AAA    10.00   22.00H  0.3010 L  20.00 1.8000 2000 over 1000
AAA    10.00   22.00S -1.0000 F  22.00  from before 2016
"""


def listing(name="focmec_all.lst"):
    return read_bulletin(get_example_file(name))[0]


def test_the_input():
    catalog = read_bulletin(io.StringIO(INPUT))
    picks = catalog[0].picks
    assert [(pick.phase_hint[0], pick.polarity, pick.onset) for pick in picks[:5]] == [
        ("P", "positive", "impulsive"),
        ("P", "negative", "emergent"),
        ("S", "negative", "impulsive"),
        ("S", "positive", "emergent"),
        ("P", None, "emergent"),
    ]
    assert [get_number(picks[1], key) for key in ("azimuth", "takeoff")] == [190, 130]
    keys = "sh_p_ratio", "denominator_takeoff", "vp_vs"
    assert [get_number(picks[5], key) for key in keys] == pytest.approx([2, 20, 1.8], abs=1e-3)
    assert get_number(picks[6], "sv_sh_ratio") == 0.1 and get_extra(picks[6], "vp_vs") is None
    catalog.write(io.BytesIO(), format="QUAKEML", validate=True)


def test_damage_is_named():
    with pytest.warns(CaloiWarning, match="line 9.*not understood"):
        assert len(read_bulletin(io.StringIO(INPUT + "DDD    10.00   22.00X\n"))[0].picks) == 7
    with pytest.warns(CaloiWarning, match="for a title"):
        assert len(read_bulletin(io.StringIO(INPUT.partition("\n")[2]))[0].picks) == 7
    for line, cause in (("DDD    10.00  222.00C", "take-off"), ("DDD    10.00   22.00H", "ratio")):
        with pytest.raises(ReadError, match=f"line 9.*{cause}"):
            read_bulletin(io.StringIO(INPUT + line))


def test_a_listing_keeps_its_solutions_and_obspy_keeps_its_reader():
    event, theirs = listing(), obspy.read_events(get_example_file("focmec_all.lst"))[0]
    assert len(event.picks) == 232 and not theirs.picks
    planes = [[m.nodal_planes for m in e.focal_mechanisms] for e in (event, theirs)]
    assert planes[0] == planes[1] and len(planes[0]) == 3


def test_focmecs_own_solution_gives_its_signs_and_its_ratios():
    scored = published_mechanism(listing("focmec_8sta.lst"), (59.08, 76.43, -64.23))
    assert (scored.station_polarity_count, scored.misfit) == (23, 0)
    ours = {(row.station, row.kind): row.predicted for row in observations_used(scored)}
    # As the listing has them, away from the nodes. We raise weak amplitudes by their scatter.
    printed = {("COR", "SH/P"): 1.0810, ("KEV", "SH/P"): 0.3666, ("KEV", "SV/SH"): 0.0713}
    for key, logarithm in printed.items():
        assert ours[key] == pytest.approx(10**logarithm, rel=0.25)


def test_sakhalin_with_s_is_near_the_cmt():
    mechanism = focal_mechanism(listing())
    stated = get_number(mechanism, "uncertainty_deg")
    assert kagan_angle(mechanism, (172, 29, -151)) <= min(stated, 25) and stated <= 35
