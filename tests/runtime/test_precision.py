import time
from concurrent.futures import ThreadPoolExecutor

from flint import ctx

from sbml_dot.runtime.precision import workprec


def test_threads_each_keep_their_precision_and_leave_none_behind():
    def seen(bits):
        with workprec(bits):
            time.sleep(0.002)
            return ctx.prec

    before = ctx.prec
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(seen, range(100, 112))) == list(range(100, 112))
    assert ctx.prec == before
