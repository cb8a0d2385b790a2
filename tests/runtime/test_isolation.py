import gc
import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import flint
import pytest

from sbml_dot import InputError, InternalError, TimeLimitError
from sbml_dot.io.sources.decoding import decode
from sbml_dot.runtime import clock, isolation


@pytest.fixture(params=["forked", "spawned"])
def run(request, monkeypatch):
    monkeypatch.setattr(threading, "active_count", lambda: 1 if request.param == "forked" else 2)
    return isolation.run


def test_a_value_and_an_error_of_ours_come_back(run):
    assert run(divmod, 7, 2) == (3, 1)
    with pytest.raises(InputError, match="binary"):
        run(decode, b"a\x00\x00b")


def test_a_crash_stays_in_the_child(run):
    with pytest.raises(InternalError, match="crashed"):
        run(os._exit, 3)


def test_the_time_limit_ends_what_never_checks_it(run):
    with pytest.raises(TimeLimitError), clock.limit(0.05):
        run(time.sleep, 3600)


def test_it_works_from_a_thread():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(isolation.run, abs, -2).result() == 2


def test_a_worker_serves_one_call_after_another_each_with_its_own_time(run):
    with clock.limit(30):
        worker = isolation.Worker(clock.remaining)
    with closing(worker):
        for seconds in (100, 1000):
            with clock.limit(seconds):
                worker.start()
                assert seconds / 2 < worker.result() <= seconds


def test_a_host_may_ignore_its_childrens_ends(run):
    before = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        assert run(abs, -2) == 2
        with pytest.raises(InternalError, match="crashed"):
            run(os._exit, 3)
        with pytest.raises(TimeLimitError), clock.limit(0.05):
            run(time.sleep, 3600)
    finally:
        signal.signal(signal.SIGCHLD, before)


def test_there_is_no_fork_while_flint_has_threads(monkeypatch):
    monkeypatch.setattr(threading, "active_count", lambda: 1)
    assert isolation.may_fork()
    monkeypatch.setattr(flint.ctx, "threads", 2)
    assert not isolation.may_fork()
    assert isolation.run(abs, -2) == 2


def test_a_worker_starts_no_workers_of_its_own(run):
    assert run(isolation.cores) == 1


def test_a_fork_leaves_its_parents_garbage_alone(tmp_path, monkeypatch):
    class Litter:
        def __del__(self):
            (tmp_path / str(os.getpid())).touch()

    monkeypatch.setattr(threading, "active_count", lambda: 1)
    gc.disable()
    try:
        cycle = Litter()
        cycle.itself = cycle
        del cycle
        isolation.run(gc.collect)
    finally:
        gc.enable()
    gc.collect()
    assert [path.name for path in tmp_path.iterdir()] == [str(os.getpid())]
