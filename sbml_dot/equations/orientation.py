"""The signs that a field takes its sums to have."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from ..algebra import signomials
from .symbols import Constant, Parameter
from .vector_field import Field, names_within

_INNER_CHARACTERS = 200


def flipped(field: Field, sums: Collection[str]) -> Field:
    """Return the same vector field with these sums standing for their negatives, which is to take the other sign."""
    if not sums:
        return field
    return replace(
        field,
        derivatives={name: signomials.negated(f, sums) for name, f in field.derivatives.items()},
        sums={z: signomials.scaled(signomials.negated(f, sums), -1 if z in sums else 1) for z, f in field.sums.items()},
    )


def sum_text(field: Field, name: str, labels: Mapping[str, str] | None = None) -> str:
    """Return a sum as a formula, with `labels` in place of ids. It is the law's own, up to a term as a factor."""
    words = {key: s.text for key, s in field.symbols.items() if isinstance(s, Constant | Parameter)}
    words |= labels or {}
    needed = names_within([name], field.sums)
    for z in (z for z in field.sums if z in needed and z != name):
        inner = signomials.text(field.sums[z], words)
        words[z] = f"({inner})" if len(inner) <= _INNER_CHARACTERS else "(...)"
    return signomials.text(field.sums[name], words)
