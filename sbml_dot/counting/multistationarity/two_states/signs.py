"""The signs that a field's sums may take at a positive steady state."""

from collections.abc import Iterator
from itertools import product

from ....algebra.signomials import Signomial, named, subtract
from ....equations.orientation import flipped
from ....equations.vector_field import Field
from ....runtime import clock
from ...kernel import has_positive_kernel

SumSigns = dict[str, int]

_MOST_SUMS = 8


def open_cases(field: Field) -> list[SumSigns] | None:
    """Return each choice of signs that the kernel test leaves open. A sum that is not listed is positive.

    None means that there are too many to try, or that the field is not the model's for one of them.
    """
    choices = dict(_choices(field))
    if len(choices) > _MOST_SUMS or any(_is_mixed(field.sums.get(name, {})) for name in field.presumed):
        return None
    cases = (dict(zip(choices, signs, strict=True)) for signs in product(*choices.values()))
    return [case for case in cases if has_positive_kernel(_equations(field, case))]


def oriented(field: Field, case: SumSigns) -> Field:
    """Return the field in which the negative sums of a case stand for their sizes."""
    return flipped(field, [name for name, sign in case.items() if sign < 0])


def _choices(field: Field) -> Iterator[tuple[str, tuple[int, ...]]]:
    terms = (monomial for f in (*field.derivatives.values(), *field.sums.values()) for monomial in f)
    poles = field.divisors | {name for monomial in terms for name, n in monomial if n < 0}
    unsure: set[str] = set()
    for name, f in field.sums.items():
        if _is_mixed(f) or name in field.either_sign or unsure.intersection(x for m in f for x, _ in m):
            # A sum under a root can be zero: √(1 − x) vanishes at x = 1.
            signs = (1,) + (-1,) * (name in field.either_sign) + (0,) * (name not in poles)
            if len(signs) > 1:
                unsure.add(name)
                yield name, signs


def _is_mixed(f: Signomial) -> bool:
    return any(c < 0 for c in f.values())


def _equations(field: Field, case: SumSigns) -> Iterator[Signomial]:
    clock.check()
    field = oriented(field, case)
    zero = {name for name, sign in case.items() if not sign}
    for f in (*field.derivatives.values(), *(subtract(terms, named(name)) for name, terms in field.sums.items())):
        yield {m: c for m, c in f.items() if zero.isdisjoint(name for name, _ in m)} if zero else f
