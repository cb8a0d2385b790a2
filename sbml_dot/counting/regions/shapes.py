"""Count the positive roots of a system that need not be square."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import networkx as nx

from ...algebra.evaluation import balls_at, in_order
from ...algebra.signomials import Monomial, Signomial, enclose, names_in
from ...errors import TimeLimitError
from ...exact.elimination import rational, rref, transpose
from ...runtime.precision import workprec
from .. import shares
from ..degenerate import count_exactly
from ..degenerate.slices import continuum_by_slice
from ..strategy import combined, count_roots
from ..system import Count, Root, SignomialSystem

# Up to this many variables, elimination is mostly quicker than a search.
_FEW = 4
_BITS = 512


def split_basis(rows: Sequence[Signomial]) -> tuple[tuple[Signomial, ...], tuple[Signomial, ...]]:
    """Return a basis of the rows' span, drawn from the rows, and the other rows that are not zero."""
    rows = [row for row in rows if row]
    index: dict[Monomial, int] = {}
    vectors = [{index.setdefault(monomial, len(index)): rational(c) for monomial, c in row.items()} for row in rows]
    basis = rref(transpose(vectors).values(), priority=lambda k: k)
    return tuple(rows[k] for k in sorted(basis)), tuple(row for k, row in enumerate(rows) if k not in basis)


def count_any(system: SignomialSystem, *, seed: int = 0, starts: Sequence[Mapping[str, float]] = ()) -> Count:
    """Return proved bounds, also when the clock ends. The equations must be linearly independent."""
    excess, bound = len(system.equations) - len(system.variables), Count(stop="singular")
    if excess < 0 and starts:
        # A continuum is looked for from there.
        system = replace(system, start={**system.start, **starts[0]})
    try:
        if excess < 0 and len(system.variables) > _FEW and (count := continuum_by_slice(system, seed)):
            return count
        if (excess or len(system.variables) <= _FEW) and (count := count_exactly(system, seed=seed, quick=True)):
            return count
        if _constants_disagree(system):
            return Count(0, 0, methods=("elimination",))
        if not excess:
            return count_roots(system, seed=seed, starts=starts)
        # With calls no elimination follows, so there is time to try those of the seams too, which come last.
        for order in (1, -1)[: 1 + bool(system.calls)] if excess > 0 else ():
            if square := _square_part(replace(system, equations=system.equations[::order])):
                with shares.SQUARE_PART.limit():
                    other = _upper_bound_from(system, count_roots(square, seed=seed, starts=starts))
                may_end = bound.stop == "time-limit" and other.stop not in (None, "interrupted")
                bound = replace(combined(bound, other), stop="time-limit" if may_end else other.stop)
            if bound.settled or bound.stop == "interrupted":
                return bound
        return count_exactly(system, seed=seed) or bound
    except TimeLimitError:
        return replace(bound, stop="time-limit")


def _constants_disagree(system: SignomialSystem) -> bool:
    """Whether an equation that holds no variable fails, or such a sum is negative. Its powers may be any."""
    with workprec(_BITS):
        values = {name: symbol.enclosure() for name, symbol in system.symbols.items()}
        for name, terms in in_order(system).items():
            if values.keys() >= set(names_in(terms)):
                values[name] = enclose(terms, values)
                if call := system.calls.get(name):
                    values[name] = call.enclose(values[name])[0]
                elif values[name] <= 0:
                    return True
        return any(values.keys() >= set(names_in(f)) and abs(enclose(f, values)) > 0 for f in system.equations)


def _square_part(system: SignomialSystem) -> SignomialSystem | None:
    """Return the system with one equation for each variable, if they can be matched."""
    held = {name: {name} for name in system.variables}
    for name, terms in in_order(system).items():
        held[name] = {x for other in names_in(terms) for x in held.get(other, ())}
    # Variables are numbered too, since the order of a set of strings differs from run to run.
    numbers = {name: -1 - i for i, name in enumerate(system.variables)}
    graph = nx.empty_graph(numbers.values())
    for k, terms in enumerate(system.equations):
        graph.add_edges_from((x, k) for x in sorted(numbers[x] for name in names_in(terms) for x in held.get(name, ())))
    matched = sorted(k for k in nx.bipartite.maximum_matching(graph, numbers.values()) if k >= 0)
    if not matched or len(matched) < len(numbers):
        return None
    return replace(system, equations=tuple(system.equations[k] for k in matched), implied=())


def _upper_bound_from(system: SignomialSystem, part: Count) -> Count:
    """Return the upper bound that a count for some of the equations gives. Balls cannot show that the rest hold."""
    stop = part.stop or "singular"
    if part.at_most is None:
        return Count(stop=stop)
    most = part.at_most - sum(_fails(system, root) for root in part.roots)
    return Count(0, most, methods=part.methods, range=part.range, stop=stop if most else None)


def _fails(system: SignomialSystem, root: Root) -> bool:
    with workprec(_BITS):
        values = balls_at(root.enclosure(_BITS), system)
        return any(abs(enclose(terms, values)) > 0 for terms in system.equations)
