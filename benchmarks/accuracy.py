"""How near the locators come to known epicentres, and whether their ellipses are honest.

python benchmarks/accuracy.py [aged] [single] [wells] [tunisia] [synthetic] [papers] [tables]
"""

import sys
import warnings
from collections import defaultdict

import numpy as np
import obspy
from obspy.taup import TauPyModel
from reference import DATA, ROOT, error_km, inside_ellipse, rows, semi_major_km, true_foci
from synthetic import FAULTS, SCENES, bulletin

import obspy_caloi as caloi
from obspy_caloi.conventions import bulletin_origin, event_label, get_number, station_name
from obspy_caloi.traveltimes.tabulate import TAUP_NAMES

ARGENTINA_1957 = (-26.8590, -62.6888)
SPITAK_IASPEI = (41.0502, 44.2685)
PUERTO_RICO_ISC_GEM = (18.616, -67.384)


def corrections(event, origin):
    """The time corrections of each station's arrivals."""
    names = {str(pick.resource_id): station_name(pick) for pick in event.picks}
    found = defaultdict(list)
    for arrival in origin.arrivals:
        found[names[str(arrival.pick_id)]].append(arrival.time_correction or 0.0)
    return found


def score(event, stations, truth, method=None):
    """Error, whether the ellipse holds, its size, and whether the depth interval holds."""
    try:
        origin = caloi.locate(event, stations, method)
    except caloi.CaloiError:
        return np.inf, np.nan, np.nan, np.nan
    low, high = (get_number(origin, key) for key in ("depth_low_km", "depth_high_km"))
    near = error_km(origin, *truth[:2]), inside_ellipse(origin, *truth[:2])
    return *near, semi_major_km(origin), low <= truth[2] <= high


def aged_figures(name, every=1):
    """An unsolved event counts as infinitely wrong, and its minute errors as missed."""
    folder = DATA / "aged"
    stations, truth = caloi.load_stations(folder / "stations.csv"), true_foci(folder)
    faults = {(r["event"], r["station"]): r for r in rows(folder / "faults.csv")}
    scores, minutes, alarms = [], [], []
    for event in caloi.read_bulletin(folder / f"{name}.csv")[::every]:
        label = event_label(event)
        scores.append(score(event, stations, truth[label]))
        found = corrections(event, event.origins[0]) if event.origins else {}
        for station in {station_name(pick) for pick in event.picks}:
            fault = faults.get((label, station)) if name == "faulty" else None
            applied = np.array(found.get(station, [0.0]))
            if fault is None:
                alarms.append(np.abs(applied).max() > 8)
            elif fault["fault"] == "minute":
                minutes.append(np.abs(applied - float(fault["seconds"])).max() < 8)
    error, inside, major, depth = np.array(scores).T
    return {
        "median km": np.median(error),
        "90th percentile km": np.percentile(np.minimum(error, 2e4), 90),
        "over 100 km or unsolved %": 100 * np.mean(error > 100),
        "inside ellipse %": 100 * np.nanmean(inside),
        "median semi-major km": np.nanmedian(major),
        "inside depth interval %": 100 * np.nanmean(depth),
        "minutes found %": 100 * np.mean(minutes) if minutes else np.nan,
        "sound stations corrected over 8 s %": 100 * np.mean(alarms),
    }


def aged():
    for name in ("faulty", "sound"):
        print(f"aged/{name}.csv")
        for key, value in aged_figures(name).items():
            print(f"  {key}: {value:.1f}")


def single():
    event = caloi.read_bulletin(obspy.core.util.get_example_file("19670130012028.isf"))[0]
    origin = caloi.locate(event)
    print(f"Spitak: {error_km(origin, *SPITAK_IASPEI):.1f} km, ellipse {semi_major_km(origin):.1f}")
    event = caloi.read_bulletin(DATA / "forms" / "iss_1920-02-10.txt")[0]
    origin = caloi.locate(event)
    cheltenham = corrections(event, origin)["Cheltenham"][0]
    print(
        f"1920 page: {error_km(origin, *PUERTO_RICO_ISC_GEM):.1f} km, ellipse "
        f"{semi_major_km(origin):.1f}, Cheltenham {cheltenham:+.1f} s"
    )
    folder = ROOT / "example_events" / "argentina_1950"
    stations = caloi.load_stations(folder / "stations.csv")
    sound = caloi.locate(caloi.read_bulletin(folder / "bulletin.csv")[0], stations)
    event = caloi.read_bulletin(folder / "bulletin_as_printed.csv")[0]
    origin = caloi.locate(event, stations)
    print(
        f"Argentina: Miami {corrections(event, origin)['Miami'][0]:+.0f} s, and the epicentre "
        f"moves {error_km(origin, sound.latitude, sound.longitude):.1f} km"
    )


def wells_scores(method):
    folder = DATA / "wells"
    stations, truth = caloi.load_stations(folder / "stations.csv"), true_foci(folder)
    events = caloi.read_bulletin(folder / "bulletin.csv")
    return np.array([score(e, stations, truth[event_label(e)], method) for e in events])


def wells():
    model = DATA / "wells" / "model.csv"
    methods = caloi.Robust(model=model), caloi.CaloiPeronaci(model=model)
    for method in (*methods, caloi.RadicalAxis(k=8.2), caloi.JointVelocity()):
        error, inside = wells_scores(method).T[:2]
        held = f"{inside.sum():.0f} of {len(inside)}"
        print(f"Wells, {method.name}: median {np.median(error):.1f} km, {held} inside the ellipse")


def tunisia():
    catalog = caloi.read_bulletin(DATA / "isc" / "tunisia_1961_2018.isf")
    outcomes = caloi.reprocess(catalog, caloi.load_stations(DATA / "isc" / "isc_stalist"))
    table = []
    for outcome in outcomes:
        if (ours := outcome.origin) is not None:
            theirs = bulletin_origin(outcome.event)
            place, quality = (theirs.latitude, theirs.longitude), ours.quality
            about = f"{quality.used_station_count} stations, gap {quality.azimuthal_gap:.0f}"
            about += f", ellipse {semi_major_km(ours):.0f} km"
            about += ", second epicentre" * bool(get_number(ours, "second_latitude"))
            author = theirs.creation_info.author
            table.append(
                (error_km(ours, *place), inside_ellipse(ours, *place), author, outcome.label, about)
            )
    refused = sum(outcome.origin is None and bool(outcome.errors) for outcome in outcomes)
    few = len(outcomes) - len(table) - refused
    print(f"Tunisia: {len(table)} located, {refused} refused, {few} with too few readings")
    for name, wanted in (("the ISC's own origins", True), ("other agencies' origins", False)):
        error, inside = np.array([row[:2] for row in table if (row[2] == "ISC") == wanted]).T
        print(
            f"  {len(error)} against {name}: median {np.median(error):.1f} km, 90th percentile "
            f"{np.percentile(error, 90):.1f} km, {100 * inside.mean():.0f} % inside our ellipse"
        )
    for error, inside, author, label, about in sorted(table, reverse=True)[:12]:
        print(f"  {label} ({author}): {error:.0f} km, {'inside' if inside else 'outside'}; {about}")


def synthetic(count=40):
    print(f"Synthetic, {count} bulletins of 15 stations each: median km / % inside / refused")
    print(f"| scene | {' | '.join(FAULTS)} |")
    everything = []
    for row, (name, scene) in enumerate(SCENES.items()):
        cells = []
        for column, faults in enumerate(FAULTS.values()):
            generators = (np.random.default_rng([2, row, column, n]) for n in range(count))
            scores = np.array([score(*bulletin(rng, scene, faults)[:3]) for rng in generators])
            everything.append(scores)
            error, inside = scores.T[:2]
            cells.append(
                f"{np.median(error):.1f} / {100 * np.nanmean(inside):.0f} / {np.isinf(error).sum()}"
            )
        print(f"| {name} | {' | '.join(cells)} |")
    inside, depth = 100 * np.nanmean(np.concatenate(everything)[:, [1, 3]], axis=0)
    print(f"In all: {inside:.1f} % inside the ellipse, {depth:.1f} % inside the depth interval")


def papers():
    folder = ROOT / "example_events" / "argentina_1950"
    event = caloi.read_bulletin(folder / "bulletin.csv")[0]
    stations = caloi.load_stations(folder / "stations.csv")
    for model in (DATA / "jb" / "jb_P.csv", "jb"):
        origin = caloi.locate(event, stations, caloi.CaloiPeronaci(model=model))
        print(
            f"Argentina, {caloi.load_model(model).name}: {error_km(origin, *ARGENTINA_1957):.1f} "
            f"km from the paper, and {origin.depth / 1000 - 662.4:+.1f} km in depth"
        )


def table_errors(name, seed, depths):
    """Our times less TauP's for P, S and one other phase, at random points, many of them near."""
    rng, taup, errors = np.random.default_rng(seed), TauPyModel(name), []
    for depth in [*rng.uniform(0, 700, depths // 2), *rng.uniform(0, 50, depths // 2)]:
        for distance in [*rng.uniform(0, 180, 14), *rng.uniform(0, 25, 6), *rng.uniform(0, 2, 4)]:
            for phase in ("P", "S", rng.choice(list(TAUP_NAMES))):
                if (ray := first_ray(taup, phase, distance, depth)) is not None:
                    errors.append(
                        caloi.load_model(name).rays(phase, distance, depth).time - ray.time
                    )
    return np.array(errors)


def first_ray(taup, phase, distance, depth):
    rays = taup.get_travel_times(depth, distance, TAUP_NAMES[phase])
    return next((ray for ray in rays if ray.purist_distance <= 180), None)


def tables():
    for name in ("ak135", "iasp91", "jb", "prem"):
        errors = table_errors(name, seed=2, depths=40)
        print(
            f"{name}: {100 * np.mean(np.abs(errors) < 0.05):.1f} % of {len(errors)} within 0.05 s"
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", caloi.CaloiWarning)
    parts = {
        part.__name__: part for part in (aged, single, wells, tunisia, synthetic, papers, tables)
    }
    for wanted in sys.argv[1:] or parts:
        parts[wanted]()
