"""Whether the stated errors hold on random scenes, by kind of scene.

python benchmarks/honesty.py [--scenes 200] [--first 1000] [--most-events N] [--fewest-events N]

Seeds below 1000 were looked at while the methods were made. Each scene counts once, whatever its
size. A ratio is the geometric mean over scenes of relocate's median error over locate's.
"""

import argparse
import warnings
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from reference import error_km, inside_ellipse, semi_major_km
from scenes import draw, make

import obspy_caloi as caloi
from obspy_caloi.conventions import get_number
from obspy_caloi.events.findings import findings_of


class Score(NamedTuple):
    """Of one scene by one method: shares of its located events, and medians in km."""

    ellipse: float
    depth_interval: float
    across_km: float
    down_km: float
    axis_km: float
    interval_km: float
    located: float
    accused: float
    """The share of the stations' entries in the bulletins that have a likely finding."""


def score(outcomes, truth):
    rows, accused, entries = [], 0, 0
    for outcome in outcomes:
        if (origin := outcome.origin) is not None:
            *epicentre, depth_km = truth[outcome.label][:3]
            low, high = (get_number(origin, f"depth_{end}_km") for end in ("low", "high"))
            holds = inside_ellipse(origin, *epicentre), low <= depth_km <= high
            misses = error_km(origin, *epicentre), abs(origin.depth / 1000 - depth_km)
            rows.append((*holds, *misses, semi_major_km(origin), high - low))
            accused += len({finding.station for finding in findings_of(origin) if finding.likely})
            entries += origin.quality.associated_station_count
    if not rows:
        return Score(*[np.nan] * 6, 0.0, np.nan)
    table = np.array(rows)
    shares, medians = table[:, :2].mean(axis=0), np.median(table[:, 2:], axis=0)
    return Score(*shares, *medians, len(rows) / len(outcomes), accused / entries)


def located(scene):
    events, inventory, truth = make(scene)
    return score(caloi.reprocess(events, inventory, model=scene.model), truth)


def relocated(scene):
    """Also the share of the stations that the history accuses."""
    events, inventory, truth = make(scene)
    result = caloi.relocate(events, inventory, model=scene.model)
    accused = len({period.station for period in result.history.findings}) / scene.stations
    return score(result.outcomes, truth), accused


def summary(pairs):
    """The four shares held, in %, and the two ratios, from pairs of scores."""
    alone, together = (np.array(scores) for scores in zip(*pairs, strict=True))
    held = 100 * np.nanmean([alone[:, :2], together[:, :2]], axis=1).ravel()
    return *held, *np.exp(np.nanmean(np.log(together[:, 2:4] / alone[:, 2:4]), axis=0))


def main(arguments):
    by_kind, clean = defaultdict(list), []
    for seed in range(arguments.first, arguments.first + arguments.scenes):
        scene = draw(seed)
        if scene.events < arguments.fewest_events:
            continue
        scene = scene._replace(events=min(scene.events, arguments.most_events))
        alone = located(scene)
        together, accused = relocated(scene)
        if arguments.each:
            print(scene, *(np.round(s, 3).tolist() for s in (alone, together, accused)), flush=True)
        for kind in ("all", *scene.kinds):
            by_kind[kind].append((alone, together))
        if scene.delay_s and scene.layout == "scattered":
            by_kind["station delays, and events scattered"].append((alone, together))
        if scene.is_clean:
            clean.append((alone.accused, together.accused, accused))
    print("| kind | scenes | locate: ellipse | depth | relocate: ellipse | depth | across | down |")
    for kind, pairs in sorted(by_kind.items()):
        *held, across, down = summary(pairs)
        cells = " | ".join(f"{share:.0f}" for share in held)
        print(f"| {kind} | {len(pairs)} | {cells} | {across:.2f} | {down:.2f} |")
    shares = 100 * np.mean([[one.located for one in pair] for pair in by_kind["all"]], axis=0)
    print("Located: {:.1f} % by locate, {:.1f} % by relocate.".format(*shares))
    print(
        "Accused in {} clean archives: {:.2f} % of the entries by locate, {:.2f} % by relocate, "
        "and {:.2f} % of the stations in its history.".format(
            len(clean), *100 * np.nanmean(clean, axis=0)
        )
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", caloi.CaloiWarning)
    parser = argparse.ArgumentParser()
    for flag, default in (
        ("--scenes", 200),
        ("--first", 1000),
        ("--most-events", 500),
        ("--fewest-events", 0),
    ):
        parser.add_argument(flag, type=int, default=default)
    parser.add_argument("--each", action="store_true", help="print every scene")
    main(parser.parse_args())
