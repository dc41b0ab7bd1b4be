"""The command line, `obspy-caloi`. Only the parser is imported until a command runs."""

import os
import signal
import sys
import threading
import warnings
from argparse import Namespace
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext, redirect_stdout
from importlib import import_module

from ..core.atomic import is_standard_output
from ..core.errors import CaloiError, CaloiWarning
from ..core.workers import dask_workers, local_workers
from .parser import build_parser

INTERRUPTED = 130
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def _executor(arguments: Namespace) -> AbstractContextManager[Executor | None]:
    if address := getattr(arguments, "scheduler", None):
        return dask_workers(address)
    jobs = getattr(arguments, "jobs", 1)
    return local_workers(jobs) if jobs > 1 else nullcontext()


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Gives 0 if all was done, 1 if some events were not, 2 if nothing was."""
    arguments = build_parser().parse_args(argv)
    from .terminal import complain, show_warning

    # The matrices are small, so NumPy's threads would only take cores from the other jobs.
    for name in _THREAD_LIMITS:
        os.environ.setdefault(name, "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    module, function = arguments.handler.split(".")
    # A file that goes to standard output must have it to itself.
    outputs = filter(None, (getattr(arguments, key, None) for key in ("output", "summary")))
    results = redirect_stdout(sys.stderr if any(map(is_standard_output, outputs)) else sys.stdout)
    try:
        with warnings.catch_warnings(), results, _executor(arguments) as arguments.executor:
            warnings.simplefilter("always", CaloiWarning)
            warnings.showwarning = show_warning
            return int(getattr(import_module(f".{module}", __name__), function)(arguments))
    except CaloiError as error:
        complain(f"error: {error}")
    except OSError as error:
        place = f"{os.fsdecode(error.filename)}: " if error.filename else ""
        complain(f"error: {place}{error.strerror or error}. Check the path and the free space.")
    except KeyboardInterrupt:
        complain("Interrupted. No output file was changed.")
        return INTERRUPTED
    return 2
