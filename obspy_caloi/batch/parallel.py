"""Run calls on an executor, in order and with only a few in hand at a time."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from ..errors import CaloiError

Result = TypeVar("Result")
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def in_order(
    function: Callable[..., Result],
    calls: Iterable[tuple[Any, ...]],
    executor: Executor | None,
    window: int = 256,
) -> Iterator[Result]:
    """The results as `Executor.map` gives them, but without reading all of `calls` first."""
    if executor is None:
        yield from (function(*arguments) for arguments in calls)
        return
    pending: deque[Future[Result]] = deque()
    try:
        for arguments in calls:
            pending.append(executor.submit(function, *arguments))
            while pending and (len(pending) >= window or pending[0].done()):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        # A process pool that is about to lose its workers trips over futures cancelled first.
        if not isinstance(executor, _Workers):
            for future in pending:
                future.cancel()


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it even if it is killed outright."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def watch() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class _Workers(ProcessPoolExecutor):
    """The pool of `local_workers`, which cancels its own futures."""


@contextmanager
def local_workers(jobs: int) -> Iterator[Executor]:
    """Spawned processes, as on every system, that stop at once if the run does."""
    for name in _THREAD_LIMITS:
        os.environ.setdefault(name, "1")
    pool = _Workers(jobs, multiprocessing.get_context("spawn"), initializer=_follow_parent)
    try:
        yield pool
    finally:
        # Waiting for a clean exit would cost each worker's tear-down, and nothing is left to save.
        workers = list((pool._processes or {}).values())
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.terminate()


@contextmanager
def dask_workers(address: str) -> Iterator[tuple[Executor, int]]:
    """The executor of a running Dask cluster, and how many threads it has."""
    try:
        from distributed import Client
    except ImportError:
        raise CaloiError("--scheduler needs Dask: pip install 'obspy-caloi[dask]'.") from None
    try:
        client = Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise CaloiError(
            f"No Dask scheduler answers at {address} ({error}). Start one with 'dask scheduler', "
            "and give the address that it prints."
        ) from None
    with client:
        yield client.get_executor(pure=False), sum(client.nthreads().values())
