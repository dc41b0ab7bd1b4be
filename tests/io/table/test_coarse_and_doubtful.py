"""Times without seconds, labels that leave a choice, and what else a pick carries to a method."""

import io

import pytest
from typed_tables import read

from obspy_caloi.core.errors import CaloiWarning
from obspy_caloi.events.extras import get_number
from obspy_caloi.events.picks import has_doubtful_label
from obspy_caloi.io import read_bulletin, read_stations, write_table
from obspy_caloi.io.table.writer import write_station_table

pytestmark = pytest.mark.filterwarnings("error::obspy_caloi.CaloiWarning")
DAY = "# date: 1935-01-31\n"


def each_way(text):
    """The picks as read, and after a round trip through a table and through QuakeML."""
    catalog = read(text)
    write_table(catalog, table := io.BytesIO())
    catalog.write(xml := io.BytesIO(), format="QUAKEML")
    again = [read_bulletin(io.BytesIO(stream.getvalue())) for stream in (table, xml)]
    return [found[0].picks for found in (catalog, *again)]


def test_only_a_time_without_seconds_is_marked_as_coarse():
    rows = "A,P,13h40m,\nB,P,13:40:00,30\nC,P,13h40m,45\nD,L,13h41.5m,\n"
    for picks in each_way(DAY + "station,phase,time,uncertainty\n" + rows):
        assert [get_number(pick, "time_resolution_s") for pick in picks] == [60, None, 60, 6]
        assert [pick.time_errors.uncertainty for pick in picks] == [30, 30, 45, 3]


def test_a_very_large_uncertainty_is_no_error():
    for picks in each_way(DAY + "station,P,uncertainty\nA,13:40:01,999999\nB,13:40:01,1e30\n"):
        assert [pick.time_errors.uncertainty for pick in picks] == [999999, 1e30]


def test_an_interval_after_a_coarse_time_ends_at_a_coarse_time():
    for picks in each_way(DAY + "station,P,S-P\nA,13h40m,12.5\n"):
        assert [get_number(pick, "time_resolution_s") for pick in picks] == [60, 60]


@pytest.mark.parametrize(
    "label, hint", [("P/PKP", "P/PKP"), ("iP or PKP", "P/PKP"), ("Pn/Pg", "Pn/Pg"), ("S?", "S")]
)
def test_a_choice_or_a_doubt_stays_with_the_pick(label, hint):
    for picks in each_way(DAY + f"station,phase,time\nA,{label},13:40:01\n"):
        assert picks[0].phase_hint == hint
        assert has_doubtful_label(picks[0], hint) == ("?" in label)


def test_a_choice_may_head_a_column():
    for picks in each_way(DAY + "station,P/PKP,S/SKS,S/P\nA,13:40:01,13:50:01,3\n"):
        assert [pick.phase_hint for pick in picks] == ["P/PKP", "S/SKS"]


def test_stations_that_are_roughly_known_or_not_at_all():
    text = "station_id,lat,long,elevation(m),net,uncertainty_km,status,source\n"
    text += "A,1,2,30,XX,15,town,GeoNames\nB,,,,,,none,\nC,,,,,,none,\n"
    with pytest.warns(CaloiWarning, match="B, C have no position") as said:
        write_station_table(read_stations(io.StringIO(text)), table := io.BytesIO())
    (station,) = read_stations(io.BytesIO(table.getvalue()))[0]
    assert len(said) == 1
    assert (station.elevation, get_number(station, "uncertainty_km")) == (30, 15)


def test_ratios_and_array_measurements_reach_the_pick():
    header = "station,P,S,sp_ratio,backazimuth,slowness_s_deg\n"
    for p, s in each_way(DAY + header + "A,13:40:01,13:40:05,7.5,211,8.8\n"):
        assert (get_number(p, "sp_ratio"), get_number(s, "sp_ratio")) == (7.5, None)
        assert (p.backazimuth, p.horizontal_slowness) == (211, 8.8)


def test_focmecs_ratios_are_no_misspellings():
    for (pick,) in each_way("station,polarity,sh_p_ratio,sv_p_ratio\nA,C,2.5,3\n"):
        assert (get_number(pick, "sh_p_ratio"), get_number(pick, "sp_ratio")) == (2.5, None)


def test_a_ratio_needs_no_time_and_is_no_logarithm():
    for picks in each_way("event,station,sp_ratio\n1,A,7.5\n"):
        assert get_number(picks[0], "sp_ratio") == 7.5
    with pytest.warns(CaloiWarning, match="logarithm"):
        read("event,station,sp_ratio\n1,A,-0.3\n")
