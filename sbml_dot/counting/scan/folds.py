"""The values of one id at which roots meet, as the roots of the fold system: f = 0 and det ∂f/∂x = 0, in x and the id.

Off those values every root is regular, and goes on as the id moves (the implicit function theorem). So the number of
roots is constant between them, unless an unknown runs to zero or infinity. The sums are among the unknowns, which
covers poles and seams. On such a run the logarithms have orders of growth u, not all zero. The fastest positive and the
fastest negative term of each equation keep pace, and an exp has order 0 unless a term of its argument grows. z3 shows
that there is no such u among the reals, and so in no ordered group.

Reference: G. M. Bergman, The logarithmic limit-set of an algebraic variety, Trans. AMS 157 (1971), 459-469.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache

from ...algebra.evaluation import in_order
from ...algebra.signomials import (
    Monomial,
    Signomial,
    Terms,
    add,
    constant,
    derivative,
    multiply,
    named,
    scaled,
    subtract,
)
from ...equations.vector_field import Field
from ..multistationarity.smt import Z3Solver
from ..regions.faces import Face, UncoveredError
from ..strategy import count_roots
from ..system import SignomialSystem
from .eliminated import RootValue
from .family import holds_any, may_lose_variables, with_plain_symbols

# The determinant is expanded, so it must be small.
_MOST_VARIABLES, _MOST_TERMS = 6, 400
_EFFORT = 200_000
# The range is widened by this share, since its own ends must lie inside.
_MARGIN = Fraction(1, 1000)


def fold_values(
    field: Field, faces: Iterable[Face], name: str, symbol: str, ends: Sequence[Fraction]
) -> tuple[list[RootValue], bool]:
    """Return sizes of the id `name` at which a state is singular, and whether the count changes at no others.

    That is about the sizes between the two `ends`, for which `symbol` stands. Raises TimeLimitError.
    """
    zeros, are_all = list[RootValue](), True
    with suppress(UncoveredError):
        for face in faces:
            system = with_plain_symbols(face.system(), [name])
            others = (each for key, each in system.symbols.items() if key != symbol)
            if face.field.symbols != field.symbols or any(holds_any(each, [name]) for each in others):
                return [], False
            found, is_all = _singular_values(system, symbol, *ends)
            zeros, are_all = zeros + found, are_all and is_all
        return zeros, are_all and not may_lose_variables(field, [name])
    return zeros, False


def _singular_values(system: SignomialSystem, name: str, low: Fraction, high: Fraction) -> tuple[list[RootValue], bool]:
    is_square = len(system.equations) == len(system.variables) <= _MOST_VARIABLES
    if not is_square or any(call.function != "exp" for call in system.calls.values()):
        return [], False
    ends = {"#below": subtract(constant(high * (1 + _MARGIN)), named(name))}
    ends |= {"#above": subtract(named(name), constant(low * (1 - _MARGIN)))} if low else {}
    curve = replace(
        system,
        unknowns=(*system.variables, name, *system.sums, *ends),
        sums={**system.sums, **ends},
        symbols={key: symbol for key, symbol in system.symbols.items() if key != name},
        start={**system.start, name: float(low + high) / 2},
        flow={},
    )
    determinant = _determinant(_jacobian(system))
    if not 0 < len(determinant) <= _MOST_TERMS:
        return [], False
    count = count_roots(replace(curve, equations=(*curve.equations, determinant)))
    if count.stop == "interrupted":
        raise KeyboardInterrupt
    if count.continuum:
        return [], False
    are_all = count.at_most == len(count.roots) and count.range is None
    return [RootValue(root, name) for root in count.roots], are_all and not _may_escape(system)


def _may_escape(system: SignomialSystem) -> bool:
    """Tell whether roots may run to zero or infinity while the symbols do not. Each call must be an exp."""
    index = {name: k for k, name in enumerate((*system.unknowns, *system.calls))}
    moves = " ".join(f"(distinct u{k} 0)" for k in index.values())
    commands = [*(f"(declare-const u{k} Real)" for k in index.values()), f"(assert (or false {moves}))"]

    def rate(monomial: Monomial) -> str:
        powers = ((index[name], Fraction(n)) for name, n in monomial if name in index)
        parts = (f"(* (/ (- {max(n.numerator, 0)} {max(-n.numerator, 0)}) {n.denominator}) u{k})" for k, n in powers)
        return f"(+ 0.0 0.0 {' '.join(parts)})"

    for k, row in enumerate(filter(None, (*system.equations, *system.implied, *system.sum_equations()))):
        commands += [f"(declare-const top{k} Real)", *(f"(assert (<= {rate(m)} top{k}))" for m in row)]
        for is_positive in (True, False):
            leads = " ".join(f"(= {rate(m)} top{k})" for m, c in row.items() if (c > 0) == is_positive)
            commands.append(f"(assert (or false {leads}))")
    for name, call in system.calls.items():
        grows = " ".join(f"(> {rate(m)} 0)" for m in call.argument)
        commands.append(f"(assert (or (= u{index[name]} 0) {grows}))")
    solver = Z3Solver(_EFFORT)
    solver.restart()
    solver.add(commands)
    return solver.satisfiable() is not False


def _jacobian(system: SignomialSystem) -> list[list[Terms]]:
    """Return the derivative of each equation by each variable, through the sums and the exponentials."""
    columns = []
    for x in system.variables:
        slopes: dict[str, Terms] = {x: constant(1)}
        for name, terms in in_order(system).items():
            inner = _slope(terms, slopes)
            slopes[name] = multiply(named(name), inner) if name in system.calls else inner
        columns.append([_slope(equation, slopes) for equation in system.equations])
    return columns


def _slope(terms: Signomial, slopes: Mapping[str, Terms]) -> Terms:
    return add(*(multiply(derivative(terms, name), slope) for name, slope in slopes.items()))


def _determinant(matrix: Sequence[Sequence[Terms]]) -> Terms:
    @cache
    def minor(left: tuple[int, ...]) -> Terms:
        if not left:
            return constant(1)
        row = matrix[len(matrix) - len(left)]
        products = ((k, multiply(row[j], minor((*left[:k], *left[k + 1 :])))) for k, j in enumerate(left) if row[j])
        return add(*(scaled(terms, (-1) ** k) for k, terms in products))

    return minor(tuple(range(len(matrix))))
