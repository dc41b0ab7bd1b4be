"""The commands that solve: reprocess, locate, magnitude and mechanism."""

import dataclasses
import itertools
from argparse import Namespace
from collections.abc import Generator
from functools import partial
from typing import Any

from ..batch.record import Record, abandon_to_record, solve_to_record
from ..batch.task import Task, stations_for
from ..core.errors import CaloiError
from ..core.workers import in_order
from ..locators import METHODS, Method
from ..mechanisms import FirstMotion
from ..traveltimes import load_model
from .runner import Run
from .runs import deliver

_FLAG_OF_SETTING = {"fix_depth_km": "fix_depth", "depth_range_km": "depth_range"} | {
    name: name
    for name in (
        *("model", "k", "pairing", "seismicity", "history", "felt"),
        *("fix_epicentre", "fix_time", "prior_epicentre", "decisions"),
    )
}


def method_of(arguments: Namespace) -> Method:
    """A flag that the method would ignore is refused, lest the user think that it was applied."""
    chosen, settings = METHODS[arguments.method], dict[str, Any]()
    for name, flag in _FLAG_OF_SETTING.items():
        if (value := getattr(arguments, flag, None)) is None:
            continue
        takers = [
            m.name for m in METHODS.values() if name in {f.name for f in dataclasses.fields(m)}
        ]
        if chosen.name in takers:
            settings[name] = load_model(value) if name == "model" else value
        elif (name, arguments.command) != ("model", "reprocess"):
            raise CaloiError(
                f"--{flag.replace('_', '-')} does not apply to the method {chosen.name}. "
                f"Leave it out, or give --method {' or '.join(takers)}."
            )
    return chosen(**settings)


def _first_motion(arguments: Namespace, method: Method | None) -> FirstMotion:
    fault: float | tuple[float, float] | None = None
    if arguments.fault_plane is not None:
        strike, _, dip = arguments.fault_plane.partition("/")
        try:
            fault = (float(strike), float(dip)) if dip else float(strike)
        except ValueError:
            raise CaloiError(
                f"--fault-plane is {arguments.fault_plane!r}. Give degrees, as 300 or 300/82."
            ) from None
    # A locator that takes the model hands its own take-off angles on.
    model = (
        load_model(arguments.model) if arguments.model and not hasattr(method, "model") else None
    )
    return FirstMotion(model=model, reverse=arguments.reverse, fault_plane=fault)


def _solve(files: Run, task: Task, done: int) -> Generator[Record, None, None]:
    events = itertools.islice(task.watching(files.bulletins), done, None)
    calls = ((task, event, stations_for(event, files.stations)) for event in events)
    yield from in_order(solve_to_record, calls, files.arguments.executor, abandon_to_record)


def run(arguments: Namespace) -> int:
    """Stream the events through the task into the journal, then write the outputs from that."""
    command = arguments.command
    method = method_of(arguments) if command in ("reprocess", "locate") else None
    signs = _first_motion(arguments, method) if command in ("reprocess", "mechanism") else None
    measures = command in ("reprocess", "magnitude")
    task = Task(method, signs, magnitudes=measures, decisions=arguments.decisions)
    files = Run(arguments, arguments.bulletins, in_place=True)
    task = task.prepare(files.stations)
    return deliver(files, partial(_solve, files, task), files.bulletins.check())
