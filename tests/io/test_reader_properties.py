import csv
import io
import random
from pathlib import Path

import pytest
from obspy import UTCDateTime
from obspy.core.util import get_example_file
from obspy.io.quakeml.core import _validate
from typed_tables import CASES

from obspy_caloi import conventions
from obspy_caloi.core.errors import ReadError
from obspy_caloi.io import (
    event_xml,
    load_stations,
    read_bulletin,
    read_stations,
    write_quakeml,
    write_table,
)
from obspy_caloi.stations import place_picks

pytestmark = pytest.mark.filterwarnings("ignore::obspy_caloi.CaloiWarning")
NAMES = [
    "Zürich",
    "Port au Prince",
    'La "Paz", Bolivia',
    "Москва",
    "034A",
    "=A1",
    "'s Hertogen",
    "NULL",
]
PRINTED = """Earthquake of 1935
# date: 31.I.1935
# time_zone: +01:00
# origin_time: 14h39m30s
# origin_latitude: 47°·7 N
# origin_longitude: 9° 5' E
station            Pg             Sg          S-P   polarity  distance_km  azimuth
1. Ravensburg . .  i 14h39m39s,0  39m44s,4          +         42           76
2. Zürich          39,6           —           6,4   D         52           226
"""
STATIONS = (
    "Station;Lat;Lon;Elev;Start\nBasel;47° 32',4 N;7 34 55 E;309;1905\nChur;46,85;9,54;630;1.I.1927"
)
REGISTRY = (
    "AAA, AAA, 43.27, 76.94, 800.0\nAAB, TLG, 43.23, 77.22, 0\nAAE, AAE, 9.02, 38.76, 2442.0\n"
)


def random_row(rng, start, station):
    row = {"station": station, "date": start.date, "polarity": rng.choice("CD  ").strip()}
    row |= {"network": rng.choice(["", "NA"]), "remark": rng.choice(["", "-x", 'a, "b"', "#3"])}
    row |= {"distance_deg": rng.uniform(0, 180), "azimuth": rng.uniform(0, 360)}
    kind = rng.random()
    if kind < 0.2:
        return row | {"S-P": round(rng.uniform(1, 500), 2)}
    row |= {"phase": rng.choice(["P", "iP*", "eS", "PR1", "pP", "P′", "L", "what", "e"])}
    if kind < 0.8:
        row |= {"time": str(start + round(rng.uniform(0, 1500), 3))}
        row |= {"clock_correction": rng.choice(["", -60, 1.5]), "uncertainty": rng.choice(["", 2])}
    return row


def random_table(rng):
    rows = []
    for number in range(rng.randint(1, 4)):
        start = UTCDateTime(rng.randint(1600, 2030), 12, 31, rng.choice([0, 12, 23]), 50)
        once = {"event": f"{rng.choice(['', '-', 'Città ', '#'])}{number}"}
        once["event"] = once["event"].replace("#", "'#")
        if rng.random() < 0.7:
            once |= {
                "origin_latitude": rng.uniform(-90, 90),
                "origin_longitude": rng.uniform(-180, 180),
            }
        once |= {"origin_time": rng.choice(["", str(start)]), "magnitude": rng.choice(["", 6.5])}
        rows += [
            once | random_row(rng, start, name) for name in rng.sample(NAMES, rng.randint(1, 8))
        ]
    text = io.StringIO()
    writer = csv.DictWriter(text, sorted({key for row in rows for key in row} | {"time"}))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def as_quakeml(catalog):
    output = io.BytesIO()
    write_quakeml(output, map(event_xml, catalog))
    return io.BytesIO(output.getvalue())


def extras(catalog):
    return [
        {
            key: conventions.get_extra(item, key)
            for key in vars(item).get("extra", ())
            if not key.startswith("source_")
        }
        for event in catalog
        for item in (event, *event.origins, *event.picks)
    ]


@pytest.mark.parametrize("seed", range(40))
def test_written_tables_and_quakeml_read_back_the_same(seed):
    catalog = read_bulletin(io.StringIO(random_table(random.Random(seed))))
    table = io.BytesIO()
    write_table(catalog, table)
    for written in (io.BytesIO(table.getvalue()), as_quakeml(catalog)):
        back = read_bulletin(written)
        assert back == catalog
        assert extras(back) == extras(catalog)


def damage(rng, content):
    pieces = [bytes([byte]) for byte in b'\0\xff\n\r\t ",;:.-+#09e()/'] + [
        b"9" * 30,
        b"1e999",
        b"nan",
    ]
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(content) + 1)
        end = start + rng.choice([0, 0, 1, 1, 1, 3, 20, 20, 10**6])
        elsewhere = rng.randrange(len(content) + 1)
        piece = rng.choice([b"", content[elsewhere : elsewhere + 12], *rng.sample(pieces, 3)])
        content = content[:start] + piece + content[end:]
    return content


def samples():
    spitak = Path(get_example_file("19670130012028.isf")).read_bytes()
    return {
        "printed": PRINTED.encode(),
        "utf-16": PRINTED.encode("utf-16"),
        "table": random_table(random.Random(5)).encode(),
        "summary": (CASES / "pages" / "summary_page.txt").read_bytes(),
        "list": (CASES / "pages" / "agency_list.txt").read_bytes(),
        "month": (CASES / "pages" / "station_month.txt").read_bytes(),
        "isf": b"\n".join(spitak.splitlines()[:42]),
    }


@pytest.mark.parametrize("name", ["printed", "utf-16", "table", "summary", "list", "month", "isf"])
def test_a_damaged_bulletin_gives_valid_quakeml_or_our_error(name, rounds=150):
    rng, content, results = random.Random(name), samples()[name], 0
    for _ in range(rounds):
        try:
            damaged = io.BytesIO(damage(rng, content))
            catalog = read_bulletin(damaged, format="CALOI_ISF" if name == "isf" else "CALOI")
        except ReadError as error:
            assert str(error).startswith("the stream")
            continue
        results += 1
        assert _validate(as_quakeml(catalog))
        for event in catalog:
            place_picks(event, None)
    assert results


@pytest.mark.parametrize("text", [STATIONS, REGISTRY])
def test_a_damaged_station_list_gives_places_or_our_error(text, rounds=100):
    rng, results = random.Random(text), 0
    for _ in range(rounds):
        damaged = damage(rng, text.encode())
        try:
            entries = load_stations(io.BytesIO(damaged)).entries
        except ReadError:
            continue
        results += 1
        assert all(abs(e.latitude) <= 90 and abs(e.longitude) <= 180 for e in entries)
        read_stations(io.BytesIO(damaged)).write(io.BytesIO(), format="STATIONXML", validate=True)
    assert 0 < results < rounds
