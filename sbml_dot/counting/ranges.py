"""The range that branch and prune covers."""

import math

from ..algebra.rounding import outward
from ..errors import InternalError
from ..exact.logarithms import logarithm
from ..runtime.precision import workprec
from .rows import PRECISIONS, row_of, tight
from .system import SignomialSystem

# A little more than log 1e100.
REACH = 230.26


def ranges_of(system: SignomialSystem) -> dict[str, tuple[float, float]]:
    """Bound the logarithm of each unknown, if each variable lies between 1e-100 and 1e100.

    A sum with terms of both signs can be as small as it likes, so it too is taken to be at least 1e-100.
    """
    ranges = dict.fromkeys(system.variables, (-REACH, REACH))
    for name, symbol in system.symbols.items():
        with workprec(PRECISIONS[0]):
            log = tight(symbol).log()
            if not log.is_finite():
                raise InternalError("a constant that must be positive could not be enclosed")
            ranges[name] = outward(log)
    for name, terms in system.sums.items():
        lows, highs = [], []
        for monomial, c in row_of(terms).items():
            if c > 0:
                ends = [sorted(end * float(n) for end in ranges[factor]) for factor, n in monomial]
                lows.append(logarithm(c) + sum(low for low, _ in ends))
                highs.append(logarithm(c) + sum(high for _, high in ends))
        low = max(lows) if lows and len(lows) == len(terms) else min([-REACH, *lows])
        high = max([low, *highs]) + math.log(len(terms) + 1)
        # Far more than rounding can take away.
        ranges[name] = (low - 1 - abs(low) * 1e-6, high + 1 + abs(high) * 1e-6)
    return ranges
