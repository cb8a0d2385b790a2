"""The conditions on u, as SMT-LIB text."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from math import lcm

from flint import fmpq

from ....exact.elimination import Vector
from .rows import LinearForm, combined


def some_change(entries: Sequence[int]) -> Iterator[str]:
    """Declare these entries of u, and say that one is not zero. Swapping the roots makes that one positive."""
    yield from (f"(declare-const u{i} Real)" for i in entries)
    yield f"(assert {_any(f'(> u{i} 0)' for i in entries)})"


def sides_change_alike(plus: Sequence[LinearForm], minus: Sequence[LinearForm], name: str) -> str:
    """Say that a row's two sums change by one factor, which is a mean of the factors of the terms on either side."""
    if len(plus) * len(minus) <= 2 * (len(plus) + len(minus)):
        gaps = [_whole(combined(p, -1, n)) for p in plus for n in minus if p != n]
        return _straddles(map(_text, gaps), "0")
    origin = plus[0]
    sides = (_straddles((_text(combined(form, -1, origin)) for form in side), name) for side in (plus, minus))
    return "".join([f"(declare-const {name} Real)", *sides])


def changes_balance(rows: Sequence[Vector], forms: Sequence[LinearForm]) -> Iterator[str]:
    """Say that the monomials change by some v with C·v = 0, where v_j has the sign of forms[j]·u."""
    for j in sorted({j for row in rows for j in row if forms[j]}):
        change = _text(_whole(forms[j]))
        yield f"(declare-const v{j} Real)(assert (= (> v{j} 0) (> {change} 0)))(assert (= (< v{j} 0) (< {change} 0)))"
    for row in rows:
        terms = " ".join(f"(* {_number(c)} v{j})" for j, c in row.items() if forms[j])
        yield f"(assert (= (+ 0 0 {terms}) 0))"


def _straddles(terms: Iterable[str], middle: str) -> str:
    """Say that the terms all equal `middle`, or else lie on both sides of it."""
    listed = list(dict.fromkeys(terms))
    below, above = (_any(f"({sign} {term} {middle})" for term in listed) for sign in "<>")
    return f"(assert (= {below} {above}))"


def _any(claims: Iterable[str]) -> str:
    return f"(or false {' '.join(claims)})"


def _whole(form: LinearForm) -> LinearForm:
    """Return the positive multiple of a form that has whole coefficients."""
    scale = lcm(*(n.denominator for _, n in form))
    return form if scale == 1 else tuple((i, n * scale) for i, n in form)


def _text(form: LinearForm) -> str:
    terms = [f"u{i}" if n == 1 else f"(* {_number(n)} u{i})" for i, n in form]
    return f"(+ {' '.join(terms)})" if len(terms) > 1 else "".join(terms) or "0.0"


def _number(value: int | Fraction | fmpq) -> str:
    size = f"{abs(value.numerator)}" if value.denominator == 1 else f"(/ {abs(value.numerator)} {value.denominator})"
    return f"(- {size})" if value < 0 else size
