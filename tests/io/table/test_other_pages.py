"""Made-up pages in the habits of other volumes, agencies and observatories."""

import pytest
from typed_tables import read

from obspy_caloi.core.errors import CaloiWarning, ReadError
from obspy_caloi.events.extras import get_extra, station_name
from obspy_caloi.geodesy import KM_PER_DEGREE

pytestmark = pytest.mark.filterwarnings("error::obspy_caloi.CaloiWarning")
SIGNS = {"positive": " +", "negative": " -"}
LATE_SUMMARY = """\
1953                                   412

Aug. 2d. 9h. 20m. 0s.  Epicentre 38°·3N. 20°·8E.  Focus at Base of Superficial Layers.

              Δ     Az.     P.        O-C.    S.        O-C.     Supp.          L.
              °     °       m.  s.    s.      m.  s.    s.       m.  s.         m.
"""


def listed(event):
    """Each pick as station, phase, day, time and sign."""
    return [
        f"{station_name(p)} {p.phase_hint} {str(p.time)[5:19]}{SIGNS.get(p.polarity, '')}"
        for p in event.picks
    ]


def test_a_late_volume_of_the_summary():
    (event,) = read(
        LATE_SUMMARY
        + "Alpha         2·3   98      0 40k     + 3     —         —        —        —     —\n"
        + "Beta     z.   4·1   270     i 1 4a    + 2     —         —        i 1 18   P*    —\n"
        + "Gamma Cen. Obs. 5·1 229 1 17 + 3 2 14 + 5 — — —\n"
    )
    assert listed(event) == [
        "Alpha P 08-02T09:20:40 -",
        "Beta P 08-02T09:21:04 +",
        "Beta Pb 08-02T09:21:18",
        "Gamma Cen. Obs. P 08-02T09:21:17",
        "Gamma Cen. Obs. S 08-02T09:22:14",
    ]
    assert event.picks[1].waveform_id.channel_code == "Z"
    assert event.origins[0].depth == 33000
    assert not event.event_descriptions


def test_a_phase_in_the_place_of_a_residual_renames_the_time():
    (event,) = read(
        LATE_SUMMARY
        + "Alpha 99·0 330 17 50 ?PR1 — — — —\n"
        + "Beta 98·0 331 22 24 ?S (22 24) -93 — —\n"
        + "Gamma 5·0 81 e 1 30 Pg 2 20 ? — —\n"
    )
    assert sorted(listed(event)) == [
        "Alpha PP 08-02T09:37:50",
        "Beta S 08-02T09:42:24",
        "Gamma Pg 08-02T09:21:30",
        "Gamma S 08-02T09:22:20",
    ]


def test_a_residual_in_braces_is_not_that_of_s():
    with pytest.warns(CaloiWarning, match="line 7: braces"):
        (event,) = read(LATE_SUMMARY + "Alpha 139·6 100 i 19 30 [+ 6] e 29 22 {+ 8} — — —\n")
    assert [pick.phase_hint for pick in event.picks] == ["PKP", "SKKS"]


def test_a_day_keeps_the_month_that_a_row_above_has_named():
    events = read(
        "Observatorio del Monte\nMarzo de 1930\n\n"
        "Date      Phase    G.C.T.       Remarks\n"
        "Mar. 6    eP       08 26 10     Dilatation.\n"
        "     9    eL       09 10 00\n"
        "Apr. 2    iP       10 00 00     Compression doubtful\n"
        "  ,, 7    iP       11 00 00\n"
    )
    assert list(map(listed, events)) == [
        ["Monte P 03-06T08:26:10 -"],
        ["Monte L 03-09T09:10:00"],
        ["Monte P 04-02T10:00:00"],
        ["Monte P 04-07T11:00:00"],
    ]


def test_a_year_that_turns_without_a_title_is_named():
    with pytest.warns(CaloiWarning, match="line 4: the months go back"):
        read("Station: Alpha\n1955\nDec. 30  iP  01 10 12\nJan.  2  iP  05 00 00\n")


def test_a_record_that_passes_midnight_and_ends_hours_later():
    first, second = read(
        "Erdbebenwarte Alpha\nJanuar 1911\n\n"
        "Datum   Phase   Zeit (Greenwich)   T     Amplitude         Bemerkungen\n"
        "                h   m   s          s.    AN    AE    AZ\n"
        "                                         µ     µ     µ\n"
        "3./4.   iP      23  34  08\n"
        "        M           53,5           12          900\n"
        "        F       4\n"
        "7.      eL      2   25\n"
    )
    assert listed(first) == [
        "Alpha P 01-03T23:34:08",
        "Alpha M 01-03T23:53:30",
        "Alpha F 01-04T04:00:00",
    ]
    (amplitude,) = first.amplitudes
    assert amplitude.generic_amplitude == pytest.approx(900e-6)
    assert (amplitude.period, amplitude.waveform_id.channel_code) == (12, "E")
    assert listed(second) == ["Alpha L 01-07T02:25:00"]


def test_the_list_of_one_station_needs_no_header():
    events = read(
        "Station: Alpha\n1955\n"
        "Jan.  5   iP    01 10 12\n"
        "          iS       19 40\n"
        '  "   5   iPKP  18 08 31\n'
        "Feb.  1   eP    19 27 55\n"
    )
    assert list(map(listed, events)) == [
        ["Alpha P 01-05T01:10:12", "Alpha S 01-05T01:19:40"],
        ["Alpha PKP 01-05T18:08:31"],
        ["Alpha P 02-01T19:27:55"],
    ]


TITLE = "9 septembre 1954   36°17' N, 1°28' E   H = 01 04 37\n"


def test_distances_whose_unit_stands_once_or_that_follow_the_readings():
    (event,) = read(
        TITLE
        + "Alpha    150 km   iPg 01 05 03\n"
        + "Beta     290      iPn 01 05 19\n"
        + "Gamma    eP 01 07 46    Δ = 13°.1\n"
    )
    distances = [arrival.distance for arrival in event.origins[0].arrivals]
    assert distances == pytest.approx([150 / KM_PER_DEGREE, 290 / KM_PER_DEGREE, 13.1])


def test_numbers_with_no_unit_and_no_heading_are_kept_as_text():
    with pytest.warns(CaloiWarning, match="line 2: '3.87 359' has neither a unit nor a heading"):
        (event,) = read(TITLE + "ALP   3.87  359  iP   01 05 37  C\n")
    assert listed(event) == ["ALP P 09-09T01:05:37 +"]
    assert get_extra(event.picks[0], "numbers") == "3.87 359"


def test_two_stations_on_a_line_are_refused_line_by_line():
    with pytest.raises(ReadError, match=r"(?s)line 2: 'Alpha.*line 3: 'Gamma"):
        read(
            TITLE + "Alpha iP 01 05 03    Beta iP 01 05 19\nGamma eP 01 07 46    Eta iP 01 08 00\n"
        )


def test_notes_on_the_next_page_and_without_their_plus():
    page = LATE_SUMMARY.replace("Focus at", "\nEpicentre 38°N. 21°E. Depth 20km. Felt widely.\n#")
    (event,) = read(
        page + "Alpha 52·2 32 e 9 13 - 2 — — — — —\n\nFor Notes see next page.\n\n1953     413\n\n"
        "NOTES TO AUGUST 2d. 9h. 20m. 0s.\n\nAdditional readings :—\nAlpha eScS = 19m.2s.\n"
    )
    assert listed(event) == ["Alpha P 08-02T09:29:13", "Alpha ScS 08-02T09:39:02"]
    assert (event.origins[0].latitude, event.origins[0].depth) == (38.3, None)
    assert not event.event_descriptions


def test_two_shocks_in_one_table_are_not_taken_for_one():
    rows = "I Alpha 1·8 323 0 28 + 2 — — — —\nII 1·8 323 0 27 + 1 — — — —\n"
    with pytest.raises(ReadError, match=r"(?s)line 7.*several shocks.*line 8"):
        read(LATE_SUMMARY + rows)


def test_a_year_that_only_the_first_row_gives():
    events = read(
        "Station: Alpha\nDate          Phase   Time\n"
        "1950 Aug. 3   iP      22 29 52\n"
        "         14   iP      23 03 58\n"
    )
    assert [str(event.picks[0].time.date) for event in events] == ["1950-08-03", "1950-08-14"]


@pytest.mark.parametrize(
    "table",
    [
        "Station,Phase,Time,Phase,Time\nAlpha,iPg,13:39:39,iSg,13:39:46\n",
        "Station   Phase   Time       Phase   Time\nAlpha     iPg     13 39 39   iSg     39 46\n",
        ";Pg;;;Sg;;\nStation;h;m;s;h;m;s\nAlpha;13;39;39;13;39;46\n",
        'Alpha   iPg   13 39 39   Z\n  "     iSg   13 39 46\n',
    ],
    ids=["pairs", "pairs lined up", "the station in the lower row", "a component and a ditto mark"],
)
def test_other_ways_to_set_two_readings(table):
    (event,) = read("# date: 1935-01-31\n" + table)
    assert listed(event) == ["Alpha Pg 01-31T13:39:39", "Alpha Sg 01-31T13:39:46"]


def test_a_time_without_its_phase_in_such_pairs_is_refused():
    table = "Station,Phase,Time,Phase,Time\nAlpha,iPg,13:39:39,,\nBeta,iPg,13:39:41,,13:39:49\n"
    with pytest.raises(ReadError, match="line 4"):
        read("# date: 1935-01-31\n" + table)
