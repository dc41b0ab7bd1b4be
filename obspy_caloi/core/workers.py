"""Run calls on an executor, in order and with only a few in hand at a time."""

import _thread
import atexit
import multiprocessing
import os
import pickle
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from importlib import import_module
from multiprocessing import connection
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
        # Our own pool cancels them as it closes. One that has lost a worker would trip over them.
        if not isinstance(executor, _Workers):
            for future, _ in pending:
                future.cancel()


class _Worker:
    """The state of this process as a worker.

    A worker is never killed: it might be halfway through sending a result, and the pool would wait
    for the rest. It is told to stop, gives up its call with an exception, and leaves as asked.
    """

    is_calling = False
    is_stopped = False


def _give_up(*_signal: object) -> None:
    """The worker's handler of Ctrl-C, which is the parent's business until that says to stop."""
    if _Worker.is_stopped and _Worker.is_calling:
        _Worker.is_calling = False
        raise KeyboardInterrupt


def _call(packed: bytes) -> Any:
    """The call comes as bytes, so that the imports that unpacking needs can be given up too."""
    try:
        _Worker.is_calling = True
        _give_up()
        function, arguments, keywords = pickle.loads(packed)
        return function(*arguments, **keywords)
    finally:
        _Worker.is_calling = False


def _start_worker(stop: Any) -> None:
    """Stop when the parent closes its end of a pipe, and never outlive it, even if it is killed."""
    signal.signal(signal.SIGINT, _give_up)
    atexit.register(os._exit, 0)  # Tearing the libraries down would only keep the parent waiting.

    def watch() -> None:
        connection.wait([stop])
        _Worker.is_stopped = True
        _thread.interrupt_main()
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    # This only saves time later. An interrupted import may end in any kind of exception.
    with suppress(Exception, KeyboardInterrupt):
        for module in ("obspy_caloi.batch.record", "scipy.sparse", "scipy.special"):
            _call(pickle.dumps((import_module, (module,), {})))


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

    def __init__(self, count: int, stop: Any) -> None:
        super().__init__(count, multiprocessing.get_context("spawn"), _start_worker, (stop,))
        self._most = _QUEUED_PER_WORKER * count
        # Each first call starts a process, which gets ready while the caller reads its input.
        self._queued: list[Future[Any]] = []
        with _interrupts_held():
            for _ in range(count):
                self.submit(int)

    def submit(self, fn: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        self._queued = [future for future in self._queued if not future.done()]
        if len(self._queued) < self._most:
            self._queued.append(super().submit(_call, pickle.dumps((fn, args, kwargs))))
            return self._queued[-1]
        future: Future[Result] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


@contextmanager
def local_workers(jobs: int) -> Iterator[Executor]:
    """This process and `jobs` − 1 others, which stop at once if the run does."""
    listening, running = multiprocessing.Pipe(duplex=False)
    with listening, running:
        pool = _Workers(jobs - 1, listening)
        try:
            yield pool
        finally:
            running.close()
            pool.shutdown(wait=True, cancel_futures=True)
