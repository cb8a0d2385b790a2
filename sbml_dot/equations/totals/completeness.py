"""Whether a field with calls is proved to have no total besides those that were found.

The search for totals takes each call as a free unknown, so it misses one that needs ln(x/y) = −ln(y/x). There is none
if the derivatives that no total replaces are linearly independent, which their values at some points prove.
"""

import random

from flint import arb, arb_mat

from ...algebra.evaluation import balls_at
from ...algebra.signomials import enclose
from ...runtime import clock
from ...runtime.precision import workprec
from ..vector_field import Field

_BITS, _SPARE_POINTS = 512, 60
# Each piece of a law should hold some point: so many decades on either side of 1.
_DECADES = (0.5, 1.5, 4, 12)


def has_all_totals(field: Field) -> bool:
    """Tell whether the totals are proved to span all that are linear."""
    replaced, draw, rows = {total.replaces for total in field.totals}, random.Random(0), []
    kept = [f for x, f in field.derivatives.items() if x not in replaced]
    with workprec(_BITS):
        for k in range(2 * len(kept) + _SPARE_POINTS):
            clock.check()
            sizes = {x: arb(10 ** (draw.uniform(-1, 1) * _DECADES[k % 4])) for x in field.variables}
            values = balls_at({x: size if k % 3 else size * draw.choice((1, -1)) for x, size in sizes.items()}, field)
            # A piece that does not apply need not have a value.
            off = {name for name in field.calls if values[name].is_zero()}
            row = [enclose({m: c for m, c in f.items() if off.isdisjoint(dict(m))}, values) for f in kept]
            if (size := sum(map(abs, row), arb(1))).is_finite():
                rows.append([entry / size.upper() for entry in row])
        return bool(rows) and bool((arb_mat(rows).transpose() * arb_mat(rows)).det() > 0)
