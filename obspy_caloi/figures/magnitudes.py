"""An event's station magnitudes, and a catalogue's frequency–magnitude distribution."""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from obspy import Inventory
from obspy.core.event import Amplitude, Event, Magnitude, StationMagnitude

from ..events.authorship import method_name
from ..events.extras import get_number, station_name
from ..events.lookup import best_magnitude, each_event
from ..stations import StationIndex
from . import canvas
from .canvas import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED
from .chart import GAP, Axis, Chart, Label, Line, Marks, padded, rows_of
from .mapped import scale_name
from .plot import plot
from .survey import Survey
from .symbols import distance_axis

_STYLES = list(zip("o^sDvP", [BLUE, RED, GREEN, ORANGE, PURPLE, INK], strict=True))
_NAME_ALL_UP_TO = 25
_BIN = 0.1


class StationValue(NamedTuple):
    """A station magnitude, with what it belongs to and what it came from."""

    own: StationMagnitude
    network: Magnitude | None
    amplitude: Amplitude | None
    station: str
    distance_deg: float | None
    used: bool


def station_values(survey: Survey) -> list[StationValue]:
    """Each that has a value, at the distance that it was computed for, or else the origin's."""
    event = survey.event
    owners = {
        str(part.station_magnitude_id): (magnitude, part.weight != 0)
        for magnitude in event.magnitudes
        for part in magnitude.station_magnitude_contributions
    }
    amplitudes = {str(amplitude.resource_id): amplitude for amplitude in event.amplitudes}
    picks = {str(pick.resource_id): pick for pick in event.picks}
    by_code = {p.waveform_id.station_code: p for p in event.picks if p.waveform_id}
    arrivals = survey.origin.arrivals if survey.origin is not None else []
    distances = {key: distance for key, (distance, _) in survey.bearings.items()}
    distances |= {str(a.pick_id): a.distance for a in arrivals if a.distance is not None}
    values = []
    for own in event.station_magnitudes:
        amplitude = amplitudes.get(str(own.amplitude_id))
        stream = own.waveform_id or (amplitude and amplitude.waveform_id)
        pick = picks.get(str(amplitude.pick_id)) if amplitude else None
        pick = by_code.get(stream.station_code) if pick is None and stream else pick
        network, used = owners.get(str(own.resource_id), (None, True))
        distance = None if pick is None else distances.get(str(pick.resource_id))
        distance = get_number(own, "distance_deg") or distance
        if own.mag is not None:
            name = station_name(own if pick is None else pick)
            values.append(StationValue(own, network, amplitude, name, distance, used))
    return values


def _series(value: StationValue) -> str:
    if value.network is None or value.network.mag is None:
        return value.own.station_magnitude_type or "station magnitude"
    author = "" if method_name(value.network) else f" ({canvas.short(canvas.maker(value.network))})"
    return canvas.true_minus(f"{scale_name(value.network)} {value.network.mag:.1f}") + author


def station_magnitude_chart(survey: Survey) -> Chart:
    """The chart of `station_magnitudes`."""
    values = [value for value in station_values(survey) if value.distance_deg is not None]
    if not values:
        remedy = "Estimate the magnitudes first."
        raise canvas.nothing_to_draw(
            survey.event, "no station magnitude at a known distance", remedy
        )
    x, scale = distance_axis(value.distance_deg or 0 for value in values)
    points = rows_of([((value.distance_deg or 0) * scale, value.own.mag) for value in values])
    y = padded("Magnitude", points[:, 1], 1)
    chart = Chart(survey.heading("station magnitudes"), "Lines are network magnitudes.", x, y)
    names, chart.codes = [_series(value) for value in values], survey.codes
    for name, (marker, colour) in zip(dict.fromkeys(names), itertools.cycle(_STYLES)):
        label, network = name, values[names.index(name)].network
        if network is not None and network.mag is not None:
            chart.add(Line(rows_of([(x.start, network.mag), (x.end, network.mag)]), "", colour))
        for used, fill in ((True, colour), (False, "white")):
            own = [i for i, value in enumerate(values) if names[i] == name and value.used == used]
            tips = [f"{values[i].station} {values[i].own.mag:.2f}" for i in own]
            chart.add(Marks(points[own], label, marker, fill, colour, tips=tips))
            label *= not own
    if not all(value.used for value in values):
        chart.add(Marks(GAP, "hollow: set aside", fill="white", edge=GREY))
    for value, point in zip(values, points, strict=True):
        if not value.used or len(values) <= _NAME_ALL_UP_TO:
            chart.labels.append(Label(point, value.station, not value.used))
    return chart


def frequency_chart(magnitudes: Sequence[tuple[float, str]]) -> Chart:
    """The chart of `frequency_magnitude`, from each event's magnitude and the name of its scale."""
    if not magnitudes:
        raise canvas.NothingToDraw("No event has a magnitude to draw. Estimate them first.")
    bins, counts = np.unique([round(value / _BIN) for value, _ in magnitudes], return_counts=True)
    scales = Counter(scale for _, scale in magnitudes).most_common()
    remark = ", ".join(f"{canvas.short(scale)}: {count}" for scale, count in scales[:6])
    remark = f"Preferred magnitudes ({remark}{', …' * (len(scales) > 6)})."
    remark += " The scales differ, and are not converted." * (len(scales) > 1)
    x, y = padded("Magnitude", bins * _BIN, 1), Axis("Events", 0.7, 2 * len(magnitudes), log=True)
    chart = Chart("Frequency and magnitude", remark, x, y, inches=(7.5, 4.2))
    at_least = counts[::-1].cumsum()[::-1]
    chart.add(Marks(np.column_stack([bins * _BIN, counts]), f"in each {_BIN}", "s", "white", GREY))
    chart.add(Marks(np.column_stack([bins * _BIN, at_least]), "this or greater", "o", BLUE, BLUE))
    return chart


def station_magnitudes(
    event: Event, inventory: Inventory | StationIndex | None = None, *, ax: Axes | None = None
) -> Figure:
    """Each station's magnitude against its distance from the preferred origin, by scale.

    Parameters
    ----------
    event : Event
        As solved, or as read back from QuakeML.
    inventory : Inventory, optional
        Needed only for stations whose distance and azimuth the event does not hold.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    NothingToDraw
        Without an epicentre, or without a station magnitude at a known distance.

    Examples
    --------
    >>> from obspy.core.event import StationMagnitude
    >>> from obspy_caloi import figures, load_example, locate
    >>> (event,), inventory = load_example("lake_constance_1935")
    >>> origin = locate(event, inventory, "joint-velocity")
    >>> stream = event.picks[0].waveform_id
    >>> event.station_magnitudes.append(StationMagnitude(mag=4.1, waveform_id=stream))
    >>> figures.station_magnitudes(event).axes[0].get_ylabel()
    'Magnitude'
    """
    survey = Survey(event, inventory, canvas.chosen_origin(event, None))
    return plot(station_magnitude_chart(survey), ax)


def frequency_magnitude(events: Iterable[Event], *, ax: Axes | None = None) -> Figure:
    """How many events have each preferred magnitude, and how many reach it.

    No b-value is fitted: that takes one scale, and a catalogue known to be complete.

    Parameters
    ----------
    events : Catalog or iterable of Event
        Taken one at a time, each with its preferred origin and magnitude.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    NothingToDraw
        If no event has a magnitude.

    Examples
    --------
    >>> from obspy.core.event import Event, Magnitude
    >>> from obspy_caloi import figures
    >>> events = [Event(magnitudes=[Magnitude(mag=mag)]) for mag in (4.0, 4.0, 5.2)]
    >>> figures.frequency_magnitude(events).axes[0].get_yscale()
    'log'
    """
    best = (best_magnitude(event) for event in each_event(events))
    return plot(frequency_chart([(m.mag, scale_name(m)) for m in best if m is not None]), ax)
