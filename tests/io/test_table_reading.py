import datetime
import io
import re
import warnings
import zipfile

import openpyxl
import pytest
from obspy import UTCDateTime

from obspy_caloi import conventions
from obspy_caloi.errors import CaloiWarning, ReadError
from obspy_caloi.io import iter_events, load_stations, read_bulletin, source, workbook
from obspy_caloi.stations import place_picks

pytestmark = pytest.mark.filterwarnings("error::obspy_caloi.errors.CaloiWarning")
DATED = "# date: 1935-01-31\n"


def read(text, **options):
    return read_bulletin(io.BytesIO(text.encode()), **options)


def readings(catalog):
    return [(p.waveform_id.station_code, p.phase_hint, p.time) for e in catalog for p in e.picks]


def clock_times(text, **options):
    """The day of the month and the time of each pick."""
    return [str(time)[8:21] for _, _, time in readings(read(text, **options))]


def test_every_form_gives_the_clean_result(data):
    warnings.filterwarnings("ignore", ".*Windows-1252")
    forms = data / "forms"
    clean = read_bulletin(forms / "bulletin.csv")
    places = place_picks(clean[0], load_stations(forms / "stations.csv")).sites
    bulletins, lists = (sorted(forms.glob(f"same/{k}_*")) for k in ("bulletin", "stations"))
    assert (len(bulletins), len(lists), len(places)) == (7, 2, 14)
    for path in bulletins:
        assert readings(read_bulletin(path)) == readings(clean), path
    for path in lists:
        placed = place_picks(clean[0], load_stations(path))
        assert not placed.notes
        for pick_id, site in places.items():
            assert placed.sites[pick_id].latitude == pytest.approx(site.latitude, abs=2e-5)
            assert placed.sites[pick_id].longitude == pytest.approx(site.longitude, abs=2e-5)


@pytest.mark.parametrize(
    ("name", "message", "options", "date"),
    [
        ("bulletin_bad_time_on_line_6", "line 6: time '13:3x:40.1'.*write it as", None, None),
        ("bulletin_day_or_month", "line 2.*--date-order", {"date_order": "mdy"}, "1935-02-03"),
        ("bulletin_two_digit_year", "line 2.*--century", {"century": 1900}, "1935-01-31"),
        ("stations_latitude_on_line_3", "line 3: latitude '147.3686'.*correct it", None, None),
    ],
)
def test_refused_forms(data, name, message, options, date):
    path = data / "forms" / "refused" / f"{name}.csv"
    with pytest.raises(ReadError, match=f"{name}.csv, {message}"):
        (read_bulletin if name.startswith("bulletin") else load_stations)(path)
    if options:
        assert str(read_bulletin(path, **options)[0].picks[0].time.date) == date


def test_page_of_the_summary_needs_no_station_list(data):
    (event,) = read_bulletin(data / "forms" / "iss_1920-02-10.txt")
    origin, pick = event.preferred_origin(), event.picks[1]
    assert (origin.latitude, origin.longitude, origin.creation_info.author) == (19, -68, "ISS")
    assert (pick.time, pick.onset) == (UTCDateTime("1920-02-10T22:07:44"), "impulsive")
    sites = place_picks(event, None).sites
    assert (len(sites), len({site.key for site in sites.values()})) == (31, 12)


def test_angles_without_times(data):
    catalog = read_bulletin(data / "northridge" / "bulletin.csv")
    arrival = catalog[0].preferred_origin().arrivals[0]
    assert (len(catalog), len(readings(catalog))) == (24, 1039)
    assert (arrival.takeoff_angle, arrival.takeoff_angle_errors.uncertainty) == (121, 10)
    assert arrival.distance == pytest.approx(25.8 / 111.195, rel=1e-5)
    assert conventions.get_number(arrival, "azimuth_uncertainty") == 1
    assert conventions.nominal_time(arrival.pick_id.get_referred_object()) == conventions.NO_TIME


def test_examples_with_intervals_and_timeless_polarities(examples):
    p, s = read_bulletin(examples / "radicofani_1940" / "bulletin.csv")[0].picks[4:6]
    assert (p.phase_hint, s.phase_hint, s.time - p.time) == ("P", "S", 17.3)
    assert {conventions.nominal_time(p), conventions.nominal_time(s)} == {conventions.INTERVAL}
    picks = read_bulletin(examples / "argentina_1950" / "bulletin.csv")[0].picks
    assert sum(pick.polarity is not None for pick in picks) == 52
    assert sum(not conventions.nominal_time(pick) for pick in picks) == 23


@pytest.mark.parametrize(
    "date",
    [
        "1935-01-31",
        "1935/1/31",
        "19350131",
        "31.1.1935",
        "1/31/1935",
        "31.I.1935",
        "1935 I 31",
        "31 gennaio 1935",
        "31. Jänner 1935",
        "January 31st, 1935",
        "31 de enero de 1935",
        "31-janv.-1935",
        "Thu 31 Jan 1935",
        "1935-01-31 00:00:00",
    ],
)
def test_dates(date):
    catalog = read(f"date;station;P\n{date};A;13:39:39")
    assert catalog[0].picks[0].time == UTCDateTime("1935-01-31T13:39:39")


def test_a_later_date_settles_the_order_of_an_earlier_one():
    text = "event,date,station,P\na,02/03/1935,A,1:02:03\nb,{},A,1:02:03\n"
    assert read(text.format("31/03/1935"))[0].picks[0].time.month == 3
    assert read(text.format("03/31/1935"))[0].picks[0].time.month == 2


@pytest.mark.parametrize(
    "cell",
    [
        "13:39:39.5",
        "13 39 39,5",
        "13h39m39s,5",
        "13h 39m 39.5s",
        "13ʰ39ᵐ39ˢ·5",
        "13.39.39,5",
        "133939.5",
        "13:38:99.5",
        "+i 13 39 39.5",
        "e(13 39 39.5)",
        "1:39:39.5 PM",
        "1935-01-31T14:39:39.5+01:00",
        "31/01/1935 13:39:39.5",
        "1935-01-31 13:39:39.5 UTC",
        "13h39'39\",5",
    ],
)
def test_times(cell):
    assert clock_times(f"{DATED}station\tP\nA\t{cell}") == ["31T13:39:39.5"]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("A,23:59:50,00:00:10", ["31T23:59:50.0", "01T00:00:10.0"]),
        ("A,00:00:10,\nB,23:59:50,", ["01T00:00:10.0", "31T23:59:50.0"]),
        ("A,23:59:50,24:00:10", ["31T23:59:50.0", "01T00:00:10.0"]),
        ("A,13:59:50,00 10.5\nB,59 55,", ["31T13:59:50.0", "31T14:00:10.5", "31T13:59:55.0"]),
        ("A,13:59:50,\nB,00 10,", ["31T13:59:50.0", "31T14:00:10.0"]),
        ("A,13 39 61.0,\nB,62.0,", ["31T13:40:01.0", "31T13:40:02.0"]),
        ("A,13:39,\nB,13:40.5,", ["31T13:39:00.0", "31T13:40:30.0"]),
        ("A,13:12:50,13 04.5", ["31T13:12:50.0", "31T13:13:04.5"]),
        ("A,13:39:39,—\nB,13:40,...", ["31T13:39:39.0", "31T13:40:00.0"]),
    ],
)
def test_hours_minutes_and_days_that_are_left_out(rows, expected):
    assert clock_times(f"{DATED}station,P,S\n{rows}") == expected


def test_each_reading_may_have_its_own_date_at_midnight():
    text = "date,station,P,origin_time\n1935-02-01,A,00:00:10,23:59:30\n1935-01-31,B,23:59:50,\n"
    assert clock_times(text + ",C,00:00:20,") == ["01T00:00:10.0", "31T23:59:50.0", "01T00:00:20.0"]
    assert conventions.get_extra(read(text)[0], "origin_time").startswith("1935-01-31T23:59:30")


def test_time_to_the_minute_has_an_uncertainty_to_match():
    picks = read(f"{DATED}station,P,uncertainty\nA,13:39,\nB,13h40m,10\nC,13:39:39,")[0].picks
    assert [pick.time_errors.uncertainty for pick in picks] == [30, 10, None]


def test_two_bare_numbers_that_fit_both_ways_need_the_option():
    text = f"{DATED}station,P\nA,13:12:50\nB,13 14"
    with pytest.raises(ReadError, match=r"line 4.*--short-times"):
        read(text)
    assert clock_times(text, short_times="ms")[1] == "31T13:13:14.0"
    assert clock_times(text, short_times="hm")[1] == "31T13:14:00.0"


@pytest.mark.parametrize(
    ("zone", "expected"),
    [
        ("+01:00", "30T23:30"),
        ("UTC-3", "31T03:30"),
        ("MEZ", "30T23:30"),
        ("LMT 12° 30' E", "30T23:40"),
    ],
)
def test_time_zones(zone, expected):
    text = f"{DATED}station,P\nA,00:30:00"
    assert clock_times(f"# time_zone: {zone}\n{text}") == [expected + ":00.0"]
    assert clock_times(text, time_zone=zone) == [expected + ":00.0"]


@pytest.mark.parametrize(
    "text",
    [
        "Datum;Station;Phase;Zeit\n31.01.1935;Basel;Pg;13:39:50,5",
        "date,station,tPg\n1935-01-31,Basel,13:39:50.5",
        "Fecha|Estación|Fase|Hora\n1935-01-31|Basel|Pg|13:39:50.5",
        "| date | station | Pg |\n|---|---|---|\n| 1935-01-31 | Basel | 13:39:50.5 |",
        "Date,Station,Phase,Heure (TU)\r1935-01-31,Basel,Pg,13:39:50.5\r",
        "year,month,day,sta,phase,h,m,s\n1935,1,31,Basel,Pg,13,39,50.5",
        "Data,Stazione,Fase,Ora,Min,Sec\n1935-01-31,Basel,Pg,13,39,50.5",
        '"# date: January 31, 1935",\nstation,Pg\n,h m s\n"Basel","13:39:50,5"',
        "Station readings of a time past\n\n# date: 1935-01-31\nstation Pg\nBasel 13:39:50.5",
        DATED + "station     Pn           Pg\n-------  ------\nBasel                    13 39 50.5",
        DATED + 'station,Pg,note\nBasel,13:39:50.5,"two\nlines"\nstation,Pg,note\n# the end',
    ],
)
def test_layouts_and_headings(text):
    assert readings(read(text)) == [("BASEL", "Pg", UTCDateTime("1935-01-31T13:39:50.5"))]


def test_padded_seconds_stay_in_their_aligned_column():
    text = f"{DATED}station  Pg           Sg\nBasel    13 40  4.1\nChur                  13 40  9.0"
    assert [(code, phase, time.second) for code, phase, time in readings(read(text))] == [
        ("BASEL", "Pg", 4),
        ("CHUR", "Sg", 9),
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_encodings(encoding):
    content = f"{DATED}station,P\nZürich,13:39:39".encode(encoding)
    assert conventions.station_name(read_bulletin(io.BytesIO(content))[0].picks[0]) == "Zürich"


def test_a_code_page_is_assumed_aloud_and_can_be_named():
    content = f"{DATED}station,P\nŁódź,13:39:39".encode("cp1250")
    with pytest.warns(CaloiWarning, match=r"line 3.*Windows-1252.*--encoding"):
        read_bulletin(io.BytesIO(content))
    for catalog in (
        read_bulletin(io.BytesIO(content), encoding="cp1250"),
        read_bulletin(io.BytesIO(b"# encoding: cp1250\n" + content)),
    ):
        assert conventions.station_name(catalog[0].picks[0]) == "Łódź"


def test_what_was_written_is_kept():
    text = "station,phase,time,clock_correction,Remarks,items\n"
    text += "3. St. Louis . . .,+iP*,1:02:03,-60,faint,2\n"
    first, second = read(DATED + text + '",M,1:20:00,",,')[0].picks
    kept = {key: item["value"] for key, item in first.extra.items()}
    assert kept == {
        "station_name": "St. Louis",
        "phase_as_written": "+iP*",
        "clock_correction": "-60.0",
        "remarks": "faint",
        "column_items": "2",
    }
    assert (first.phase_hint, first.onset, first.polarity) == ("Pb", "impulsive", "positive")
    assert (first.time.minute, second.time.minute, second.phase_hint) == (1, 19, "M")


def test_polarity_of_a_wide_row_belongs_to_its_p():
    picks = read(f"{DATED}station,S,P,polarity\nA,1:02:09,1:02:03,C\nB,1:02:11,,D")[0].picks
    found = [(p.phase_hint, p.polarity, conventions.nominal_time(p)) for p in picks]
    assert found == [
        ("S", None, None),
        ("P", "positive", None),
        ("P", "negative", conventions.NO_TIME),
        ("S", None, None),
    ]


def test_an_interval_beside_a_clock_time_gives_a_real_s():
    catalog = read(f"{DATED}station,Pg,S-P\nA,13:39:39,5.4")
    assert readings(catalog)[1] == ("A", "Sg", UTCDateTime("1935-01-31T13:39:44.4"))
    assert not any(map(conventions.nominal_time, catalog[0].picks))


def test_interleaved_events_keep_their_order_and_their_rows():
    rows = "b,A,1:00:01\na b,A,2:00:01\nb,B,1:00:02\nc,A,3:00:01\na b,B,2:00:02"
    catalog = read(f"{DATED}event,station,P\n{rows}")
    assert [(conventions.event_label(e), len(e.picks)) for e in catalog] == [
        ("b", 2),
        ("a b", 2),
        ("c", 1),
    ]


def test_an_event_is_delivered_before_later_rows_are_built():
    events = iter_events(io.StringIO(f"{DATED}event,station,P\na,A,1:00:01\nb,A,bad"))
    assert conventions.event_label(next(events)) == "a"
    with pytest.raises(ReadError, match="line 4"):
        next(events)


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


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Letture")
    sheet.append(["Lago di Costanza"])
    sheet.append([])
    sheet.append(["Data", "Stazione", "Pg", "Sg"])
    first = datetime.time(13, 39, 39, 600000)
    sheet.append([datetime.date(1935, 1, 31), "Zürich", first, datetime.time(0, 39, 46)])
    sheet.append([None, "Basel", 50.5, datetime.time(13, 40)])
    sheet["D4"].number_format, sheet["D5"].number_format = "mm:ss.0", "h:mm"
    return book


def test_workbook_with_date_and_time_cells(book, tmp_path):
    book.save(tmp_path / "b.xlsx")
    picks = read_bulletin(tmp_path / "b.xlsx")[0].picks
    start = UTCDateTime("1935-01-31T13:39:00")
    assert [pick.time - start for pick in picks] == [39.6, 46, 50.5, 60]
    assert picks[3].time_errors.uncertainty == 30


def test_workbook_with_two_tables_needs_the_sheet(book, tmp_path):
    book.copy_worksheet(book["Letture"])
    book.save(tmp_path / "b.xlsx")
    with pytest.raises(ReadError, match="--sheet 'Letture'"):
        read_bulletin(tmp_path / "b.xlsx")
    assert len(read_bulletin(tmp_path / "b.xlsx", sheet="Letture")[0].picks) == 4


def test_formula_without_a_saved_value_is_refused(book, tmp_path):
    book["Letture"]["C5"] = "=50+0.5"
    book.save(tmp_path / "b.xlsx")
    with pytest.raises(ReadError, match=r"line 5.*formula"):
        read_bulletin(tmp_path / "b.xlsx")


def test_damaged_and_oversized_workbooks_are_refused(book, tmp_path, monkeypatch):
    book.save(tmp_path / "b.xlsx")
    with zipfile.ZipFile(tmp_path / "b.xlsx") as whole:
        for damaged in whole.namelist():
            with zipfile.ZipFile(tmp_path / "c.xlsx", "w") as copy:
                for name in whole.namelist():
                    copy.writestr(name, whole.read(name)[: -30 if name == damaged else None])
            try:
                assert len(read_bulletin(tmp_path / "c.xlsx")[0].picks) == 4
            except ReadError as error:
                assert "damaged workbook" in str(error)
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(ReadError, match="limit"):
        read_bulletin(tmp_path / "b.xlsx")


def test_the_pages_in_the_manual_read(examples):
    manual = (examples.parent / "docs" / "formats.md").read_text("utf-8")
    page, stations, summary = re.findall(r"```text.*?\n(.*?)```", manual, re.DOTALL)
    clean = read_bulletin(examples / "lake_constance_1935" / "bulletin.csv")
    assert readings(read(page)) == readings(clean)[:8]
    assert len(place_picks(read(page)[0], load_stations(io.StringIO(stations))).sites) == 8
    assert len(place_picks(read(summary)[0], None).sites) == 5
