import pytest
from typed_tables import DATED, read

from obspy_caloi.core.errors import CaloiWarning, ReadError
from obspy_caloi.text import source

pytestmark = pytest.mark.filterwarnings("error::obspy_caloi.CaloiWarning")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station,P\nA,13:39:39", "line 2.*no date"),
        (DATED + "station,P\nA,39:39.0", "line 3.*needs its hour"),
        (DATED + "station,P\nA,13:61:00", "line 3.*minute over 59"),
        (DATED + "station,P,\nA,13:39:39,6", "line 3.*decimal comma"),
        (DATED + "station,P,note\nA,13:39:39,6,", "line 3.*decimal comma"),
        (DATED + "station,P,S\nA,13:39:50,13:39:58\nB,40 01.9,23.8", "line 4.*write its minute"),
        (DATED + "station,P,SP\nA,13:39:05,8.0", "line 3.*S-P for intervals"),
        (DATED + "station,phase,time,M\nA,P,13:39:01,5.2", "line 3.*magnitude"),
        (DATED + "station,P,pp\nA,13:39:39,13:39:49", "line 2.*pP or PP"),
        (DATED + "station,time,Zeit\nA,1:02:03,1:02:04", "line 2.*two columns"),
        (DATED + "station,P\nA,1:02:03\n# date: 1935-02-01\nB,1:02:03", "line 4.*only above"),
        (DATED + "station,P\nA;1:02:03", "line 3.*delimiter"),
        (DATED + "station,P\n,1:02:03", "line 3.*no station"),
        (DATED + 'station,P\n"A,1:02:03\nB,1:02:04', "line 3.*quotation"),
        (DATED + "station,phase,time,polarity\nA,+iP,1:02:03,D", "line 3.*keep one"),
        (DATED + "station,phase,Tiem\nA,P,1:02:03", "line 2.*no column of times"),
        (DATED + 'station,P,distance_km\nA,1:02:03,"1,250"', "line 3.*thousands"),
        (DATED + "station,P,origin_latitude\nA,1:02:03,5", "line 3.*origin_longitude"),
        (DATED + "station,P,origin_time\nA,1:02:03,1:02:00\nB,2:02:03,2:02:00", "line 4.*differs"),
        (DATED + "# origin_time: 22:07:10\nstation,P\nA,3 38", "line 4.*times: after origin"),
        (DATED + "# times: after origin\nstation,P\nA,3 38", "line 4.*no origin_time"),
        (DATED + "# time: CET\nstation,time\nA,1:02:03", "line 2.*write time_zone"),
        (DATED + "# time_zon: +01:00\nstation,P\nA,1:02:03", "line 2.*write time_zone"),
        (DATED + "# time_zone: local\nstation,P\nA,1:02:03", "line 2.*not a time zone"),
        ("# date: 30 Feb 1935\nstation,P\nA,1:02:03", "line 1.*no such day"),
        ("date,station,P\n31/01/1935,A,1:02:03\n01/31/1935,A,1:02:03", "line 3.*dates above"),
        ("station,latitude,longitude\nA,1,2", "a station list"),
        (DATED + "station,phase,time\nA,iP 13:39:50,", "line 3.*holds a time"),
        (DATED + "station,P,uncertainty\nA,13 39 50,5,", "line 3.*decimal comma"),
        (DATED + "station,P,S P\nA,13:39:05,8.0", "line 3.*S-P for intervals"),
        ("station,Sg-Pg\nA,x", "line 2: Sg-Pg 'x'"),
        (DATED + "station,P\nA,13:39:10\nB,0.569308", "line 4.*fraction of a day"),
        ("date,station,P\n12815,A,13:39:10", "line 2.*count of days"),
        ("A title\nStation;Einsatzz.;Art\nA;1:02:03;P", "line 2.*'Einsatzz.', 'Art' not"),
        ("station,P\n", "no rows"),
        ("", "no header"),
    ],
)
def test_what_could_be_misread_is_refused(text, message):
    with pytest.raises(ReadError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("station,P\nA,13:39:58\nB,01.9", "line 4.*check the minute"),
        ("station,P\nA,13:39:58\nB,13:39:59\nC,03:39:58", "line 5.*10.0 hours"),
        ("station,P,distance\nA,13:39:58,5", "line 2.*distance_deg or distance_km"),
        ("station,polarity,time (local)\nA,C,13:39", "line 2.*if it means time"),
        ("station,polarity,Ankunft\nA,C,13:39:58", "line 3.*holds times"),
        ("station,P,S,polarity\nA,13:39:58,-,-", "line 3.*dilatation"),
        ("station,P,polarity\nA,13:39:58,—", "line 3.*no polarity"),
        ("event,station,P\na,A,13:39:58\nTotal,,", "line 4.*no readings"),
        ("# latitude: 47.7\nstation,P\nA,13:39:58", "line 2.*origin_latitude"),
        ("Alle Zeiten in MEZ\nstation,P\nA,13:39:58", "line 2.*read as UTC.*time_zone"),
        ("station,P,Supp.\nA,13:39:58,PP 13 42 10", "line 3.*holds times"),
        ("station,P,L\nA,13:39:10,41.5", "line 3.*41.5m if minutes"),
        ("station,time\nA,13:10:10\nA,05 00.0", "line 4.*write its hour"),
        ("station,time\nA,13:39:50\nA,13:40:10\nB,52", "line 5.*later phase"),
        ("no,station,P\n1,A,13:39:50\n2,A,15:39:50", "line 4.*another P 120 minutes"),
        ("station,phase,time\nA,iSN,13:39:50\nA,iSE,13:39:51", "line 3.*component"),
        ("station;P;distance_km\nA;13:39:50;2.700", "line 3.*thousands"),
        ("ID,station,P\n1,A,13:39:50\n1,B,13:39:51\n2,C,13:42:00", "line 2.*head it event"),
        ("station,P\nA,13:39:58\n#B,13:39:59", "line 4.*left out"),
        ("station,time,clock_correction\nA,1:02:03,5\nA,1:02:09,", "line 4.*none here"),
    ],
)
def test_what_is_doubtful_is_read_aloud(rows, message):
    with pytest.warns(CaloiWarning, match=message):
        read(DATED + rows)


def test_a_line_past_the_limit_is_refused():
    with pytest.raises(ReadError, match=r"line 3.*limit of 100,000"):
        read(f"{DATED}station,P\n" + "x" * (source.MAX_LINE_LENGTH + 1))


def test_the_stated_limits_pass_and_one_more_is_named():
    def table(lines_above, columns):
        unknown = "".join(f",x{number}" for number in range(columns - 3))
        return "title\n" * lines_above + f"date,station,P{unknown}\n1935-01-31,A,1:02:03"

    assert len(read(table(200, 500))[0].picks) == 1
    with pytest.raises(ReadError, match="201 lines above it, over the limit of 200"):
        read(table(201, 3))
    with pytest.raises(ReadError, match="501 columns, over the limit of 500"):
        read(table(0, 501))
