"""A Dask cluster as an executor that neither waits for ever nor fails obscurely."""

import logging
import os
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, Future, wait
from contextlib import contextmanager
from typing import Any, TypeVar

from .errors import CaloiError, warn

Result = TypeVar("Result")
_WAIT_VARIABLE = "OBSPY_CALOI_WAIT_S"
_WAIT_S = 30.0  # Workers that were started with the scheduler join well within this.
_POLL_S = 1.0


class WorkersLost(CaloiError):
    """A call that ended every worker that tried it. The cluster can go on with the others."""


def client_of(executor: Executor) -> Any | None:
    """The Dask client behind an executor; None for any other kind."""
    is_dask = type(executor).__module__.startswith("distributed.")
    return getattr(executor, "_client", None) if is_dask else None


def _patience_s() -> float:
    text = os.environ.get(_WAIT_VARIABLE, _WAIT_S)
    try:
        return float(text)
    except ValueError:
        raise CaloiError(f"{_WAIT_VARIABLE} is {text!r}. Give a number of seconds.") from None


@contextmanager
def explaining_loss(client: Any) -> Iterator[None]:
    """Give one message for the many ways in which Dask meets a scheduler that has gone."""
    try:
        yield
    except Exception as error:
        if client.status == "running" and not isinstance(error, CancelledError | ConnectionError):
            raise
        raise CaloiError(
            "The Dask cluster was closed, or the connection to it was lost. Start it again."
        ) from None


def cluster_result(future: "Future[Result]", client: Any) -> Result:
    """Wait for a result, but not on a cluster that has closed or stays without workers."""
    from distributed import KilledWorker

    deadline = None
    with explaining_loss(client):
        while not (future.done() or wait([future], _POLL_S).done):
            if client.status != "running":
                raise ConnectionError
            if client.nthreads():
                deadline = None
            elif deadline is None:
                deadline = time.monotonic() + _patience_s()
                warn(f"The Dask cluster has no workers. Waiting {_patience_s():g} s for one.")
            elif time.monotonic() > deadline:
                raise CaloiError(
                    "The Dask cluster still has no workers. Start one with 'dask worker "
                    f"{client.scheduler.address}', or set {_WAIT_VARIABLE} to wait longer."
                )
        try:
            return future.result()
        except KilledWorker:
            raise WorkersLost(
                "One event cost Dask several workers, perhaps for lack of memory. Give them more."
            ) from None


@contextmanager
def dask_workers(address: str) -> Iterator[Executor]:
    """The executor of a running Dask cluster."""
    try:
        from distributed import Client
    except ImportError:
        raise CaloiError("--scheduler needs Dask: pip install 'dask[distributed]'.") from None
    # Dask logs a traceback for each broken connection, which our one message explains better.
    for name in ("distributed", "distributed.client", "tornado", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        client = Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise CaloiError(
            f"No Dask scheduler answers at {address} ({error}). Start one with 'dask scheduler', "
            "and give the address that it prints."
        ) from None
    with client:
        yield client.get_executor(pure=False)
