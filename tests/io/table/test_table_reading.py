import io
import re
import warnings

import pytest
from obspy import UTCDateTime
from typed_tables import DATED, read, readings

from obspy_caloi import conventions
from obspy_caloi.core.errors import CaloiWarning, ReadError
from obspy_caloi.io import iter_events, load_stations, read_bulletin
from obspy_caloi.stations import place_picks

pytestmark = pytest.mark.filterwarnings("error::obspy_caloi.CaloiWarning")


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
    "text",
    [
        "Datum;Station;Phase;Zeit\n31.01.1935;Basel;Pg;13:39:50,5",
        "date,station,tPg\n1935-01-31,Basel,13:39:50.5",
        "Fecha|Estación|Fase|Hora\n1935-01-31|Basel|Pg|13:39:50.5",
        "| date | station | Pg |\n|---|---|---|\n| 1935-01-31 | Basel | 13:39:50.5 |",
        "Date,Station,Phase,Heure (TU)\r1935-01-31,Basel,Pg,13:39:50.5\r",
        "year,month,day,sta,phase,h,m,s\n1935,1,31,Basel,Pg,13,39,50.5",
        "date;station;phase;hh;mm;ss\n1935-01-31;Basel;Pg;13;39;50,5",
        DATED + "station;distance_km;Pg;L\n\n;km;h. m. s.;m.\nBasel;110;13 39 50,5;",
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
    kept = {key: item["value"] for key, item in first.extra.items() if item["value"]}
    assert kept == {
        "station_name": "St. Louis",
        "phase_as_written": "+iP*",
        "clock_correction": "-60.0",
        "remarks": "faint",
        "column_items": "2",
        "source_line": "3",
        "source_text": "3. St. Louis . . .,+iP*,1:02:03,-60,faint,2",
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


def test_the_pages_in_the_manual_read(examples):
    manual = (examples.parent / "docs" / "tables.md").read_text("utf-8")
    page, stations = re.findall(r"```text.*?\n(.*?)```", manual, re.DOTALL)
    clean = read_bulletin(examples / "lake_constance_1935" / "bulletin.csv")
    assert readings(read(page)) == readings(clean)[:8]
    assert len(place_picks(read(page)[0], load_stations(io.StringIO(stations))).sites) == 8
