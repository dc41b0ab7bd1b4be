"""What an event holds of our magnitudes, and how it is read back."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from obspy.core.event import Comment, Event, Magnitude, StationMagnitude

from ..core.findings import LIKELY, percent
from ..events.authorship import AUTHOR, comment, method_name
from ..events.extras import get_extra, get_number, set_extra
from ..events.ledger import UNPLACED, Use
from ..events.lookup import standing

METHOD = "magnitude"
UNKNOWN_UNIT = "the unit is not known to be one of ground motion"
UNKNOWN_PLACE = "the station's place is not known"
UNDECIDED, IMPOSSIBLE, UNKNOWN_GAIN = "they may be", "they give", "the unit is"
REJECTED = "marked as rejected"
MISPLACED = "the station seems to be misplaced"
HAS_HORIZONTALS = "outside the range of Ms_20, and MS takes the station's horizontals"
# By how it begins, each reason that has a shorter form or that sets a usable amplitude aside.
_USES = {
    REJECTED: Use("set aside", "rejected"),
    MISPLACED: Use("set aside", "misplaced station"),
    HAS_HORIZONTALS: Use("set aside", "vertical beside horizontals"),
    IMPOSSIBLE: Use("set aside", "impossible magnitude"),
    UNKNOWN_PLACE: Use("unusable", UNPLACED),
    UNKNOWN_GAIN: Use("unusable", "unknown unit"),
    UNDECIDED: Use("unusable", "unknown unit or quantity"),
}
_MOST_NAMES = 12
_LIKELY_CAUSES = {1: "a decimal point?", 3: "µm and nm confused?"}


@dataclass(frozen=True)
class AmplitudeFinding:
    """An amplitude that disagrees with the others of its scale.

    Attributes
    ----------
    station, component : str
    amplitude_id : str
    power : int
        The amplitude is 10 to this power too large; 0 if it fits no power of ten.
    probability : float

    Examples
    --------
    >>> print(AmplitudeFinding("Uccle", "N", "smi:local/1", -3, 0.97))
    Uccle: amplitude on N about 1000 times too small (µm and nm confused?); set aside (97 %)
    """

    station: str
    component: str
    amplitude_id: str
    power: int
    probability: float

    @property
    def likely(self) -> bool:
        """Whether it is more probable than not. Only then is the amplitude set aside."""
        return self.probability >= LIKELY

    @property
    def sentence(self) -> str:
        """The finding in words, beginning with the station."""
        size = abs(self.power)
        verdict = "fits no other"
        if size:
            factor = 10**size if size <= 3 else f"10^{size}"
            cause = f" ({_LIKELY_CAUSES[size]})" if size in _LIKELY_CAUSES else ""
            verdict = f"about {factor} times too {'large' if self.power > 0 else 'small'}{cause}"
        where = f" on {self.component}" if self.component else ""
        return f"{self.station}: amplitude{where} {verdict}{'; set aside' * self.likely}"

    def __str__(self) -> str:
        return f"{self.sentence} ({percent(self.probability)})"


def finding_comment(finding: AmplitudeFinding) -> Comment:
    """The sentence for people, with the values in its `extra`."""
    note = comment(str(finding) if finding.likely else f"possibly {finding}")
    set_extra(note, **{f"finding_{key}": value for key, value in vars(finding).items()})
    return note


def unused_comment(reason: str, stations: dict[str, str]) -> Comment:
    """One comment for all amplitudes with one reason. `stations` has their names, by their ids."""
    names = list(dict.fromkeys(stations.values()))
    more = f" and {len(names) - _MOST_NAMES} more" * (len(names) > _MOST_NAMES)
    note = comment(f"Amplitudes not used at {', '.join(names[:_MOST_NAMES])}{more}: {reason}.")
    set_extra(note, unused_because=reason, unused_amplitudes=" ".join(stations))
    return note


def is_about_amplitudes(note: Comment) -> bool:
    """Whether a comment was made by one of the two functions above."""
    return any(get_extra(note, key) for key in ("unused_because", "finding_amplitude_id"))


def is_own_result(result: Magnitude | StationMagnitude) -> bool:
    """Whether `estimate_magnitudes` made a result, in this run or an earlier one.

    Tables and ISF keep no method, only the author, and ISF only nine letters of that.
    """
    if result.method_id is not None:
        return method_name(result) == METHOD
    return result.creation_info is not None and result.creation_info.author in (AUTHOR, AUTHOR[:9])


def own_magnitudes(event: Event) -> list[Magnitude]:
    """The magnitudes that `estimate_magnitudes` left in an event.

    Parameters
    ----------
    event : obspy.core.event.Event

    Returns
    -------
    list of Magnitude
        The best first, and the proxy Mw last.

    Examples
    --------
    >>> own_magnitudes(Event(magnitudes=[Magnitude(mag=6.0)]))
    []
    """
    return [magnitude for magnitude in event.magnitudes if method_name(magnitude) == METHOD]


def is_proxy(magnitude: Magnitude) -> bool:
    """Whether a magnitude is an Mw that was converted from another scale.

    Parameters
    ----------
    magnitude : obspy.core.event.Magnitude

    Returns
    -------
    bool

    Examples
    --------
    >>> is_proxy(Magnitude(mag=6.0, magnitude_type="Mw"))
    False
    """
    return get_extra(magnitude, "proxy") is not None


def _comments(holders: Event | Iterable[Magnitude]) -> Iterator[Comment]:
    for holder in [holders, *own_magnitudes(holders)] if isinstance(holders, Event) else holders:
        yield from holder.comments


def amplitude_findings(source: Event | Iterable[Magnitude]) -> list[AmplitudeFinding]:
    """The amplitudes that were found to be out by a power of ten, or wild.

    Parameters
    ----------
    source : Event, or a list of Magnitude
        As `estimate_magnitudes` left or returned them, or read back from QuakeML.

    Returns
    -------
    list of AmplitudeFinding
        It includes mere possibilities: see `AmplitudeFinding.likely`.

    Examples
    --------
    >>> amplitude_findings(Event())
    []
    """
    return [
        AmplitudeFinding(
            get_extra(note, "finding_station") or "",
            get_extra(note, "finding_component") or "",
            amplitude_id,
            int(get_number(note, "finding_power") or 0),
            get_number(note, "finding_probability") or 0.0,
        )
        for note in _comments(source)
        if (amplitude_id := get_extra(note, "finding_amplitude_id"))
    ]


def unused_amplitudes(event: Event) -> dict[str, str]:
    """Why `estimate_magnitudes` set each amplitude aside.

    Parameters
    ----------
    event : obspy.core.event.Event

    Returns
    -------
    dict
        The reason, by the amplitude's id.

    Examples
    --------
    >>> unused_amplitudes(Event())
    {}
    """
    reasons = {
        amplitude_id: get_extra(note, "unused_because") or ""
        for note in _comments(event)
        for amplitude_id in (get_extra(note, "unused_amplitudes") or "").split()
    }
    return reasons | {f.amplitude_id: f.sentence for f in amplitude_findings(event) if f.likely}


def amplitude_uses(event: Event) -> list[Use]:
    """What `estimate_magnitudes` did with each amplitude, also after a round trip through QuakeML.

    Parameters
    ----------
    event : obspy.core.event.Event

    Returns
    -------
    list of Use
        For each of the event's amplitudes, a `status` and a short `reason`. It was "used", or
        "set aside" though a scale could take it, or is "unusable". `unused_amplitudes` has the
        reasons in full.

    Examples
    --------
    >>> from obspy.core.event import Amplitude
    >>> (use,) = amplitude_uses(Event(amplitudes=[Amplitude()]))
    >>> use.status, use.reason
    ('unusable', 'not measured')
    """
    uses: dict[str, Use] = {}
    for note in _comments(event):
        reason = get_extra(note, "unused_because") or ""
        known = (use for start, use in _USES.items() if reason.startswith(start))
        use = next(known, Use("unusable", reason))
        uses |= dict.fromkeys((get_extra(note, "unused_amplitudes") or "").split(), use)
    for finding in amplitude_findings(event):
        reason = "out by a power of ten" if finding.power else "outlier"
        uses[finding.amplitude_id] = Use("set aside", reason, finding.station)
    amplitude_of = {str(s.resource_id): str(s.amplitude_id) for s in event.station_magnitudes}
    for magnitude in standing(own_magnitudes(event)):
        for part in magnitude.station_magnitude_contributions:
            if part.weight:
                uses[amplitude_of.get(str(part.station_magnitude_id), "")] = Use("used")
    ids = (str(amplitude.resource_id) for amplitude in event.amplitudes)
    return [uses.get(key, Use("unusable", "not measured")) for key in ids]
