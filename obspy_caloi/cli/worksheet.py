"""The command worksheet."""

import dataclasses
from argparse import Namespace
from typing import Any

from obspy.core.event import Event

from ..core.errors import CaloiError, ReadError
from ..events.lookup import event_label
from ..locators import METHODS, as_method
from ..mechanisms import FirstMotion, published_mechanism
from ..stations import StationIndex
from ..traveltimes import load_model
from ..worksheets import METHOD_NAMES, Worksheet, worksheet
from .runner import Run
from .terminal import complain, say

_SETTING_OF_FLAG = {"fix_depth": "fix_depth_km", "one_step": "iterate"} | {
    flag: flag for flag in ("model", "k", "pairing", "plane_origin", "start", "reverse", "plane")
}


def _takes(method: str, setting: str) -> bool:
    if method == "byerly":
        return setting in ("model", "reverse", "plane")
    return setting in {field.name for field in dataclasses.fields(METHODS[method])}


def _plane(text: str) -> tuple[float, ...]:
    try:
        return tuple(map(float, text.split("/")))
    except ValueError:
        raise CaloiError(f"--plane is {text!r}. Give degrees, as 300/82 or 300/82/13.") from None


def _settings(arguments: Namespace) -> dict[str, Any]:
    """A flag that the method would ignore is refused, lest the user think that it was applied."""
    settings: dict[str, Any] = {}
    for flag, name in _SETTING_OF_FLAG.items():
        if (value := getattr(arguments, flag)) is None:
            continue
        if not _takes(arguments.method, name):
            takers = " or ".join(method for method in METHOD_NAMES if _takes(method, name))
            raise CaloiError(
                f"--{flag.replace('_', '-')} does not apply to the method {arguments.method}. "
                f"Leave it out, or give --method {takers}."
            )
        if name == "model":
            value = load_model(value)
        settings[name] = tuple(value) if isinstance(value, list) else value
    return settings


def run(arguments: Namespace) -> int:
    """Print each event's worksheet. One that cannot be solved is named, and makes the status 1."""
    settings, failed, labels = _settings(arguments), False, []
    planes = list(map(_plane, settings.pop("plane", ())))
    if len(planes) > 2:
        raise CaloiError("--plane is given more than twice, and a mechanism has two planes.")
    is_byerly = arguments.method == "byerly"
    method: Any = FirstMotion(**settings) if is_byerly else as_method(arguments.method, **settings)
    files = Run(arguments, [arguments.bulletin], writes="text")
    stations: StationIndex | None = files.stations

    def sheet_of(event: Event) -> Worksheet:
        if not planes:
            return worksheet(event, stations, method, printed=arguments.printed)
        first, second = [*planes, None][:2]
        assert first is not None
        scored = published_mechanism(event, first, second, stations, method)
        return worksheet(event, stations, "byerly", mechanism=scored, printed=arguments.printed)

    for event in files.bulletins:
        labels.append(label := event_label(event))
        if arguments.event in (None, label):
            try:
                say(f"{sheet_of(event)}\n")
            except ReadError:
                raise
            except CaloiError as error:
                failed = True
                complain(f"not solved: {error}")
    if arguments.event not in (None, *labels):
        some = ", ".join(labels[:5]) + " …" * (len(labels) > 5)
        raise CaloiError(f"The bulletin has no event {arguments.event!r}. It has {some}.")
    return max(int(failed), files.status())
