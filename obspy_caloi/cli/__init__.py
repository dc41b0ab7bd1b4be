"""The command line, `obspy-caloi`. Only the parser is imported until a command runs."""

import os
import signal
import sys
import threading
import warnings
from argparse import Namespace
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager, ExitStack, nullcontext, redirect_stdout
from importlib import import_module

from ..core.atomic import is_standard_output, is_stream, sole_writer
from ..core.cluster import dask_workers
from ..core.errors import CaloiError, CaloiWarning
from ..core.workers import local_workers
from .flags import OUTPUT_FILE_FLAGS
from .parser import build_parser

INTERRUPTED = 130
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_OUTPUT_FLAGS = ("output", "report", *OUTPUT_FILE_FLAGS)


def _executor(arguments: Namespace) -> AbstractContextManager[Executor | None]:
    if address := getattr(arguments, "scheduler", None):
        return dask_workers(address)
    jobs = getattr(arguments, "jobs", 1)
    return local_workers(jobs) if jobs > 1 else nullcontext()


def _claim(outputs: list[str], stack: ExitStack) -> None:
    """Two runs with one output would share its journal, and each lose the other's events."""
    for path in {os.path.realpath(path): path for path in outputs}.values():
        if os.path.isdir(path) or not is_stream(path):
            stack.enter_context(sole_writer(path))


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Gives 0 if all was done, 1 if some events were not, 2 if nothing was."""
    words = list(sys.argv[1:] if argv is None else argv)
    arguments = build_parser().parse_args(words)
    arguments.words = words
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
    outputs = [path for flag in _OUTPUT_FLAGS if (path := getattr(arguments, flag, None))]
    try:
        with warnings.catch_warnings(), ExitStack() as stack:
            warnings.simplefilter("always", CaloiWarning)
            warnings.showwarning = show_warning
            if any(map(is_standard_output, outputs)):  # Such a file must have it to itself.
                stack.enter_context(redirect_stdout(sys.stderr))
            _claim(outputs, stack)
            arguments.executor = stack.enter_context(_executor(arguments))
            return int(getattr(import_module(f".{module}", __name__), function)(arguments))
    except CaloiError as error:
        complain(f"error: {error}")
    except OSError as error:
        place = f"{os.fsdecode(error.filename)}: " if error.filename else ""
        complain(f"error: {place}{error.strerror or error}. Check the path and the free space.")
    except MemoryError:
        complain(
            "error: Out of memory. No output file was changed. Split the input, or allow more."
        )
    except KeyboardInterrupt:
        complain("Interrupted. No output file was changed.")
        return INTERRUPTED
    return 2
