import os
import time

import pytest

from sbml_dot import TimeLimitError
from sbml_dot.runtime import clock, isolation, parallel


def process_of(_):
    return os.getpid(), isolation.cores()


def test_every_item_is_done_once_in_whichever_process(monkeypatch):
    monkeypatch.setattr(parallel, "_FORK_SECONDS", 0)
    monkeypatch.setattr(parallel, "_SPAWN_SECONDS", 0)
    assert sorted(parallel.each(abs, range(0, -50, -1), workers=3)) == [(k, k) for k in range(50)]


def test_one_worker_is_this_process_unless_the_work_must_stay_apart():
    assert {pid for _, (pid, _) in parallel.each(process_of, range(5), workers=1)} == {os.getpid()}
    ((pid, cores),) = {value for _, value in parallel.each(process_of, range(5), workers=1, apart=True)}
    assert (pid != os.getpid(), cores) == (True, 1)


def test_the_time_limit_leaves_what_was_done_and_no_worker():
    values = parallel.each(time.sleep, [0, 3600, 3600], workers=2, apart=True)
    assert next(values) == (0, None)
    with pytest.raises(TimeLimitError), clock.limit(0.05):
        next(values)
    assert list(values) == []
