"""Relocate a catalogue that is in memory."""

import os
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from obspy import Inventory
from obspy.core.event import Event

from ..batch.catalog import adopt_results, check_batch
from ..batch.journal import require_journal
from ..batch.outcome import Outcomes
from ..core.errors import CaloiError, collect_warnings
from ..core.progress import with_progress
from ..core.workers import in_order
from ..decisions import for_a_batch
from ..history import StationHistory
from ..location import prepare
from ..location.felt import felt_for_a_batch
from ..locators import Robust, as_method
from ..stations import StationIndex
from .final import abandon, final_calls, finish
from .known import read_calibration
from .rounds import ROUNDS, Rounds
from .station_history import Age, ages, station_history


@dataclass(frozen=True)
class Relocation:
    """What `relocate` gives.

    Attributes
    ----------
    outcomes : list of Outcome
        One for each event, in order.
    history : StationHistory
        What was learned of the stations. `history.write(path)` saves it.
    timing : list
        How good all timing was, span by span. Each has `start`, `end`, `events`, `sound_share` and
        `scatter_s`, and prints as a sentence.
    warnings : list of str
        Of the whole archive, such as a calibration event that matches nothing.

    Examples
    --------
    >>> Relocation(Outcomes(), StationHistory([]), [], [])
    <Relocation: 0 outcomes; StationHistory of 0 stations in 0 periods: no finding>
    """

    outcomes: Outcomes
    history: StationHistory
    timing: list[Age]
    warnings: list[str]

    def __repr__(self) -> str:
        return f"<Relocation: {repr(self.outcomes)[1:-1]}; {repr(self.history)[1:-1]}>"

    def _repr_html_(self) -> str:
        return self.outcomes._repr_html_() + self.history._repr_html_()


def relocation_method(method: Any = None, **settings: Any) -> Robust:
    """The settings of a relocation, with their files read."""
    chosen = as_method(method, **settings)
    if not isinstance(chosen, Robust):
        raise CaloiError(f"A relocation needs the robust method, not {chosen.name}. Leave it out.")
    if chosen.history is not None:
        raise CaloiError("A relocation learns its own history. Give this one to locate instead.")
    for name in ("fix_epicentre", "fix_time", "prior_epicentre"):
        if getattr(chosen, name) is not None:
            raise CaloiError(
                f"{name} is of one event, and a relocation is of many. Give the events of known "
                "place as its calibration."
            )
    prepared = prepare(chosen)
    assert isinstance(prepared, Robust)
    return replace(
        prepared, decisions=for_a_batch(prepared.decisions), felt=felt_for_a_batch(prepared.felt)
    )


def relocate(
    catalog: Iterable[Event],
    inventory: Inventory | StationIndex | None = None,
    calibration: Any = None,
    executor: Executor | None = None,
    *,
    method: Robust | None = None,
    prefer: bool = True,
    checkpoint: str | os.PathLike[str] | None = None,
    **settings: Any,
) -> Relocation:
    """Locate all events together, and learn the history of their stations from the readings.

    It learns how good the timing was in each period, clocks that stayed wrong or drifted, stations
    that are misplaced or reversed, and delays by station, phase and the source's place. Each event
    is then located with what the others have used, and gains one origin. An event that cannot be
    located keeps its readings, gains the cause, and spoils no other.

    Parameters
    ----------
    catalog : obspy.Catalog, or any events
        No starting origins are needed.
    inventory : obspy.Inventory, StationIndex or pandas.DataFrame, optional
    calibration : path, obspy.Catalog or pandas.DataFrame, optional
        Events of known place, which tie their neighbours down. They are matched by label, or else
        by origin time. A table's `uncertainty_km` is one standard error; without it, 2 km.
    executor : concurrent.futures.Executor, optional
        Any, such as Dask's `client.get_executor()`. The results do not depend on it.
    method : Robust, optional
    prefer : bool
        Make the new origins the preferred ones.
    checkpoint : path, optional
        A file that keeps the finished rounds, so that the same call goes on from there after an
        interruption. It is removed at the end.
    **settings
        Change the settings of `Robust`, as `model="jb"` or `seismicity="modern.csv"` do.

    Returns
    -------
    Relocation
        Its `outcomes` are as those of `reprocess`, and its `history` is a `StationHistory`.

    Raises
    ------
    CaloiError
        If a setting is wrong, a file cannot be read, or the executor is lost.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("lake_constance_1935")
    >>> result = caloi.relocate(catalog, inventory)
    >>> result.outcomes, result.history.findings
    (<1 outcome: 1 solved>, [])
    """
    events = check_batch(catalog, executor)
    if checkpoint is not None:
        require_journal(Path(checkpoint))
    chosen = relocation_method(method, **settings)
    stations = None if inventory is None else StationIndex.of(inventory)
    with collect_warnings() as warnings:
        known = read_calibration(calibration)
        rounds = Rounds(events, stations, chosen)
        journal = None if checkpoint is None else rounds.open_journal(Path(checkpoint), known)
        rounds.learn(known, executor, journal)
    calls = final_calls(rounds, enumerate(events), stations, prefer)
    title = f"round {ROUNDS + 1} of {ROUNDS + 1}"
    done = list(with_progress(in_order(finish, calls, executor, abandon), len(events), title=title))
    outcomes = Outcomes(outcome for outcome, _ in done)
    adopt_results(events, outcomes, prefer)
    history = station_history(rounds.estimates, [sign for _, signs in done for sign in signs])
    if journal is not None:
        journal.remove()
    outcomes.warn_once(warnings)
    return Relocation(outcomes, history, ages(rounds.estimates), list(warnings))
