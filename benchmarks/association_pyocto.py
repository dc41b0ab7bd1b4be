"""PyOcto's half of `association.py pyocto`. It needs pyocto and pyrocko, and not this package.

In: a folder with stations.csv and model.csv, and readings as JSON on standard input.
Out: for each set-up its name, its groups of readings and its CPU seconds, as a line of JSON.
"""

import json
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import pyocto

# Tolerance in seconds, and the least number of picks. Most of these events have no S.
SET_UPS = ((1.0, 6), (2.0, 6), (2.0, 10), (3.0, 8))


def main(folder):
    picks = pd.DataFrame(json.load(sys.stdin), columns=["station", "phase", "time"])
    stations = pd.read_csv(folder / "stations.csv")
    stations = stations.rename(columns={"station": "id", "elevation_m": "elevation"})
    stations = stations[stations["id"].isin(picks["station"])].reset_index(drop=True)
    layers = pd.read_csv(folder / "model.csv").rename(columns={"depth_km": "depth"})
    # PyOcto interpolates between depths, so each layer is given by its top and its bottom.
    bottoms = layers.assign(depth=[*(layers["depth"][1:] - 0.01), 60.0])
    layers = pd.concat([layers, bottoms]).sort_values("depth").reset_index(drop=True)
    results = []
    with tempfile.TemporaryDirectory() as scratch:
        table = Path(scratch) / "model"
        pyocto.VelocityModel1D.create_model(layers, 0.5, 700.0, 50.0, table)
        for tolerance, least in SET_UPS:
            associator = pyocto.OctoAssociator.from_area(
                lat=(36.0, 38.5),
                lon=(-123.0, -120.5),
                zlim=(0.0, 30.0),
                velocity_model=pyocto.VelocityModel1D(table, tolerance),
                time_before=120.0,
                pick_match_tolerance=tolerance,
                n_picks=least,
                n_p_picks=least,
                n_s_picks=0,
                n_p_and_s_picks=0,
                min_pick_fraction=0.0,
                n_threads=1,
            )
            start = time.process_time()
            _, assigned = associator.associate(picks, associator.transform_stations(stations))
            groups = [group.tolist() for _, group in assigned.groupby("event_idx")["pick_idx"]]
            results.append((f"{tolerance:g} s, {least} picks", groups, time.process_time() - start))
    print(json.dumps(results))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
