"""What is known of the positive steady states for all values of the parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from ...equations.symbols import Constant, Parameter
from ...equations.vector_field import Field
from ...runtime.keyed import Keyed
from ..system import Method, Stop
from .two_states.decision import at_most_one_in
from .two_states.signs import open_cases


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
    """

    verdict: Literal["none", "at-most-one", "several", "open"] = "open"
    method: Method | None = None
    set: Mapping[str, Fraction] = field(default_factory=dict)
    varying: tuple[str, ...] = ()
    signed: tuple[str, ...] = ()
    states: tuple[Mapping[str, float], ...] = ()
    searched: bool = False
    stop: Stop | None = None


def proved(symbolic: Field, effort: int) -> AllParameters:
    """Return what the kernel test and the two-state test prove of a symbolic form.

    Other values can put the initial state across a pole, so every side of the poles is examined.
    """
    cases = open_cases(symbolic)
    if cases == []:
        return AllParameters("none", "kernel", varying=varying(symbolic))
    sides = {tuple(case[name] for name in symbolic.signed) for case in cases or ()}
    if not cases or len(sides) < len(cases) or not all(at_most_one_in(symbolic, c, effort=effort) for c in cases):
        return AllParameters()
    signed = tuple(name for name in symbolic.signed if len({case[name] for case in cases}) > 1)
    return AllParameters("at-most-one", "two-states", varying=varying(symbolic), signed=signed)


def varying(symbolic: Field) -> tuple[str, ...]:
    """Return the ids that the symbols stand for, or are functions of."""
    symbols = (symbol for symbol in symbolic.symbols.values() if isinstance(symbol, Constant | Parameter))
    return tuple(dict.fromkeys(key for symbol in symbols for key in sorted(symbol.ids) if key not in symbolic.fixed))
