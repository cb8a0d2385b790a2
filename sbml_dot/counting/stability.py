"""The stability of a steady state within its class, proved from enclosures of the Jacobian."""

from collections.abc import Mapping
from dataclasses import replace

import networkx as nx
from flint import arb

from ..algebra.evaluation import Gradient, NotDifferentiableError, balls_at, gradient, gradients
from ..equations.vector_field import Field
from ..runtime.precision import workprec
from .results import Stability
from .spectrum import SparseMatrix, spectrum
from .system import Root, total_equation

# Each precision, with the largest block for which it is tried. An eigenvalue on the axis uses them all.
_PRECISIONS = ((100, 10**9), (320, 200), (1024, 12))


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
            except NotDifferentiableError:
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
    values = balls_at(point, field)
    replaced = {total.replaces for total in field.totals}
    kept = [name for name in field.variables if name not in replaced]
    known: dict[str, Gradient] = {name: {name: arb(1)} for name in kept}
    own = {name: {name: arb(1)} for name in field.variables}
    for total in field.totals:
        # Only the weights matter, and a total may have no value.
        slopes = gradient(total_equation(replace(total, value={})), values, own)
        lead = -slopes.pop(total.replaces)
        known[total.replaces] = {name: slope / lead for name, slope in slopes.items()}
    # A total in amounts may hold a volume that a plain total replaces.
    for row in (known[name] for name in replaced):
        for volume in replaced & row.keys():
            slope = row.pop(volume)
            row.update({name: row.get(name, 0) + slope * inner for name, inner in known[volume].items()})
    known = gradients(field, values, known)
    return {name: gradient(field.derivatives[name], values, known) for name in kept}


def _blocks(rows: Mapping[str, Gradient]) -> list[list[str]]:
    """Return the diagonal blocks of the block-triangular form, whose eigenvalues are those of the whole."""
    return list(map(sorted, nx.strongly_connected_components(nx.from_dict_of_lists(rows, nx.DiGraph))))


def _block_spectrum(rows: Mapping[str, Gradient], names: list[str]) -> tuple[Stability, list[complex]]:
    index = {name: i for i, name in enumerate(names)}
    entries = {(index[row], index[name]): v for row in names for name, v in rows[row].items() if name in index}
    return spectrum(SparseMatrix(len(names), entries))
