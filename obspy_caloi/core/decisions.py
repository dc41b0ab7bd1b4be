"""What the user has decided of one reading."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Decision:
    """All that a table of decisions says of one reading. `Decision()` says nothing.

    Attributes
    ----------
    reject : bool
        It is not used.
    trust : bool
        It is no outlier, misprint or other wave, and its station's clock is right.
    phase : str
        It is this phase.
    clock_s : float or None
        Its clock was so many seconds fast, and is right once they are taken off.
    uncertainty_s : float or None
        Its own standard error.
    label : str
        What the bulletin calls it.
    source : str
        The table and its lines.
    notes : str
        The table's other columns, such as a reason.
    """

    reject: bool = False
    trust: bool = False
    phase: str = ""
    clock_s: float | None = None
    uncertainty_s: float | None = None
    label: str = ""
    source: str = ""
    notes: str = ""

    @classmethod
    def from_words(cls, words: str) -> "Decision":
        """The inverse of `words`."""
        said = dict(part.removesuffix(" s").partition(" ")[::2] for part in words.split("; "))
        clock_s, error_s = (float(said[k]) if k in said else None for k in ("clock", "uncertainty"))
        return cls("reject" in said, "trust" in said, said.get("phase", ""), clock_s, error_s)

    @property
    def knows_clock(self) -> bool:
        """Whether no error of the clock is left to find."""
        return self.trust or self.clock_s is not None

    @property
    def words(self) -> str:
        """Each action with its value, as in "phase S; clock 60 s"."""
        said = ["reject" * self.reject, "trust" * self.trust, self.phase and f"phase {self.phase}"]
        for action, seconds in (("clock", self.clock_s), ("uncertainty", self.uncertainty_s)):
            said.append("" if seconds is None else f"{action} {seconds:.10g} s")
        return "; ".join(filter(None, said))
