import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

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
