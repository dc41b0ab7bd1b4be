"""What became of each event of a batch."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import Literal

from obspy.core.event import Event, FocalMechanism, Magnitude, Origin

from ..core.errors import warn
from ..core.findings import Finding
from ..core.progress import counted
from ..events.assessment import STEPS, Step, causes_of, is_unsigned, refusal_of
from ..events.authorship import method_name
from ..events.directions import direction_findings, direction_uses
from ..events.felt import felt_findings, felt_reports
from ..events.findings import findings_of
from ..events.ledger import NO_ARRIVAL_TIME, Use, describe_uses, pick_uses
from ..events.lookup import best_mechanism, best_origin, event_label, has_epicentre, standing
from ..magnitudes import AmplitudeFinding, amplitude_findings, amplitude_uses, own_magnitudes
from ..mechanisms.uses import polarity_uses
from .columns import Row, ledger_cells, magnitude_cells, mechanism_cells, origin_cells
from .tally import use_counts
from .wording import depth_text, ellipse_text, magnitudes_text, mechanism_text, time_text

_ROWS_SHOWN = 10  # Of a long list in a notebook: half from each end.
_HEADINGS = (
    *("event", "status", "time (UTC)", "latitude", "longitude", "depth km (90 %)"),
    *("ellipse km", "grade", "magnitudes", "likely errors"),
)


@dataclass
class Outcome:
    """What became of one event. Each message is a sentence that names the event.

    Attributes
    ----------
    event : obspy.core.event.Event
        The caller's own, with the results added.
    origin : obspy.core.event.Origin or None
    mechanism : obspy.core.event.FocalMechanism or None
    errors : list of str
        Why a step that was tried gave no result.
    notes : list of str
        Why a step was not tried: too few readings, amplitudes or polarities. That is no failure.
    warnings : list of str
        What was mended, set aside or assumed.
    magnitudes : list of obspy.core.event.Magnitude
        The best first.
    steps : tuple of str
        Those of "location", "magnitude" and "mechanism" that were asked for.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("lake_constance_1935")
    >>> (outcome,) = caloi.reprocess(catalog, inventory, method="radical-axis")
    >>> outcome
    <Outcome of constance-1935: solved>
    >>> round(outcome.origin.latitude, 1), outcome.findings
    (47.7, [])
    """

    event: Event
    origin: Origin | None = None
    mechanism: FocalMechanism | None = None
    errors: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    magnitudes: list[Magnitude] = field(default_factory=list)
    steps: tuple[Step, ...] = ()

    @classmethod
    def of(cls, event: Event) -> "Outcome":
        """What an event itself says of the last runs: its preferred results, or why it has none.

        Parameters
        ----------
        event : obspy.core.event.Event
            Such as one that is read back from QuakeML. Its warnings are not stored.

        Returns
        -------
        Outcome

        Examples
        --------
        >>> Outcome.of(Event()).status
        'skipped'
        """
        causes, best = {cause.step: cause for cause in causes_of(event)}, best_origin(event)
        outcome = cls(event)
        if "location" not in causes and has_epicentre(best):
            outcome.origin = best
        if "magnitude" not in causes and best is not None:
            # A magnitude of ours from an earlier origin does not belong beside this one.
            ours = standing(own_magnitudes(event))
            outcome.magnitudes = [m for m in ours if m.origin_id == best.resource_id]
        if "mechanism" not in causes:
            outcome.mechanism = best_mechanism(event)
        for cause in causes.values():
            said = outcome.errors if cause.failed else outcome.notes
            said.append(f"{outcome.label}: {cause.text}")
        results = (outcome.origin, next(iter(outcome.magnitudes), None), outcome.mechanism)
        outcome.steps = tuple(
            step
            for step, result in zip(STEPS, results, strict=True)
            if step in causes
            or (result is not None and method_name(result) is not None)
            or (step == "mechanism" and is_unsigned(event))
        )
        return outcome

    @property
    def label(self) -> str:
        """The event's name in messages."""
        return event_label(self.event)

    @property
    def status(self) -> Literal["solved", "skipped", "failed"]:
        """Failed if any step did; otherwise solved if any step gave a result."""
        if self.errors:
            return "failed"
        is_empty = self.origin is None and self.mechanism is None and not self.magnitudes
        return "skipped" if is_empty else "solved"

    def _found(self) -> list[Finding | AmplitudeFinding]:
        of_times = [] if self.origin is None else findings_of(self.origin)
        # Bulletins often hold one amplitude twice, from two agencies.
        of_sizes = {finding.sentence: finding for finding in amplitude_findings(self.magnitudes)}
        return [*of_times, *of_sizes.values()]

    @property
    def findings(self) -> list[str]:
        """The errors of the bulletin that are more probable than not, each with its probability."""
        found = [str(finding) for finding in self._found() if finding.likely]
        return found + [f"{where}: {what}" for where, what in self.other_findings]

    @property
    def other_findings(self) -> list[tuple[str, str]]:
        """The place of each wrong back-azimuth, slowness or felt report, and its fault."""
        if self.origin is None:
            return []
        return [*direction_findings(self.event, self.origin), *felt_findings(self.origin)]

    @property
    def possibilities(self) -> list[str]:
        """The errors that the readings allow but do not make probable."""
        return [f"possibly {finding}" for finding in self._found() if not finding.likely]

    @property
    def remarks(self) -> list[str]:
        """All that there is to say of the event, the gravest first."""
        return [*self.errors, *self.notes, *self.warnings, *self.findings, *self.possibilities]

    @cached_property
    def _uses(self) -> dict[str, list[Use]]:
        """What became of each kind of reading, in the steps that were asked for."""
        uses = {}
        if "location" in self.steps:
            uses["pick"] = pick_uses(self.event, self.origin)
        if "magnitude" in self.steps:
            uses["amplitude"] = amplitude_uses(self.event)
        if "mechanism" in self.steps and not is_unsigned(self.event):
            uses["polarity"] = [use for use in polarity_uses(self.event) if use is not None]
        return {kind: own for kind, own in uses.items() if own}

    @property
    def unusable(self) -> str:
        """The arrival times that the location could not even weigh, and why; empty if none."""
        lost = [
            use
            for use in self._uses.get("pick", ())
            if use.status == "unusable" and use.reason not in NO_ARRIVAL_TIME
        ]
        return f"{counted(len(lost), 'time')} unusable: {describe_uses(lost)}" if lost else ""

    @property
    def counts(self) -> dict[str, int]:
        """What the event adds to a `Tally`."""
        counts = Counter({"events": 1, self.status: 1, "findings": len(self.findings)})
        counts["located"] = int(self.origin is not None)
        counts["measured"] = int(bool(self.magnitudes))
        counts["with mechanism"] = int(self.mechanism is not None)
        counts["unsigned"] = int("mechanism" in self.steps and is_unsigned(self.event))
        for kind, uses in self._uses.items():
            counts += use_counts(kind, uses)
        if "location" in self.steps:
            for _, quantity, use in direction_uses(self.event, self.origin):
                counts[f"{quantity}:{use.status}:{use.reason}"] += 1
            reports = [] if self.origin is None else felt_reports(self.origin)
            counts.update(f"felt:{report.status}:{report.reason}" for report in reports)
        return dict(+counts)

    def _row(self, origin: Origin | None) -> Row:
        row: Row = {"event": self.label, "status": self.status}
        if origin is not None:
            row |= origin_cells(origin)
        if self.origin is not None or self.magnitudes:
            row["faults"] = len(self.findings)
        if self.mechanism is not None:
            row |= mechanism_cells(self.mechanism)
        for kind, uses in self._uses.items():
            row |= ledger_cells(kind, uses)
        return row | magnitude_cells(self.event, self.magnitudes)

    @property
    def row(self) -> Row:
        """The cells of the summary, but for its remarks. Those without a value may be missing.

        An event that was not located anew has the time and place that it came with. One whose
        location was refused has none.
        """
        is_refused = "location" in self.steps and refusal_of(self.event) is not None
        if self.origin is not None or is_refused:
            return self._row(self.origin)
        return self.stored_row

    @property
    def stored_row(self) -> Row:
        """Like `row`, with the event's preferred origin whatever became of the last location."""
        return self._row(best_origin(self.event))

    def _cells(self) -> list[str]:
        row, place = self.row, [""] * 6
        if self.origin is not None:
            degrees = (f"{row[key]:.3f}" for key in ("latitude", "longitude"))
            grade = str(row["location_grade"] or "")
            place = [time_text(row), *degrees, depth_text(row), ellipse_text(row), grade]
        return [self.label, self.status, *place, magnitudes_text(row), str(row.get("faults", ""))]

    def __repr__(self) -> str:
        return f"<Outcome of {self.label}: {self.status}>"

    def __str__(self) -> str:
        said = (*self.findings, *self.possibilities, self.unusable, *self.errors, *self.notes)
        return "\n  ".join([f"{self.label}: {self.status}", *filter(None, said)])

    def _repr_html_(self) -> str:
        said = [f"mechanism: {mechanism_text(self.row)}"] if self.mechanism is not None else []
        said += [*self.findings, *self.possibilities, *filter(None, [self.unusable])]
        said += [*self.errors, *self.notes, *self.warnings]
        return _html([self._cells()], said)


def _html(rows: Iterable[Sequence[str]], lines: Iterable[str]) -> str:
    """A table, then a list. The classes keep a notebook from typesetting "$…$" in users' text."""

    def tagged(tag: str, texts: Iterable[str]) -> str:
        return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)

    body = "".join(f"<tr>{tagged('td', row)}</tr>" for row in rows)
    return (
        '<div class="tex2jax_ignore mathjax_ignore"><table>'
        f"<thead><tr>{tagged('th', _HEADINGS)}</tr></thead><tbody>{body}</tbody>"
        f"</table><ul>{tagged('li', lines)}</ul></div>"
    )


class Outcomes(list[Outcome]):
    """A list of `Outcome` that shows itself briefly, however long it is.

    Parameters
    ----------
    iterable : of Outcome

    Examples
    --------
    >>> Outcomes([Outcome(Event()), Outcome(Event(), errors=["no agreement"])])
    <2 outcomes: 1 skipped, 1 failed>
    """

    def _tally(self) -> str:
        counts = Counter(outcome.status for outcome in self)
        parts = [f"{counts[key]} {key}" for key in ("solved", "skipped", "failed") if counts[key]]
        return f"{counted(len(self), 'outcome')}: {', '.join(parts)}".removesuffix(": ")

    def __repr__(self) -> str:
        return f"<{self._tally()}>"

    def _repr_html_(self) -> str:
        is_long, half = len(self) > _ROWS_SHOWN, _ROWS_SHOWN // 2
        rows = [outcome._cells() for outcome in (self[:half] + self[-half:] if is_long else self)]
        if is_long:
            rows.insert(half, ["…"] * len(_HEADINGS))
        return _html(rows, [self._tally()])

    def warn_once(self, more: Sequence[str] = ()) -> None:
        """Issue one warning for all errors and warnings, and for `more` about the whole batch."""
        errors = [message for outcome in self for message in outcome.errors]
        warnings = [message for outcome in self for message in outcome.warnings]
        said = [*errors, *warnings]
        if len(said) > 1:
            failed, warned = (sum(bool(vars(o)[k]) for o in self) for k in ("errors", "warnings"))
            parts = [
                f"{failed} not solved" * bool(failed),
                f"{warned} with warnings" * bool(warned),
            ]
            said = [
                f"{counted(len(self), 'event')}: {', '.join(filter(None, parts))}. Each outcome "
                f"keeps its .errors and .warnings. The first of {len(said)}: {said[0]}"
            ]
        if said or more:
            warn(" ".join([*said, *more]))
