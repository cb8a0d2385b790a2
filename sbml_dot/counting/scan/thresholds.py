"""The formula of a threshold, from an elimination in which every parameter and every total is a symbol."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from flint import fmpq_mpoly_ctx

from ...algebra.evaluation import floats_at
from ...algebra.signomials import (
    Monomial,
    Signomial,
    add,
    derivative,
    evaluate,
    multiply,
    named,
    names_in,
    scaled,
    text,
)
from ...equations.symbols import Constant, Parameter
from ...equations.vector_field import Field
from ...exact.elimination import fraction, rational
from ..degenerate.ring import TooLargeError, UndecidedError
from ..regions.faces import UncoveredError, faces
from ..results import State
from .eliminated import BUDGET, Eliminated

_LONGEST, _LONG_NUMBER = 70, re.compile(r"\b\d[\d.]{6}")
_BRACKETED = re.compile(r"^\(((?:[^()]|\([^()]*\))*)\)$")


def threshold_formula(ends: Sequence[Field], name: str, states: Sequence[State]) -> str | None:
    """Return the equation that holds where a state appears, solved for the id `name` if it can be; None if it is long.

    It is the one factor of the cuts that changes its sign across the bracket. A variable in it stands for its initial
    value. Raises TimeLimitError.

    Args:
        ends: The model's symbolic form at each end of the bracket.
    """
    field = ends[0]
    totals = {f"#total{k}": total for k, total in enumerate(field.totals)}
    amounts = {key: add(*(multiply(w, named(x)) for x, w in total.weights.items())) for key, total in totals.items()}
    general = replace(
        field,
        totals=tuple(replace(total, value=named(key)) for key, total in totals.items()),
        symbols={**field.symbols, **{key: Parameter(key, None) for key in totals}},
    )
    starts = (floats_at({x: end.initial.get(x, 0.0) for x in end.variables}, end) for end in ends)
    before, after = (start | {key: evaluate(terms, start) for key, terms in amounts.items()} for start in starts)
    if before.keys() != after.keys():
        return None
    factors = {
        frozenset(f.items()): f
        for cut in _cuts(general, min((state.zeros for state in states), key=len))
        for f, _ in _factorise(cut)[1]
    }
    crossing = [f for f in factors.values() if evaluate(f, before) * evaluate(f, after) < 0]
    if len(crossing) != 1:
        return None
    labels = {key: symbol.text for key, symbol in field.symbols.items() if isinstance(symbol, Constant | Parameter)}
    for key, total in totals.items():
        parts = (text(multiply(total.weights[x], named(x)), labels) for x in field.variables if x in total.weights)
        labels[key] = f"({' + '.join(parts)})".replace("+ -", "- ")
    own = [key for key in labels if labels[key] == name] + [key for key in totals if name in totals[key].weights]
    sides = _equation(crossing[0], next(iter(own), ""), labels).split(" = ")
    formula = " = ".join(_BRACKETED.sub(r"\1", side) for side in sides)
    return formula if len(formula) <= _LONGEST and not _LONG_NUMBER.search(formula) else None


def _cuts(field: Field, zeros: tuple[str, ...]) -> Iterator[Signomial]:
    with suppress(TooLargeError, UndecidedError, UncoveredError):
        for face in faces(field, "nonnegative" if zeros else "positive"):
            if face.zero == zeros and (system := Eliminated(face.system())).is_finite:
                yield from system.cuts(BUDGET)


def _equation(terms: Signomial, own: str, labels: Mapping[str, str]) -> str:
    """Return terms = 0 solved for the symbol `own` if it is linear in that, and else with a side for each sign."""
    slope, offset = derivative(terms, own), {m: c for m, c in terms.items() if own not in dict(m)}
    if not slope or not offset or own in names_in(slope):
        sides = ({m: abs(c) for m, c in terms.items() if (c > 0) == up} for up in (True, False))
        return " = ".join(text(side, labels) for side in sides)
    sign = 1 if max(slope.values()) > 0 else -1
    above, below = _factor_texts(scaled(offset, -sign), labels), _factor_texts(scaled(slope, sign), labels)
    if not below:
        return f"{labels[own]} = {text(scaled(offset, -sign), labels)}"
    return f"{labels[own]} = {'*'.join(above) or 1}/{below[0] if len(below) == 1 else '(' + '*'.join(below) + ')'}"


def _factor_texts(terms: Signomial, labels: Mapping[str, str]) -> list[str]:
    content, factors = _factorise(terms)
    words = [(text(f, labels) if len(f) == 1 else f"({text(f, labels)})") + f"^{n}" * (n > 1) for f, n in factors]
    return [str(content)] * (content != 1) + sorted(words, key=lambda word: (word.startswith("("), word))


def _factorise(terms: Signomial) -> tuple[Fraction, list[tuple[Signomial, int]]]:
    """Return a number, and the irreducible factors with their powers. What is no polynomial is one factor."""
    names = names_in(terms)
    if not names or any(n < 0 or n.denominator != 1 for monomial in terms for _, n in monomial):
        return (Fraction(1), [(terms, 1)]) if names else (terms[()], [])
    rows = {tuple(int(dict(m).get(x, 0)) for x in names): rational(c) for m, c in terms.items()}
    content, factors = fmpq_mpoly_ctx.get(("x", len(names)), "lex").from_dict(rows).factor()

    def monomial(row: Sequence[int]) -> Monomial:
        return tuple((x, int(n)) for x, n in zip(names, row, strict=True) if n)

    parts = [({monomial(row): fraction(c) for row, c in factor.terms()}, int(n)) for factor, n in factors]
    return fraction(content), list(parts)
