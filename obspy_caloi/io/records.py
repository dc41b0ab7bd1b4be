"""What a file says of one event, as plain values. A reader fills these in; `builder` does the rest.

Times are nanoseconds since 1970, in UTC. `id` is the file's own id of a thing, and `line` the
number of its line; both may be left out, and an
empty id marks the only one of its kind. `more` holds further attributes under ObsPy's names and
in QuakeML's units, and `extras` what QuakeML has no field for.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..stations.names import CODE_LENGTH, split_label
from ..text import values
from ..text.options import BadValue
from ..text.source import Source
from .ledger import line_extras

ONSETS = {"I": "impulsive", "E": "emergent"}
POLARITIES = dict.fromkeys("CU+", "positive") | dict.fromkeys("D-", "negative")


class Stream(NamedTuple):
    """The codes of a channel. `station` may be a name of any length."""

    station: str
    network: str = ""
    location: str | None = None
    channel: str | None = None


def stream_of(
    station: str, network: str = "", location: str | None = None, channel: str | None = None
) -> Stream:
    """The codes as QuakeML wants them. Those in a label such as AK_RC01_-- are taken apart."""
    if not station:
        raise BadValue("the station is missing; name it")
    if label := split_label(station):
        station, network = label.station, label.network or network
        location = location if label.location is None else label.location
        channel = channel or label.channel
    for code in (network, location, channel):
        values.limited(code or "", CODE_LENGTH)
    return Stream(station, network.strip("-"), location and location.strip("-"), channel or None)


@dataclass(slots=True, eq=False, kw_only=True)
class _Item:
    id: str | None = None
    line: int = 0
    author: str | None = None
    agency: str | None = None
    comments: list[str] = field(default_factory=list)
    extras: dict[str, object] = field(default_factory=dict)
    more: dict[str, Any] = field(default_factory=dict)


@dataclass(slots=True, eq=False)
class Focus(_Item):
    """One origin. The errors are one standard deviation, or whatever the program means by them."""

    time: int | None
    latitude: float
    longitude: float
    depth_km: float | None
    depth_fixed: bool = False
    time_error_s: float | None = None
    latitude_error_km: float | None = None
    longitude_error_km: float | None = None
    horizontal_error_km: float | None = None
    depth_error_km: float | None = None
    ellipse: dict[str, float | None] = field(default_factory=dict)  # by OriginUncertainty's names
    quality: dict[str, float | None] = field(default_factory=dict)  # by those of OriginQuality


@dataclass(slots=True, eq=False)
class Reading(_Item):
    """One pick, and what an origin made of it. `phase` is the label as it is written."""

    stream: Stream
    phase: str
    time: int | None
    onset: str | None = None
    polarity: str | None = None
    uncertainty_s: float | None = None
    resolution_s: float | None = None  # 60 for a time that is given to the minute
    rejected: bool = False  # the file says not to use it
    interval_only: bool = False  # the station's clock is unknown, so only S−P counts
    mode: str | None = None
    backazimuth: float | None = None
    slowness_s_deg: float | None = None
    name: str | None = None  # of the phase, where the label is not to be taken apart
    errors: dict[tuple[str, str], float] | None = None  # as ("time_errors", "lower_uncertainty")
    origin: Focus | None = None
    repeats: "Reading | None" = None  # the same pick, as another origin used it
    distance_deg: float | None = None
    azimuth: float | None = None
    takeoff: float | None = None
    takeoff_uncertainty: float | None = None
    azimuth_uncertainty: float | None = None
    residual_s: float | None = None
    delay_s: float | None = None
    weight: float | None = None
    arrival: dict[str, Any] = field(default_factory=dict)  # as `more`, for the Arrival
    arrival_extras: dict[str, object] | None = None


@dataclass(slots=True, eq=False)
class Size(_Item):
    """An amplitude, or the length of a coda, which is in seconds.

    The units "nm" and "nm/s" mean ground motion from zero to peak. Any other is kept as text.
    """

    stream: Stream
    value: float
    period_s: float | None = None
    is_coda: bool = False
    unit: str | None = None
    kind: str | None = None
    reading: Reading | None = None
    rejected: bool = False


@dataclass(slots=True, eq=False)
class Strength(_Item):
    """One magnitude: of the event, or with a `stream` that of one station."""

    value: float
    kind: str | None = None
    origin: Focus | None = None
    error: float | None = None
    stream: Stream | None = None
    size: Size | None = None


@dataclass(slots=True, eq=False)
class Planes(_Item):
    """One mechanism: strike, dip and rake of one or both planes, or a moment tensor, or both."""

    planes: list[tuple[float, float, float]] = field(default_factory=list)
    errors: tuple[float | None, ...] = ()  # of the first plane's angles
    tensor: dict[str, float] | None = None  # by the names of Tensor, in N m
    scalar_moment: float | None = None
    origin: Focus | None = None


@dataclass
class Record:
    """One event.

    A locator's file has one origin, to which all belongs. So the first origin and the first
    magnitude are preferred, the readings arrive in that origin, and a magnitude is its author's
    origin's. A bulletin says these things itself: its reader sets `is_linked`, each item's `origin`
    and the two preferences.
    """

    label: str = ""
    origins: list[Focus] = field(default_factory=list)
    magnitudes: list[Strength] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    sizes: list[Size] = field(default_factory=list)
    mechanisms: list[Planes] = field(default_factory=list)
    region: str = ""
    event_type: str | None = None
    type_certainty: str | None = None
    comments: list[str] = field(default_factory=list)
    extras: dict[str, object] = field(default_factory=dict)
    start: int | None = None  # the time of an event that has neither an origin nor a timed pick
    is_linked: bool = False
    has_codes: bool = False  # the stations are codes that stay as written, and no names
    preferred_origin: Focus | None = None
    preferred_magnitude: Strength | None = None

    def __bool__(self) -> bool:
        return bool(self.origins or self.readings or self.sizes) or self.start is not None

    def trace(self, source: Source, number: int, text: str) -> None:
        """Note the line from which the newest readings came."""
        for reading in reversed(self.readings):
            if reading.line:
                break
            reading.line = number
            reading.extras.update(line_extras(source, number, text))


def sizes_of(
    stream: Stream,
    amplitude: float | None,
    period_s: float | None,
    coda_s: float | None,
    unit: str | None = None,
) -> list[Size]:
    """The amplitude and the coda of a line. The programs write 0 or −1 where there is none."""
    sizes = []
    if amplitude is not None and amplitude > 0:
        sizes.append(Size(stream, amplitude, max(period_s or 0, 0) or None, unit=unit))
    if coda_s is not None and coda_s > 0:
        sizes.append(Size(stream, coda_s, is_coda=True))
    return sizes
