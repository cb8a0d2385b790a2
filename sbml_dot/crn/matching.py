"""Compare a system with a network that was read from a file, whose numbers may be rounded."""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from ..exact.elimination import rational
from ..exact.logarithms import logarithm, solve_linear
from .certification import Difference
from .complexes import Complex
from .network import Conjugacy, Network
from .system import System

# Model files keep 15 digits.
ROUNDING = Fraction(1, 10**12)


def agree(one: Fraction, other: Fraction) -> bool:
    """Tell whether two numbers differ by rounding alone."""
    return abs(one - other) <= ROUNDING * abs(one)


def simplest(number: Fraction) -> Fraction:
    """Return a small fraction of which `number` is a rounding, or else `number`.

    >>> simplest(Fraction("0.333333333333333"))
    Fraction(1, 3)
    """
    simple = number.limit_denominator(10**4)
    return simple if agree(number, simple) else number


def beyond_rounding(differences: Sequence[Difference], conjugacy: Conjugacy) -> list[Difference]:
    """Return the differences that are large beside the terms of the target's reactions."""
    scale = conjugacy.scale
    gross: dict[tuple[Complex, str], Fraction] = defaultdict(Fraction)
    for r in conjugacy.network.reactions if differences else ():
        for name, n in r.reactants.towards(r.products).items():
            gross[r.reactants, name] += abs(n * (r.rate or Fraction(0))) * scale[name] / r.reactants.monomial(scale)
    return [d for d in differences if abs(d.original - d.mapped) > ROUNDING * gross[d.source, d.species]]


def inferred_scale(system: System, network: Network) -> dict[str, Fraction]:
    """Return the c under which a network has the equations `system`, if it has them under any.

    The two coefficients of each term differ by the factor c_k / Ψ(c), which is linear in log c.
    """
    index = {name: k for k, name in enumerate(system.species)}
    written = System.from_network(network).columns
    equations = []
    for source, column in system.columns.items():
        for name, value in column.items():
            if (other := written.get(source, {}).get(name, 0)) and other * value > 0:
                powers = source.towards(Complex({name: 1}))
                equations.append(({index[key]: rational(n) for key, n in powers.items()}, logarithm(value / other)))
    logs = solve_linear(equations)
    sizes = {name: math.exp(max(-700.0, min(700.0, logs.get(k, 0.0)))) for name, k in index.items()}
    return {name: simplest(Fraction(repr(size))) for name, size in sizes.items()}
