"""Run calls on an executor, in order and with only a few in hand at a time."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from importlib import import_module
from typing import Any, TypeVar

from .errors import CaloiError

Result = TypeVar("Result")
_MOST_IN_HAND = 256
_QUEUED_PER_WORKER = 5


def in_order(
    function: Callable[..., Result],
    calls: Iterable[tuple[Any, ...]],
    executor: Executor | None,
) -> Iterator[Result]:
    """The results as `Executor.map` gives them, but without reading all of `calls` first."""
    if executor is None:
        yield from (function(*arguments) for arguments in calls)
        return
    pending: deque[Future[Result]] = deque()
    try:
        for arguments in calls:
            pending.append(executor.submit(function, *arguments))
            while pending and (len(pending) >= _MOST_IN_HAND or pending[0].done()):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        # A process pool that is about to lose its workers trips over futures cancelled first.
        if not isinstance(executor, _Workers):
            for future in pending:
                future.cancel()


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it even if it is killed outright."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def watch() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    for module in ("obspy_caloi.batch.record", "scipy.sparse", "scipy.special"):
        import_module(module)


class _Workers(ProcessPoolExecutor):
    """Spawned processes, as on every system. When all are busy, the caller takes a turn."""

    def __init__(self, count: int) -> None:
        super().__init__(count, multiprocessing.get_context("spawn"), initializer=_start_worker)
        self._most = _QUEUED_PER_WORKER * count
        # Each first call starts a process, which gets ready while the caller reads its input.
        self._queued: list[Future[Any]] = []
        for _ in range(count):
            self.submit(int)

    def submit(self, fn: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        self._queued = [future for future in self._queued if not future.done()]
        if len(self._queued) < self._most:
            self._queued.append(super().submit(fn, *args, **kwargs))
            return self._queued[-1]
        future: Future[Result] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


@contextmanager
def local_workers(jobs: int) -> Iterator[Executor]:
    """This process and `jobs` − 1 others, which stop at once if the run does."""
    pool = _Workers(jobs - 1)
    try:
        yield pool
    finally:
        # Waiting for a clean exit would cost each worker's tear-down, and nothing is left to save.
        workers = list((pool._processes or {}).values())
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.terminate()


@contextmanager
def dask_workers(address: str) -> Iterator[Executor]:
    """The executor of a running Dask cluster."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise CaloiError("--scheduler needs Dask: pip install 'dask[distributed]'.") from None
    try:
        client = Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise CaloiError(
            f"No Dask scheduler answers at {address} ({error}). Start one with 'dask scheduler', "
            "and give the address that it prints."
        ) from None
    with client:
        try:
            yield client.get_executor(pure=False)
        except KilledWorker as error:
            raise CaloiError(
                "One event cost Dask several workers, perhaps for lack of memory. Give them more. "
                "No output file was changed."
            ) from error
