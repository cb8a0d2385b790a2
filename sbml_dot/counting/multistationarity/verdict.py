"""What the kernel test and the two-state test prove for all parameters, taking the signs of the sums in turn."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product
from typing import Literal

from ...algebra.signomials import Signomial, names_in
from ...equations.symbols import Constant, Parameter
from ...equations.vector_field import Field, Total, flipped
from ...runtime import clock
from ...runtime.keyed import Keyed
from ..regions.faces import restricted_to
from ..regions.signs import Signs, poles_of
from ..rows import has_positive_kernel
from ..system import Method, SignomialSystem, Stop, steady_system
from .two_states import at_most_one_root

_MOST_SUMS = 8


@dataclass(frozen=True)
class AllParameters(Keyed):
    """A verdict on the positive states in every class.

    Attributes:
        method: What "none" or "at-most-one" rests on.
        set: With "several", the values for `--set` that give them; empty if the model's own do.
        varying: The ids that the proof lets take any value of their present sign. The totals may take any value too.
        signed: Sums of the symbolic form, whose sign no trajectory changes. The proof allows one state for each choice
            of their signs, of which the initial state picks one.
        states: The states that were certified at the values `set`.
        searched: Whether values with several states were looked for.
        stop: What ended the work early.
        fixed: The ids that the proof holds at their present values.
    """

    verdict: Literal["none", "at-most-one", "several", "open"] = "open"
    method: Method | None = None
    set: Mapping[str, Fraction] = field(default_factory=dict)
    varying: tuple[str, ...] = ()
    signed: tuple[str, ...] = ()
    states: tuple[Mapping[str, float], ...] = ()
    searched: bool = False
    stop: Stop | None = None
    fixed: tuple[str, ...] = ()


def prove_for_all(symbolic: Field, effort: int) -> AllParameters:
    """Return what the kernel test and the two-state test prove of a symbolic form.

    Other values can put the initial state across a pole, so every side of the poles is examined.
    """
    choices = dict(_sign_choices(symbolic))
    if len(choices) > _MOST_SUMS or any(_is_mixed(symbolic.sums.get(name, {})) for name in symbolic.presumed):
        return AllParameters()
    cases = [dict(zip(choices, signs, strict=True)) for signs in product(*choices.values())]
    cases = [case for case in cases if _can_balance(symbolic, case)]
    if not cases:
        return AllParameters("none", "kernel", varying=varying_ids(symbolic))
    sides = {tuple(case[name] for name in symbolic.signed) for case in cases}
    systems = (_in_any_class(flipped(symbolic, [z for z in case if case[z] < 0])) for case in cases)
    if len(sides) < len(cases) or any(0 in case.values() for case in cases):
        return AllParameters()
    if not all(at_most_one_root(system, effort=effort) for system in systems):
        return AllParameters()
    signed = tuple(name for name in symbolic.signed if len({case[name] for case in cases}) > 1)
    return AllParameters("at-most-one", "two-states", varying=varying_ids(symbolic), signed=signed)


def varying_ids(symbolic: Field) -> tuple[str, ...]:
    """Return the ids that the symbols stand for, or are functions of."""
    symbols = (symbol for symbol in symbolic.symbols.values() if isinstance(symbol, Constant | Parameter))
    return tuple(dict.fromkeys(key for symbol in symbols for key in sorted(symbol.ids) if key not in symbolic.fixed))


def _sign_choices(field: Field) -> Iterator[tuple[str, tuple[int, ...]]]:
    """Yield each sum that need not be positive at a positive state, with the signs that it may have."""
    poles, unsure = poles_of(field), set[str]()
    for name, f in field.sums.items():
        if _is_mixed(f) or name in field.either_sign or unsure.intersection(names_in(f)):
            # A sum under a root can be zero: √(1 − x) vanishes at x = 1.
            signs = (1,) + (-1,) * (name in field.either_sign) + (0,) * (name not in poles)
            if len(signs) > 1:
                unsure.add(name)
                yield name, signs


def _is_mixed(f: Signomial) -> bool:
    return any(c < 0 for c in f.values())


def _can_balance(field: Field, case: Signs) -> bool:
    clock.check()
    sums = SignomialSystem((), (), field.sums).sum_equations()
    return has_positive_kernel(restricted_to(f, case) for f in (*field.derivatives.values(), *sums))


def _in_any_class(field: Field) -> SignomialSystem:
    """Return the equations with new symbols for each total's value: one if it must be positive, else a difference."""

    def free(total: Total) -> Total:
        signs = {1 if c > 0 else -1 for weight in total.weights.values() for c in weight.values()}
        # No id holds a space.
        return replace(total, value={((f"{total.replaces} total {s}", 1),): Fraction(s) for s in sorted(signs)})

    return steady_system(replace(field, totals=tuple(map(free, field.totals))))
