"""Write example_events/made_up_observatories: a month of lists that no observatory ever printed.

    python tools/make_observatories.py

Travel times are TauP's for iasp91, not the package's own. Amplitudes follow the Prague formula,
MS = log(A/T) + 1.66 log Δ + 3.3, with A in microns. The seed is fixed, so the files never change.
"""

from pathlib import Path

import numpy as np
from obspy import UTCDateTime
from obspy.geodetics import locations2degrees
from obspy.taup import TauPyModel

FOLDER = Path(__file__).resolve().parent.parent / "example_events" / "made_up_observatories"
MARK = "# Made up: neither these observatories nor these earthquakes existed."
OBSERVATORIES = {
    "Alfa": (47.2, 8.1),
    "Bravo": (41.6, 13.2),
    "Delta": (45.0, 21.3),
    "Echo": (38.4, 22.9),
    "Kilo": (40.9, -2.8),
    "Lima": (53.1, 11.4),
    "Tango": (36.1, 4.3),
}
# Origin time, latitude, longitude, MS. The second and third overlap at the stations.
EARTHQUAKES = (
    ("1934-03-04T05:12:40", 43.6, 17.4, 5.6),
    ("1934-03-11T14:02:05", 35.3, 26.4, 6.3),
    ("1934-03-11T14:05:50", 44.3, 11.0, 5.2),
    ("1934-03-19T23:57:30", 38.2, 15.3, 5.8),
    ("1934-03-27T09:31:15", 39.6, 40.2, 6.7),
)
DEPTH_KM = 15.0
FAST_CLOCK, FAST_FROM, FAST_S = "Delta", UTCDateTime("1934-03-15"), 60
LOCAL_TIME = "Lima"  # It prints Central European Time.
PRINTED = ("Alfa", "Bravo")  # as a page; the others as tables
SHOCKS_NEAR_EACH = 2
SURFACE_KM_S = 3.1
MONTH = UTCDateTime("1934-03-01")


def records(name, model, random):
    """Each record is a list of (phase, time, period in s, north and east amplitudes in µm)."""
    found = []
    for time, latitude, longitude, magnitude in EARTHQUAKES:
        degrees = locations2degrees(latitude, longitude, *OBSERVATORIES[name])
        start = UTCDateTime(time)
        start += FAST_S * (name == FAST_CLOCK and start > FAST_FROM)
        p, s = (model.get_travel_times(DEPTH_KM, degrees, [w, w.lower()])[0].time for w in "PS")
        period = round(7 + 0.35 * degrees)
        size = period * 10 ** (magnitude - 3.3 + random.normal(0, 0.15)) / degrees**1.66
        angle = random.uniform(0.5, 1.1)
        north, east = (
            f"{float(f'{size * part:.2g}'):g}" for part in (np.cos(angle), np.sin(angle))
        )
        maximum = start + degrees * 111.2 / SURFACE_KM_S + abs(random.normal(0, 15))
        found.append(
            [
                ("iP", start + p + random.normal(0, 1.0), "", "", ""),
                ("eS", start + s + random.normal(0, 2.0), "", "", ""),
                ("M", maximum, period, north, east),
            ]
        )
    for time in random.uniform(0, 30 * 86400, SHOCKS_NEAR_EACH):  # Nobody else read these.
        interval = random.uniform(4, 15)
        found.append(
            [("eP", MONTH + time, "", "", ""), ("eS", MONTH + time + interval, "", "", "")]
        )
    return sorted(found, key=lambda record: record[0][1])


def page(name, own):
    layout = "{:<6}{:<7}{:<8}{:<12}{:<9}{:<7}{}"
    lines = [f"Station: {name}", "March 1934", ""]
    lines.append(layout.format("No.", "Date", "Phase", "Time", "Period", "AN", "AE"))
    lines.append(layout.format("", "", "", "h  m  s", "s", "µ", "µ"))
    for number, record in enumerate(own, 1):
        day = record[0][1].day
        for place, (phase, time, *rest) in enumerate(record):
            hour = time.hour + 24 * (time.day - day)
            start = ("", "") if place else (number, day)
            lines.append(layout.format(*start, phase, f"{hour:02} {time.strftime('%M %S')}", *rest))
    return [line.rstrip() for line in lines]


def table(name, own):
    ahead_s = 3600 * (name == LOCAL_TIME)
    lines = [f"# station: {name}", *["# time_zone: +01:00"] * bool(ahead_s)]
    lines.append("date,phase,time,T,AN (µm),AE (µm)")
    for phase, time, *rest in (reading for record in own for reading in record):
        date, clock = (time + ahead_s).isoformat()[:19].split("T")
        lines.append(",".join(map(str, (date, phase, clock, *rest))))
    return lines


def write(name, lines):
    (FOLDER / name).write_text("\n".join([MARK, *lines, ""]), encoding="utf-8")


def main():
    (FOLDER / "lists").mkdir(parents=True, exist_ok=True)
    model, random = TauPyModel("iasp91"), np.random.default_rng(1934)
    for name in OBSERVATORIES:
        own = records(name, model, random)
        suffix, lines = ("txt", page(name, own)) if name in PRINTED else ("csv", table(name, own))
        write(f"lists/{name.lower()}.{suffix}", lines)
    places = [f"{name},{north},{east}" for name, (north, east) in OBSERVATORIES.items()]
    write("stations.csv", ["station,latitude,longitude", *places])
    header = "event,origin_time,origin_latitude,origin_longitude,origin_depth_km,magnitude"
    rows = [
        f"{number},{time},{north},{east},{DEPTH_KM:g},{size}"
        for number, (time, north, east, size) in enumerate(EARTHQUAKES, 1)
    ]
    write("truth.csv", [header, *rows])


if __name__ == "__main__":
    main()
