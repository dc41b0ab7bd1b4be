"""Run calls on an executor, in order and with only a few in hand at a time."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager, nullcontext
from importlib import import_module
from typing import Any, TypeVar

from .cluster import WorkersLost, client_of, cluster_result, explaining_loss
from .errors import CaloiError

Result = TypeVar("Result")
_MOST_IN_HAND = 256
_QUEUED_PER_WORKER = 5


def in_order(
    function: Callable[..., Result],
    calls: Iterable[tuple[Any, ...]],
    executor: Executor | None,
    instead: Callable[..., Result] | None = None,
) -> Iterator[Result]:
    """The results as `Executor.map` gives them, but without reading all of `calls` first.

    `instead` is given the arguments of a call that Dask gives up on, and stands in for its result.
    """
    if executor is None:
        yield from (function(*arguments) for arguments in calls)
        return
    client = client_of(executor)
    pending: deque[tuple[Future[Result], tuple[Any, ...]]] = deque()

    def oldest() -> Result:
        future, arguments = pending.popleft()
        try:
            return future.result() if client is None else cluster_result(future, client)
        except WorkersLost:
            if instead is None:
                raise
            return instead(*arguments)

    try:
        for arguments in calls:
            with nullcontext() if client is None else explaining_loss(client):
                pending.append((executor.submit(function, *arguments), arguments))
            while pending and (len(pending) >= _MOST_IN_HAND or pending[0][0].done()):
                yield oldest()
        while pending:
            yield oldest()
    except BrokenExecutor as error:
        raise CaloiError(
            "A worker was lost, perhaps for lack of memory. Try again with fewer workers."
        ) from error
    finally:
        # A process pool that is about to lose its workers trips over futures cancelled first.
        if not isinstance(executor, _Workers):
            for future, _ in pending:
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


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process that starts in this block is deaf to Ctrl-C even before `_start_worker` runs."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _Workers(ProcessPoolExecutor):
    """Spawned processes, as on every system. When all are busy, the caller takes a turn."""

    def __init__(self, count: int) -> None:
        super().__init__(count, multiprocessing.get_context("spawn"), initializer=_start_worker)
        self._most = _QUEUED_PER_WORKER * count
        # Each first call starts a process, which gets ready while the caller reads its input.
        self._queued: list[Future[Any]] = []
        with _interrupts_held():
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
