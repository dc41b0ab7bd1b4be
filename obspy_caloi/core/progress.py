"""Show how far long work has come, and how much was done."""

import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")


def _in_notebook() -> bool:
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel")


def with_progress(
    items: Iterable[Item],
    total: int | None = None,
    done: int = 0,
    unit: str = "events",
    title: str | None = None,
) -> Iterator[Item]:
    """Pass items on, with a bar on standard error once the work has lasted a second.

    Only a terminal or a notebook shows the bar, so that logs stay clean.
    """
    hidden = False if _in_notebook() else None
    yield from tqdm(
        items, title, total, initial=done, unit=f" {unit}", delay=1, leave=False, disable=hidden
    )


def counted(number: int, noun: str) -> str:
    """Such as "1 event" or "2 events"."""
    return f"{number} {noun}{'s' * (number != 1)}"
