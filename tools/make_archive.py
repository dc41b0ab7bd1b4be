"""Write example_events/made_up_archive: twelve years of bulletins that no network ever printed.

python tools/make_archive.py
"""

import csv
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from obspy_caloi import load_model
from obspy_caloi.geodesy import destination, distance_azimuth

FOLDER = Path(__file__).resolve().parent.parent / "example_events" / "made_up_archive"
NAMES = "Alfa Bravo Delta Echo Golf Hotel India Kilo Lima Oscar Romeo Tango"
CENTRE, EVENTS, START, DAYS = (42.6, 12.9), 36, datetime(1950, 1, 1), 12 * 365
FAST, FAST_S, FAST_YEARS = "Delta", 25.0, range(1953, 1958)
MOVED, MOVED_DEG = "Lima", 1.0
ROCK_S, NOISE_S, S_FACTOR = 0.6, 0.4, 1.8


def write(name, header, rows):
    with open(FOLDER / name, "w", encoding="utf-8", newline="") as stream:
        csv.writer(stream, lineterminator="\n").writerows([header.split(), *rows])


def about_centre(rng, reach_deg):
    place = destination(*CENTRE, reach_deg * np.sqrt(rng.random()), rng.uniform(0, 360))
    return [round(float(degrees), 3) for degrees in place]


def main():
    rng, model = np.random.default_rng(1950), load_model("iasp91")
    places = {name: about_centre(rng, 2.0) for name in NAMES.split()}
    rock_s = {name: rng.normal(0, ROCK_S) for name in places}
    readings, truth = [], []
    for number, days in enumerate(np.sort(rng.uniform(0, DAYS, EVENTS)), 1):
        time = (START + timedelta(days=days)).replace(microsecond=0)
        epicentre, depth_km = about_centre(rng, 1.2), round(rng.uniform(5, 20), 1)
        label = f"{time.year}-{number:02}"
        truth.append([label, time.isoformat(), *epicentre, depth_km])
        for name, place in places.items():
            degrees, draw = distance_azimuth(*epicentre, *place)[0], rng.random()
            clock_s = FAST_S * (name == FAST and time.year in FAST_YEARS)
            for phase, factor, share in (("P", 1.0, 0.85), ("S", S_FACTOR, 0.3)):
                seconds = float(model.rays(phase, degrees, depth_km).time) + clock_s
                read = time + timedelta(
                    seconds=seconds + factor * rng.normal(rock_s[name], NOISE_S)
                )
                if draw < share:
                    readings.append([label, read.date(), name, phase, f"{read:%H:%M:%S.%f}"[:-5]])
    places[MOVED][0] = round(places[MOVED][0] + MOVED_DEG, 3)
    write("bulletin.csv", "event date station phase time", readings)
    write("stations.csv", "station latitude longitude", ([n, *p] for n, p in places.items()))
    write("truth.csv", "event origin_time origin_latitude origin_longitude origin_depth_km", truth)


if __name__ == "__main__":
    main()
