"""What a locator found wrong with a reading: the values, and the sentence made from them."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["minute", "clock", "phase", "wild", "misplaced"]

LIKELY = 0.5
"""A finding less probable than this is a suspicion: it is neither counted nor drawn as a fact."""

_SENTENCES = {
    "whole minutes": "clock about {duration} {fast}{zone}",
    "free clock": "clock about {duration} {fast}; its intervals still count",
    "interval only": "times about {duration} {late}; only S−P is used",
    "misprint": "{label} is given {duration} {late}",
    "other phase": "the reading given as {label} {is} {phase}",
    "residual": "{label} is {duration} {late}; set aside",
    "residual or clock": "{label} is {duration} {late} (the reading or the clock); set aside",
    "no ray": "{label} does not exist at this distance and depth; set aside",
    "not in model": "the model has no {label} at this distance; set aside",
    "interval misfit": "the interval does not fit; set aside",
    "reversed interval": "S is not after P; set aside",
    "long interval": "S−P of {seconds:.0f} s is not local; set aside",
    "known clock": "clock about {duration} {fast}, as its history shows; corrected",
    "known place": "{listed_km:.0f} km from where it is listed, as its history shows; moved",
    "elsewhere": (
        "misplaced, or mistaken for another station: it is listed {listed_km:.0f} km away, but "
        "its times fit {apparent_km:.0f} km; set aside"
    ),
}


def duration(seconds: float) -> str:
    """The size of a time, in the largest unit that it is a whole number of."""
    size = abs(seconds)
    for unit, name in ((86400, "day"), (3600, "hour"), (60, "minute")):
        if size >= unit and (size % unit == 0 or size > 10 * 86400):
            return f"{size / unit:.0f} {name}{'s' * (size > unit)}"
    if size >= 0.095:
        return f"{size:.0f} s" if size >= 3 else f"{size:.1f} s"
    return f"{1000 * size:.0f} ms" if size >= 0.00095 else "under 1 ms"


def percent(probability: float) -> str:
    """A probability in words. No model of errors earns "100 %"."""
    return f"{min(100 * probability, 99):.0f} %"


@dataclass(frozen=True)
class Finding:
    """Something wrong with a reading or its station.

    Attributes
    ----------
    kind : str
        "minute" (whole minutes or hours), "clock" (any other error of the clock), "phase" (the
        label names another phase), "wild" (it fits nothing) or "misplaced" (the station is not
        where the list says).
    probability : float or None
        None where no search for errors was needed: the input is plainly bad, or the station's
        history has the error.
    station : str
    cause : str
        Which account within the kind; it chooses the sentence.
    label, phase : str
        The phase as the bulletin gives it, and as it was identified.
    seconds : float or None
        The size of the error, positive where the time as written is late.
    listed_km, apparent_km : float or None
        Of a misplaced station: its distance by the list, and by its times. Of one that its history
        has moved, `listed_km` is how far, and `seconds` how late it is for its listed place.
    wording : str
        The sentence of a file of format version 1, which stored no values.
    """

    kind: Kind
    probability: float | None
    station: str
    cause: str
    label: str = ""
    phase: str = ""
    seconds: float | None = None
    listed_km: float | None = None
    apparent_km: float | None = None
    wording: str = ""

    @property
    def likely(self) -> bool:
        """Whether it is more probable than not."""
        return self.probability is None or self.probability >= LIKELY

    @property
    def is_bad_input(self) -> bool:
        """Whether it was plain without a search for errors, and without a station history."""
        return self.probability is None and not self.cause.startswith("known")

    @property
    def sentence(self) -> str:
        """The finding in words, beginning with the station."""
        if self.cause not in _SENTENCES:
            return self.wording or f"{self.station}: {self.kind}"
        seconds = self.seconds or 0.0
        is_zone = 1800 <= abs(seconds) <= 14 * 3600 and seconds % 1800 == 0
        words = vars(self) | {
            "duration": duration(seconds),
            "fast": "fast" if seconds > 0 else "slow",
            "late": "late" if seconds > 0 else "early",
            "zone": " (local time?)" if is_zone else "",
            "is": "is" if self.likely else "may be",
        }
        return f"{self.station}: {_SENTENCES[self.cause].format_map(words)}"

    def __str__(self) -> str:
        if self.probability is None:
            return self.sentence
        return f"{self.sentence} ({percent(self.probability)})"
