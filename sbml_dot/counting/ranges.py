"""The range that branch and prune falls back on, where it cannot prove that there is no root far out."""

import math
from collections.abc import Collection, Iterable

from ..algebra.functions import Call
from ..algebra.rounding import outward
from ..algebra.signomials import names_in
from ..errors import InternalError
from ..exact.logarithms import logarithm
from ..runtime.precision import workprec
from .rows import PRECISIONS, row_of, tight
from .system import Range, SignomialSystem

# In powers of ten. The first is searched many times faster than the second, and so comes first.
_RANGES = ((-100, 100), (-400_000, 400_000))
# A call's argument is itself a logarithm, which doubles resolve up to this power of ten.
_LARGEST_ARGUMENT = 12


def ranges_for(unknowns: Collection[str], calls: Iterable[Call]) -> list[Range]:
    """Return the ranges that are searched in turn, for equations with these calls."""
    terms = (monomial for call in calls if not call.takes_log for monomial in call.argument)
    degrees = [sum(n for x, n in monomial if n > 0 and x in unknowns) for monomial in terms]
    if not any(degrees):
        return list(_RANGES)
    return [(low, max(1, int(_LARGEST_ARGUMENT / max(1, *degrees)))) for low, _ in _RANGES]


def ranges_of(system: SignomialSystem, powers: Range) -> dict[str, tuple[float, float]]:
    """Bound the logarithm of each unknown, if each variable lies between two powers of ten.

    A sum with terms of both signs can be as small as it likes, and one that holds a call is left to the search.
    """
    least, most = powers[0] * math.log(10) - 1, powers[1] * math.log(10) + 1
    ranges = dict.fromkeys(system.variables, (least, most))
    for name, symbol in system.symbols.items():
        with workprec(PRECISIONS[0]):
            log = tight(symbol).log()
            if not log.is_finite():
                raise InternalError("a constant that must be positive could not be enclosed")
            ranges[name] = outward(log)
    for name, terms in system.sums.items():
        if any(factor not in ranges for factor in names_in(terms)):
            ranges[name] = (-math.inf, math.inf)
            continue
        lows, highs = [], []
        for monomial, c in row_of(terms).items():
            if c > 0:
                ends = [sorted(end * float(n) for end in ranges[factor]) for factor, n in monomial]
                lows.append(logarithm(c) + sum(low for low, _ in ends))
                highs.append(logarithm(c) + sum(high for _, high in ends))
        low = max(lows) if lows and len(lows) == len(terms) else -math.inf
        high = max([0, *highs]) + math.log(len(terms) + 1)
        # Far more than rounding can take away.
        ranges[name] = (low - 1 - abs(low) * 1e-6, high + 1 + abs(high) * 1e-6)
    return ranges
