"""Systems that are given in Python, as matrices or as reactions."""

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from ...crn.complexes import Complex
from ...crn.network import Reaction
from ...equations.description import Description, Quantity, mass_action, power_law
from ...equations.formula.evaluation import Definition
from ...equations.formula.expression import Apply
from ...equations.formula.parsing import NAME, parse_complex, parse_number
from ...errors import InputError

_COMPARTMENT = "default_compartment"


def from_matrices(
    complexes: Any, coefficients: Any, species: Sequence[str] | None, initial: Mapping[str, object]
) -> Description:
    """Return dx/dt = M Ψ(x), for Y and M with a row for each species and a column for each complex."""
    y, m = _matrix(complexes, "Y"), _matrix(coefficients, "M")
    if (len(y), len(y[0])) != (len(m), len(m[0])):
        raise InputError(f"Y is {len(y)} by {len(y[0])} and M is {len(m)} by {len(m[0])}; they must have one shape")
    names = [f"x{k}" for k in range(1, len(y) + 1)] if species is None else list(species)
    if len(set(names)) != len(y) or len(names) != len(y):
        raise InputError(f"Y has {len(y)} rows, so it needs {len(y)} different species")
    if any(n < 0 or n.denominator != 1 for row in y for n in row):
        raise InputError("the entries of Y must be whole numbers, 0 or more")
    sources = [Complex(zip(names, column, strict=True)) for column in zip(*y, strict=True)]
    rules = {
        name: Definition(
            Apply("plus", tuple(power_law(source, v) for v, source in zip(row, sources, strict=True) if v))
        )
        for name, row in zip(names, m, strict=True)
    }
    values = _initial_values(names, initial)
    return Description(
        quantities={name: Quantity(name, initial=values.get(name)) for name in names},
        rate_rules=rules,
        complexes=tuple(sources),
    )


def from_reactions(reactions: Iterable[Sequence[Any]], initial: Mapping[str, object]) -> Description:
    """Return the mass-action system of (reactants, products, rate constant) triples."""
    triples = []
    for number, reaction in enumerate(reactions, 1):
        if isinstance(reaction, str) or not isinstance(reaction, Sequence) or len(reaction) != 3:
            raise InputError(f'reaction {number} must be a triple such as ("A + B", "2 B", 0.5), not {reaction!r}')
        left, right = (_side(side) for side in reaction[:2])
        rate = parse_number(reaction[2], f"the rate constant of reaction {number}")
        if rate <= 0:
            raise InputError(f"the rate constant of reaction {number} must be positive, not {reaction[2]!r}")
        triples.append((left, right, rate))
    names = list(dict.fromkeys(name for left, right, _ in triples for name in (*left, *right)))
    values = _initial_values(names, initial)
    quantities = {name: Quantity(name, "", "concentration", values.get(name), _COMPARTMENT) for name in names}
    prefix = "r"
    while any(re.fullmatch(rf"{prefix}\d+", name) for name in names):
        prefix += "_"
    return Description(
        quantities={**quantities, _COMPARTMENT: Quantity(_COMPARTMENT, initial=Fraction(1))},
        processes=tuple(
            mass_action(Reaction(left, right, id=f"{prefix}{number}"), rate)
            for number, (left, right, rate) in enumerate(triples, 1)
        ),
    )


def _side(side: object) -> Complex:
    if not isinstance(side, Mapping):
        return parse_complex(str(side))
    counts = {str(name): parse_number(n, f"the stoichiometry of {name}") for name, n in side.items()}
    if any(n < 0 for n in counts.values()):
        raise InputError(f"a stoichiometry in {side!r} is negative")
    return Complex(counts)


def _matrix(matrix: Any, label: str) -> list[list[Fraction]]:
    try:
        table = matrix.to_numpy() if hasattr(matrix, "to_numpy") else matrix
        rows = [list(row) for row in (table.tolist() if hasattr(table, "tolist") else table)]
    except TypeError:
        rows = []
    if not rows or not rows[0] or any(len(row) != len(rows[0]) for row in rows):
        raise InputError(f"{label} must be a matrix, with a row for each species and a column for each complex")
    return [[parse_number(entry, f"{label}[{k}][{i}]") for i, entry in enumerate(row)] for k, row in enumerate(rows)]


def _initial_values(names: Sequence[str], initial: Mapping[str, object]) -> dict[str, Fraction]:
    for name in names:
        if not isinstance(name, str) or not re.fullmatch(NAME, name) or name == _COMPARTMENT:
            raise InputError(f"{name!r} cannot be the id of a species; use ASCII letters, digits and _")
    for name in initial:
        if name not in names:
            raise InputError(f"there is an initial value for {name!r}, which is not a species")
    return {name: parse_number(value, f"the initial value of {name}") for name, value in initial.items()}
