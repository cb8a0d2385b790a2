"""The stability of a steady state within its class, proved from enclosures of the Jacobian."""

from collections import defaultdict
from collections.abc import Mapping

import networkx as nx
from flint import arb

from ..algebra.signomials import Signomial, ball, enclose
from ..equations.vector_field import Field
from ..runtime import clock
from ..runtime.precision import workprec
from .results import Stability
from .spectrum import SparseMatrix, spectrum
from .system import Root

Gradient = dict[str, arb]

# Each precision, with the largest block for which it is tried. An eigenvalue on the axis uses them all.
_PRECISIONS = ((128, 10**9), (320, 200), (1024, 12))


class _NotDifferentiableError(Exception):
    """A power below 1 is taken of zero."""


def stability(field: Field, root: Root) -> tuple[Stability, tuple[complex, ...]]:
    """Return the stability of a steady state, and the eigenvalues on its class by falling real part.

    It is "stable" if every eigenvalue of the Jacobian on the class is proved to have a negative real part, and
    "unstable" if one is proved to have a positive one (Lyapunov's indirect method). Raises TimeLimitError.
    The root must enclose each variable and sum as exactly zero, or in a ball of one sign.
    """
    sides: dict[frozenset[str], tuple[Stability, list[complex]]] = {}
    open_size = 0
    for bits, largest in _PRECISIONS:
        if open_size > largest:
            break
        point = root.enclosure(bits)
        with workprec(bits + 32):
            try:
                rows = jacobian(field, point)
            except _NotDifferentiableError:
                return "unknown", ()
            # A later precision can show that an entry is zero, which splits a block.
            known, sides = sides, {}
            for names in _blocks(rows):
                key = frozenset(names)
                sides[key] = known[key] if key in known and known[key][0] != "unknown" else _block_spectrum(rows, names)
        open_size = max((len(key) for key, (side, _) in sides.items() if side == "unknown"), default=0)
        if not open_size or any(side == "unstable" for side, _ in sides.values()):
            break
    found = {side for side, _ in sides.values()}
    values = [value for _, part in sides.values() for value in part] if all(v for _, v in sides.values()) else []
    verdict: Stability = "unstable" if "unstable" in found else "unknown" if "unknown" in found else "stable"
    return verdict, tuple(sorted(values, key=lambda value: (-value.real, -value.imag)))


def jacobian(field: Field, point: Mapping[str, arb]) -> dict[str, Gradient]:
    """Return the rows of the Jacobian on the class, whose coordinates are the variables that no total replaces."""
    values = {**{name: symbol.enclosure() for name, symbol in field.symbols.items()}, **point}
    replaced = {total.replaces for total in field.totals}
    kept = [name for name in field.variables if name not in replaced]
    gradients: dict[str, Gradient] = {name: {name: arb(1)} for name in kept}
    for total in field.totals:
        weights = {name: enclose(weight, values) for name, weight in total.weights.items()}
        lead = -weights.pop(total.replaces)
        gradients[total.replaces] = {name: weight / lead for name, weight in weights.items()}
    for name, terms in field.sums.items():
        gradients[name] = _gradient(terms, values, gradients)
    return {name: _gradient(field.derivatives[name], values, gradients) for name in kept}


def _gradient(terms: Signomial, values: Mapping[str, arb], inner: Mapping[str, Gradient]) -> Gradient:
    """Apply the chain rule, given the gradient of each name that has one."""
    clock.check()
    partials: Gradient = defaultdict(arb)
    for monomial, c in terms.items():
        zeros = [(name, power) for name, power in monomial if values[name].is_zero()]
        if not zeros:
            value = enclose({monomial: c}, values)
            for name, power in monomial:
                partials[name] += value * ball(power) / values[name]
        elif sum(power for _, power in zeros) > 1:
            # The term is o(distance from the state).
            continue
        elif zeros[0][1] == 1:
            partials[zeros[0][0]] += enclose({tuple(pair for pair in monomial if pair not in zeros): c}, values)
        else:
            raise _NotDifferentiableError
    gradient: Gradient = defaultdict(arb)
    for name, partial in partials.items():
        for variable, slope in inner.get(name, {}).items():
            gradient[variable] += partial * slope
    return {name: slope for name, slope in gradient.items() if not slope.is_zero()}


def _blocks(rows: Mapping[str, Gradient]) -> list[list[str]]:
    """Return the diagonal blocks of the block-triangular form, whose eigenvalues are those of the whole."""
    return list(map(sorted, nx.strongly_connected_components(nx.from_dict_of_lists(rows, nx.DiGraph))))


def _block_spectrum(rows: Mapping[str, Gradient], names: list[str]) -> tuple[Stability, list[complex]]:
    index = {name: i for i, name in enumerate(names)}
    entries = {(index[row], index[name]): v for row in names for name, v in rows[row].items() if name in index}
    return spectrum(SparseMatrix(len(names), entries))
