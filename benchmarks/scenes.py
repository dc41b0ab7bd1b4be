"""Random networks and archives that nobody chose. The tests use this too.

A seed draws a `Scene`, and `make` gives its bulletins. Their travel times are those of
`layered_earth`; only the correction for ellipticity is the package's. `add_directions` and
`felt_reports` add the other kinds of observation, with random numbers of their own.
"""

from typing import NamedTuple

import numpy as np
from layered_earth import AK135_CRUST, LayeredEarth
from obspy import UTCDateTime
from obspy.core.event import Catalog, Event, Pick, WaveformStreamID
from obspy.core.inventory import Inventory, Network, Station

from obspy_caloi.geodesy import KM_PER_DEGREE, destination, distance_azimuth, geocentric_latitude
from obspy_caloi.traveltimes.ellipticity import ellipticity_correction

WIDTHS_KM = {
    "1 to 10 km": (1, 10),
    "10 to 200 km": (10, 200),
    "200 to 3,000 km": (200, 3000),
    "3,000 km to the whole Earth": (3000, 40_000),
}
LOCAL_CRUST = ((0.0, 4.6, 2.65), (2.0, 5.6, 3.25), (8.0, 6.1, 3.52), (22.0, 6.7, 3.85))
LOCAL_MODEL = "layers:" + ",".join(
    "/".join(map(str, layer)) for layer in (*LOCAL_CRUST, (35.0, 8.04, 4.48))
)
_FARTHEST_DEG = {"P": 97, "S": 80}
_YEAR_S = 365.25 * 86400


class Scene(NamedTuple):
    seed: int
    size: str
    width_km: float
    one_sided: bool
    stations: int
    with_s: bool
    depth_km: float
    crust_factors: tuple
    """On the true Vp and Vs, against the model that the locator is given."""
    model: str
    noise_s: float
    delay_s: float
    """The deviation of the stations' delays."""
    clocks: str
    outlier_share: float
    events: int
    layout: str

    @property
    def is_clean(self):
        return self.clocks == "right" and not self.outlier_share

    @property
    def kinds(self):
        """The rows of a report in which it counts."""

        def among(count, few, many, what):
            size = "up to" if count <= few else "over" if count > many else f"{few + 1} to"
            return f"{size} {few if count <= few else many} {what}"

        return (
            f"network {self.size}",
            "network one-sided" if self.one_sided else "network surrounding",
            among(self.stations, 7, 20, "stations"),
            "waves P and S" if self.with_s else "waves P alone",
            "depth below the crust" if self.depth_km > 35 else "depth in the crust",
            "crust right" if self.crust_factors == (1, 1) else "crust up to 5 % off",
            "station delays" if self.delay_s else "station delays none",
            f"clocks {self.clocks}",
            "outliers" if self.outlier_share else "outliers none",
            among(self.events, 10, 40, "events"),
            f"events {self.layout}",
        )


def _log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def draw(seed):
    """A scene. Large archives are rare, since they cost the most."""
    rng = np.random.default_rng([seed, 0])
    size = str(rng.choice(list(WIDTHS_KM), p=[0.2, 0.4, 0.2, 0.2]))
    width_km = _log_uniform(rng, *WIDTHS_KM[size])
    deepest_km = min(width_km, 650) if rng.random() < 0.3 else min(0.4 * width_km, 30)
    off = rng.uniform(-0.05, 0.05) * (rng.random() < 0.5)
    # A wave crosses 6 km in a second. Readings err by about 1 % of that time, and rock by 2 %.
    crossing_s = width_km / 6
    return Scene(
        seed,
        size,
        width_km,
        one_sided=bool(rng.random() < 0.35),
        stations=round(_log_uniform(rng, 4, 60)),
        with_s=bool(rng.random() < 0.6),
        depth_km=rng.uniform(0.1, 1) * deepest_km,
        crust_factors=(1 + off, 1 + np.clip(off * rng.uniform(0.5, 1.5), -0.05, 0.05)),
        model=LOCAL_MODEL if width_km < 200 and rng.random() < 0.4 else "ak135",
        noise_s=max(_log_uniform(rng, 0.3, 2) * min(0.01 * crossing_s, 0.6), 0.002),
        delay_s=rng.uniform(0.5, 1.5) * min(0.02 * crossing_s, 0.7) * (rng.random() < 0.5),
        clocks=str(rng.choice(["right", "step", "drift"], p=[0.6, 0.2, 0.2])),
        outlier_share=0.05 * (rng.random() < 0.35),
        events=round(5 * 100 ** (rng.random() ** 4)),
        layout=str(rng.choice(["clustered", "scattered", "of one template"], p=[0.4, 0.45, 0.15])),
    )


def _within(rng, centre, radius_km, count):
    """Places that are even over a cap of the globe."""
    cosine = rng.uniform(np.cos(np.radians(min(radius_km / KM_PER_DEGREE, 180))), 1, count)
    places = destination(*centre, np.degrees(np.arccos(cosine)), rng.uniform(0, 360, count))
    return np.column_stack(places)


def _foci(rng, scene, centre):
    """Rows of latitude, longitude and depth in km."""
    width_km, count = min(scene.width_km, 6000), scene.events
    away_km = width_km * (rng.uniform(0.6, 1.2) if scene.one_sided else rng.uniform(0, 0.15))
    middle = destination(*centre, away_km / KM_PER_DEGREE, rng.uniform(0, 360))
    spread_km = {"clustered": min(0.05 * width_km, 25), "scattered": 0.3 * width_km}
    places = _within(rng, middle, spread_km.get(scene.layout, 0), count)
    share = {"clustered": min(0.4, 15 / scene.depth_km), "scattered": 0.8}.get(scene.layout, 0)
    depth_km = scene.depth_km * (1 + share * rng.uniform(-1, 1, count))
    return np.column_stack([places, np.minimum(depth_km, 690)])


def _clock_errors(rng, scene):
    """Seconds by event and station. One clock in eight goes wrong, and at least one."""
    errors, phase = np.zeros((scene.events, scene.stations)), np.linspace(0, 1, scene.events)
    for station in range(max(scene.stations // 8, 1) * (scene.clocks != "right")):
        size_s = rng.choice([-1, 1]) * _log_uniform(rng, 5 * scene.noise_s, 60)
        since = phase - rng.uniform(0, 0.7)
        errors[:, station] = size_s * (since > 0) * (1 if scene.clocks == "step" else since)
    return errors


def make(scene):
    """A Catalog, its Inventory, and by label each true latitude, longitude, depth and time."""
    rng = np.random.default_rng([scene.seed, 1])
    centre = np.degrees(np.arcsin(rng.uniform(-0.95, 0.95))), rng.uniform(-180, 180)
    places = _within(rng, centre, scene.width_km / 2, scene.stations)
    earth = LayeredEarth(
        LOCAL_CRUST if scene.model != "ak135" else AK135_CRUST, scene.crust_factors
    )
    start, clock_s = UTCDateTime(int(rng.integers(1930, 2020)), 1, 1), _clock_errors(rng, scene)
    rock_s = scene.delay_s * rng.normal(size=scene.stations)
    delays_s = {"P": rock_s, "S": 1.7 * rock_s + 0.5 * scene.delay_s * rng.normal(size=len(rock_s))}
    template = dict(zip("PS", rng.normal(size=(2, scene.stations)), strict=True))
    events, truth = [], {}
    for number, (*epicentre, depth_km) in enumerate(_foci(rng, scene, centre)):
        label, time = f"E{number:03}", start + round(number / scene.events * 3 * _YEAR_S) + 0.37
        truth[label] = (*epicentre, depth_km, time)
        event = Event(resource_id=f"smi:local/event/{label}")
        distance, azimuth = distance_azimuth(*epicentre, *places.T)[:2]
        is_read = rng.permutation(scene.stations) < max(4, 0.85 * scene.stations)
        for wave, factor, share in (("P", 1.0, 1.0), ("S", 1.8, 0.7 * scene.with_s)):
            seconds = earth.times(wave, distance * KM_PER_DEGREE, depth_km)
            source = np.broadcast_arrays(
                distance, depth_km, azimuth, geocentric_latitude(epicentre[0])
            )
            seconds += ellipticity_correction((wave,), np.zeros(len(places), dtype=int), *source)
            noise = rng.normal(size=scene.stations)
            if scene.layout == "of one template":
                noise = template[wave] + 0.1 * noise
            seconds += delays_s[wave] + factor * scene.noise_s * noise + clock_s[number]
            misses = np.exp(rng.uniform(*np.log([8 * scene.noise_s, 100]), scene.stations))
            misses *= rng.choice([-1, 1], scene.stations)
            seconds += misses * (rng.random(scene.stations) < scene.outlier_share)
            reads = (
                is_read & (rng.random(scene.stations) < share) & (distance < _FARTHEST_DEG[wave])
            )
            event.picks += [
                Pick(
                    resource_id=f"smi:local/pick/{label}/S{station:02}/{wave}",
                    time=time + round(seconds[station], 3),
                    phase_hint=wave,
                    waveform_id=WaveformStreamID("", f"S{station:02}"),
                )
                for station in np.flatnonzero(reads)
            ]
        events.append(event)
    sites = [Station(f"S{number:02}", *place, 0.0) for number, place in enumerate(places.tolist())]
    return Catalog(events), Inventory([Network("", stations=sites)]), truth


def add_directions(scene, events, inventory, truth):
    """Give some of the P picks that `make` gave a back-azimuth, and at arrays also a slowness.

    The errors are not of the locator's distribution: each station has a normal one of its own size,
    and a bias that stays. A first motion's direction is reversed one time in six.
    """
    rng, sites = np.random.default_rng([scene.seed, 2]), inventory[0].stations
    earth = LayeredEarth(
        LOCAL_CRUST if scene.model != "ak135" else AK135_CRUST, scene.crust_factors
    )
    kinds = rng.choice(["none", "array", "first motion"], len(sites), p=[0.4, 0.35, 0.25])
    shares = np.exp(rng.uniform(np.log(0.04), np.log(0.35), len(sites)))
    biases = 0.5 * rng.normal(size=(len(sites), 2))
    for event in events:
        *epicentre, depth_km, _ = truth[str(event.resource_id).rpartition("/")[2]]
        for pick in event.picks:
            number = int(pick.waveform_id.station_code[1:])
            if pick.phase_hint != "P" or kinds[number] == "none":
                continue
            site = sites[number]
            distance, azimuth = distance_azimuth(site.latitude, site.longitude, *epicentre)[:2]
            km = distance * KM_PER_DEGREE * np.array([0.99, 1.01])
            slowness = np.ptp(earth.times("P", km, depth_km)) / (0.02 * distance)
            error = shares[number] * (biases[number] + rng.normal(size=2))
            if kinds[number] == "array":
                along, across = error * max(slowness, 6) + [slowness, 0]
                pick.horizontal_slowness = float(np.hypot(along, across))
                azimuth += np.degrees(np.arctan2(across, along))
            else:
                azimuth += np.degrees(error[1]) + 180 * (rng.random() < 1 / 6)
            is_outlier = rng.random() < scene.outlier_share
            pick.backazimuth = float(rng.uniform(0, 360) if is_outlier else azimuth % 360)


def felt_reports(scene, truth):
    """Rows of a table of felt reports, for the foci that `make` gave, down to 100 km.

    The intensities are not the locator's: they follow the main terms of Allen et al. (2012), with a
    fall that is up to 30 % off, and an area that is drawn out one way. In a one-sided scene a
    straight coast hides over half of it. Only degree III and above is reported.
    """
    rng, rows = np.random.default_rng([scene.seed, 3]), []
    for label, (*epicentre, depth_km, _) in truth.items():
        magnitude, count = rng.uniform(4, 7), round(_log_uniform(rng, 10, 200))
        reach_km = 10 ** (0.4 * magnitude - 0.1)
        km, azimuth = reach_km * np.sqrt(rng.random(count)), rng.uniform(0, 360, count)
        strike, coast = np.radians(azimuth - rng.uniform(0, 360, (2, 1)))
        length_km = np.hypot(km * (1 + rng.uniform(0, 0.25) * np.cos(2 * strike)), depth_km)
        length_km = np.hypot(length_km, 2.042 * np.exp(magnitude - 5) - 0.209)
        fall = 1.402 * (np.log(50) + rng.uniform(0.7, 1.3) * np.log(length_km / 50))
        intensity = (
            2.085 + 1.428 * magnitude - fall + rng.uniform(0.4, 0.8) * rng.normal(size=count)
        )
        intensity += rng.choice([-4, 4], count) * (rng.random(count) < scene.outlier_share)
        on_land = km * np.cos(coast) > (rng.uniform(0, 0.3) * reach_km if scene.one_sided else -1e9)
        reports = on_land & (intensity > 2.5)
        if depth_km <= 100 and reports.sum() >= 3:
            places = destination(*epicentre, km[reports] / KM_PER_DEGREE, azimuth[reports])
            rows += [
                {"event": label, "latitude": north, "longitude": east, "intensity": degree}
                | {"scale": "MMI"}
                for north, east, degree in zip(
                    *places, np.minimum(intensity[reports].round(), 12), strict=True
                )
            ]
    return rows
