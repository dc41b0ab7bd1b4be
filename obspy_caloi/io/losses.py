"""Count what a format cannot hold, and say it once."""

from collections import Counter
from collections.abc import Collection

from obspy.core.event import Event, Origin, Pick

from ..core.errors import warn
from ..events.extras import NORDIC_WEIGHT
from ..events.lookup import best_origin, has_epicentre
from ..stations.names import fold

_OF_THE_FILE = {NORDIC_WEIGHT, "source_file", "source_line", "source_text"}


def is_on_earth(origin: Origin) -> bool:
    """Whether an origin has an epicentre in degrees. NonLinLoc may give one in grid coordinates."""
    return has_epicentre(origin) and abs(origin.latitude) <= 90 and abs(origin.longitude) <= 360


def has_place(event: Event) -> bool:
    """Whether its best origin has a time, and an epicentre in degrees."""
    origin = best_origin(event)
    return origin is not None and is_on_earth(origin) and origin.time is not None


def _of_picks(picks: list[Pick]) -> dict[str, int]:
    streams = [vars(pick.waveform_id) for pick in picks if pick.waveform_id is not None]
    return {
        "polarities": sum(pick.polarity in ("positive", "negative") for pick in picks),
        "onsets": sum(pick.onset in ("impulsive", "emergent") for pick in picks),
        "uncertainties of times": sum(
            bool(getattr(p.time_errors, "uncertainty", 0)) for p in picks
        ),
        "back-azimuths": sum(pick.backazimuth is not None for pick in picks),
        "slownesses": sum(bool(pick.horizontal_slowness) for pick in picks),
        "network codes": sum(bool(stream["network_code"]) for stream in streams),
        "channel codes": sum(bool(stream["channel_code"]) for stream in streams),
    }


OF_PICKS = tuple(_of_picks([]))


def contents(event: Event, with_picks: bool = True) -> dict[str, int]:
    """What an event has, in the words of the warning. Tests count it again after reading back."""
    origin = best_origin(event)
    arrivals = [arrival for origin in event.origins for arrival in origin.arrivals]
    parts = [event, *event.origins, *event.magnitudes, *event.focal_mechanisms, *event.picks]
    parts += arrivals
    extras = (getattr(extra := vars(part).get("extra"), "__dict__", extra) for part in parts)
    return {
        "origins": int(origin is not None),
        "magnitudes": len(event.magnitudes[:1]),
        "event types": int(event.event_type is not None),
        "marks of a fixed depth": int(getattr(origin, "depth_type", "") == "operator assigned"),
        "further origins": len(event.origins[1:]),
        "error ellipses": int(origin is not None and bool(origin.origin_uncertainty)),
        "picks": len(event.picks),
        "arrivals": len(arrivals),
        "amplitudes": len(event.amplitudes),
        "further magnitudes": len(event.magnitudes[1:]),
        "station magnitudes": len(event.station_magnitudes),
        "mechanisms": len(event.focal_mechanisms[:1]),
        "further mechanisms": len(event.focal_mechanisms[1:]),
        "comments": sum(len(part.comments) for part in parts),
        "extras": sum(key not in _OF_THE_FILE for extra in extras if extra for key in extra),
    } | _of_picks(event.picks if with_picks else [])


class Losses:
    """The tally of one output.

    Parameters
    ----------
    name
        Of the format.
    holds
        What it can hold, in the words of the warning: "picks", "mechanisms" and so on.
    lacks
        Every format holds one origin and one magnitude, unless they are named here.

    Attributes
    ----------
    left_out, changed : Counter
        What is not in the file, and what is there in another form than in the events.
    """

    def __init__(self, name: str, holds: Collection[str] = (), lacks: Collection[str] = ()) -> None:
        self._name, self._holds = name, {*holds, "origins", "magnitudes"} - set(lacks)
        self.left_out: Counter[str] = Counter()
        self.changed: Counter[str] = Counter()

    def count(self, event: Event) -> None:
        """Add what the format cannot hold of an event that is written."""
        found = contents(event, "picks" in self._holds)  # or else their parts go with them
        self.left_out.update({kind: n for kind, n in found.items() if kind not in self._holds})

    def say(self) -> None:
        """Warn, if there is anything to say."""
        if left_out := +self.left_out:
            warn(f"Left out, as {self._name} cannot hold them: {_listed(left_out)}.")
        if changed := +self.changed:
            warn(f"To suit {self._name}: {_listed(changed)}.")


def _listed(counts: Counter[str]) -> str:
    events_first = sorted(counts.items(), key=lambda item: not item[0].startswith("events"))
    return "; ".join(f"{what} ({count})" for what, count in events_first)


class ShortCodes:
    """Station codes for a format with narrow columns. Two stations never share one.

    A code that does not fit is cut and numbered: Ravensburg becomes RAV~1. No registered code has
    a tilde, so no program can take it for another station.
    """

    def __init__(self, width: int) -> None:
        self._width = width
        self._short: dict[str, str] = {}
        self._taken: set[str] = set()

    def code(self, code: str, name: str) -> str:
        """What to write for a station with a code, and with a name for the warning."""
        if (
            0 < len(code) <= self._width
            and code.isascii()
            and code[0].isalnum()
            and " " not in code
        ):
            return code
        letters = "".join(filter(str.isalnum, fold(name).encode("ascii", "ignore").decode()))
        number = 0
        while name not in self._short:
            number += 1
            short = f"{letters[: max(self._width - len(str(number)) - 1, 0)]}~{number}"
            if short not in self._taken:
                self._taken.add(short)
                self._short[name] = short
        return self._short[name]

    def say(self, format_name: str, most: int | None = None) -> None:
        """Name the stations whose code was cut: all, unless the file itself keeps their names."""
        if self._short:
            named = [f"{name} as {short}" for name, short in self._short.items()]
            others = len(named) - len(named[:most])
            pairs = ", ".join(named[:most]) + f" and {others} more" * bool(others)
            warn(f"{format_name} has {self._width} characters for a station. Written: {pairs}.")
