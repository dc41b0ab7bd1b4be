"""The pool of --jobs ends cleanly and at once, whatever its workers are doing."""

import multiprocessing
import threading
import time

import pytest

from obspy_caloi.core.workers import in_order, local_workers


def busy(marker):
    marker.touch()
    while True:
        time.sleep(0.01)


@pytest.mark.parametrize("moment", ["starting", "idle", "calling", "sending"])
def test_nothing_of_the_pool_outlasts_it(moment, tmp_path, capfd):
    """A thread that outlived the pool raced with the interpreter's exit for its descriptors."""
    threads, children = set(threading.enumerate()), set(multiprocessing.active_children())
    with local_workers(2) as pool:
        if moment == "idle":
            assert list(in_order(abs, [(-1,), (-2,)], pool)) == [1, 2]
        elif moment == "calling":
            endless = pool.submit(busy, tmp_path / "begun")
            while not (tmp_path / "begun").exists():
                assert not endless.done()
                time.sleep(0.01)
        elif moment == "sending":
            first, *_ = (pool.submit(bytes, 20_000_000) for _ in range(3))
            first.result()
        workers = set(multiprocessing.active_children()) - children
    assert [worker.exitcode for worker in workers] == [0]
    assert set(threading.enumerate()) <= threads
    assert capfd.readouterr().err == ""
