"""What the kernel test and the two-state test prove for all parameters, taking the signs of the sums in turn."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import islice
from typing import Literal

from ...equations.pieces import EndlessError, cases
from ...equations.symbols import Constant, Parameter
from ...equations.vector_field import Field, Total
from ...runtime.keyed import Keyed
from ..regions.faces import Face
from ..regions.signs import choices, may_be_steady, patterns
from ..rows import has_positive_kernel
from ..system import Method, SignomialSystem, Stop
from .two_states import at_most_one_root

_MOST_FACES = 256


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
        before: What each value that a witness changes is in the model, if it has one.
        nonnegative: Species that rules give. The proof is about the states in which none of them is negative.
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
    nonnegative: tuple[str, ...] = ()
    before: Mapping[str, Fraction | None] = field(default_factory=dict)


def prove_for_all(symbolic: Field, effort: int) -> AllParameters:
    """Return what the kernel test and the two-state test prove of a symbolic form.

    Other values can put the initial state across a pole, so every side of the poles is examined.
    """
    sides: set[tuple[int, ...]] = set()
    found: list[Face] = []
    try:
        for face in islice(_faces(symbolic), _MOST_FACES + 1):
            found.append(face)
            sides.add(tuple(face.signs[name] for name in symbolic.signed))
            if len(sides) < len(found) or len(found) > _MOST_FACES or 0 in face.signs.values():
                return AllParameters()
    except EndlessError:
        return AllParameters()
    if not found:
        return proved(symbolic, "none", "kernel")
    if not all(at_most_one_root(_in_any_class(face).system(), effort=effort) for face in found):
        return AllParameters()
    signed = tuple(name for name in symbolic.signed if len({face.signs[name] for face in found}) > 1)
    return replace(proved(symbolic, "at-most-one", "two-states"), signed=signed)


def proved(symbolic: Field, verdict: Literal["none", "at-most-one"], method: Method) -> AllParameters:
    """Return a verdict on a symbolic form, with what it lets vary and what it does not."""
    fixed, species = tuple(symbolic.fixed), tuple(symbolic.species)
    return AllParameters(verdict, method, varying=varying_ids(symbolic), fixed=fixed, nonnegative=species)


def varying_ids(symbolic: Field) -> tuple[str, ...]:
    """Return the ids that the symbols stand for, or are functions of."""
    symbols = (symbol for symbol in symbolic.symbols.values() if isinstance(symbol, Constant | Parameter))
    return tuple(dict.fromkeys(key for symbol in symbols for key in sorted(symbol.ids) if key not in symbolic.fixed))


def _faces(symbolic: Field) -> Iterator[Face]:
    """Yield the faces of the positive region whose terms can balance."""
    for piece, guards in cases(symbolic, lambda f, signs: may_be_steady(f, choices(f, "positive", (), signs))):
        allowed = choices(piece, "positive", (), guards)
        if all(signs == (1,) for signs in allowed.values()):
            rows = (*piece.derivatives.values(), *SignomialSystem((), (), piece.sums).sum_equations())
            yield from [Face(piece, dict.fromkeys(allowed, 1))] if has_positive_kernel(rows) else []
        else:
            yield from (Face(piece, signs) for signs in patterns(piece, allowed))


def _in_any_class(face: Face) -> Face:
    """Return the face with new symbols for each total's value: one if it must be positive, else a difference."""

    def free(total: Total) -> Total:
        signs = {1 if c > 0 else -1 for weight in total.weights.values() for c in weight.values()}
        # No id holds a space.
        return replace(total, value={((f"{total.replaces} total {s}", 1),): Fraction(s) for s in sorted(signs)})

    return replace(face, field=replace(face.field, totals=tuple(map(free, face.field.totals))))
