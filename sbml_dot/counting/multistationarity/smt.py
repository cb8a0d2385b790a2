"""The conditions on u as SMT-LIB text, and z3 with a fixed effort, where the clock and Ctrl-C can stop it."""

import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from math import lcm
from typing import Any

from flint import fmpq

from ...exact.elimination import Vector
from ...runtime import clock
from .differences import LinearForm, plus_multiple

_POLL_SECONDS = 0.02
_OPTIONS = ("arith.solver", 2, "relevancy", 0)
# z3 does not charge for the length of its fractions, so time ends the rare search whose units are this slow.
_LEAST_SECONDS, _SECONDS_PER_UNIT = 0.2, 4e-6


class Z3Solver:
    """One question of linear real arithmetic after another. They share an effort, in z3's own units of work.

    Each instance has a context of its own, so threads do not meet, and an answer does not depend on earlier ones.
    """

    def __init__(self, effort: int) -> None:
        import z3

        self.effort = effort
        self._context = z3.Context()
        self._solver: Any = None
        self._spent = 0

    def restart(self) -> None:
        """Forget all that was added."""
        import z3

        self._solver = z3.SimpleSolver(ctx=self._context)
        # z3's own handler of Ctrl-C is global, and would hide the signal from Python.
        self._solver.set("ctrl_c", False, *_OPTIONS)

    def add(self, commands: Iterable[str]) -> None:
        """Add declarations and assertions in SMT-LIB."""
        self._solver.from_string("".join(commands))

    def satisfiable(self) -> bool | None:
        """Tell whether the assertions can hold; None once the effort is spent."""
        if self._spent >= self.effort:
            return None
        self._solver.set("rlimit", self.effort - self._spent)
        answer = self._interruptible_check()
        self._spent = self._solver.statistics().get_key_value("rlimit count")
        return {"sat": True, "unsat": False}.get(answer)

    def values(self, names: Iterable[str]) -> list[Fraction]:
        """Return the values of real constants in the solution just found."""
        import z3

        model = self._solver.model()
        return [Fraction(model.eval(z3.Real(name, self._context), True).as_string()) for name in names]

    def _interruptible_check(self) -> str:
        answers = ["unknown"]
        done = threading.Event()

        def work() -> None:
            # An error, as when memory runs out, proves nothing, like any answer but "unsat".
            with suppress(Exception):
                answers.append(str(self._solver.check()))
            done.set()

        worker = threading.Thread(target=work, daemon=True)
        end = time.monotonic() + _LEAST_SECONDS + (self.effort - self._spent) * _SECONDS_PER_UNIT
        worker.start()
        try:
            while not done.wait(_POLL_SECONDS) and time.monotonic() < end:
                clock.check()
        finally:
            # Again and again, since z3 forgets an interrupt that comes before it has begun.
            while not done.is_set():
                self._context.interrupt()
                done.wait(_POLL_SECONDS)
            worker.join()
        return answers[-1]


def some_change(entries: Sequence[int]) -> Iterator[str]:
    """Declare these entries of u, and say that one is not zero. Swapping the roots makes that one positive."""
    yield from (f"(declare-const u{i} Real)" for i in entries)
    yield f"(assert {_any(f'(> u{i} 0)' for i in entries)})"


def sides_change_alike(plus: Sequence[LinearForm], minus: Sequence[LinearForm], name: str) -> str:
    """Say that a row's two sums change by one factor, which is a mean of the factors of the terms on either side."""
    if len(plus) * len(minus) <= 2 * (len(plus) + len(minus)):
        gaps = [_whole_multiple(plus_multiple(p, -1, n)) for p in plus for n in minus if p != n]
        return _straddles(map(_text, gaps), "0")
    origin = plus[0]
    sides = (_straddles((_text(plus_multiple(form, -1, origin)) for form in side), name) for side in (plus, minus))
    return "".join([f"(declare-const {name} Real)", *sides])


def changes_balance(rows: Sequence[Vector], forms: Sequence[LinearForm]) -> Iterator[str]:
    """Say that the monomials change by some v with C·v = 0, where v_j has the sign of forms[j]·u."""
    for j in sorted({j for row in rows for j in row if forms[j]}):
        change = _text(_whole_multiple(forms[j]))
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


def _whole_multiple(form: LinearForm) -> LinearForm:
    """Return the positive multiple of a form that has whole coefficients."""
    scale = lcm(*(n.denominator for _, n in form))
    return form if scale == 1 else tuple((i, n * scale) for i, n in form)


def _text(form: LinearForm) -> str:
    terms = [f"u{i}" if n == 1 else f"(* {_number(n)} u{i})" for i, n in form]
    return f"(+ {' '.join(terms)})" if len(terms) > 1 else "".join(terms) or "0.0"


def _number(value: int | Fraction | fmpq) -> str:
    size = f"{abs(value.numerator)}" if value.denominator == 1 else f"(/ {abs(value.numerator)} {value.denominator})"
    return f"(- {size})" if value < 0 else size
