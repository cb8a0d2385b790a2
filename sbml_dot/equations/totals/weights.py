"""A basis of rational totals that is easy to read."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from ...algebra.signomials import Terms
from ...exact.elimination import Vector, add_multiple, fraction
from ...runtime import limits
from ..formula.expression import ONE


def less_negative(basis: Mapping[int, Vector]) -> dict[int, Vector]:
    """Exchange the positions that the totals own, while that leaves fewer negative weights, or else fewer weights."""
    totals, owned = list(basis.values()), list(basis)
    holders: dict[int, set[int]] = defaultdict(set)
    for k, vector in enumerate(totals):
        for i in vector:
            holders[i].add(k)
    allowance = 5 * limits.WORK
    pending = _negative(totals)
    while pending and allowance > 0:
        i = pending.pop()
        for k in sorted(k for k in holders[i] if totals[k][i] > 0):
            before = {other: totals[other] for other in holders[i]}
            allowance -= sum(map(len, before.values())) + len(before) * len(totals[k])
            if allowance < 0:
                break
            after = _exchanged(before, k, i)
            if _cost(after.values()) < _cost(before.values()):
                for other, vector in after.items():
                    totals[other] = vector
                    for j in totals[k].keys() | before[k].keys():
                        (holders[j].add if j in vector else holders[j].discard)(other)
                owned[k] = i
                pending = list(dict.fromkeys(_negative(after.values()) + pending))
                break
    return dict(zip(owned, totals, strict=True))


def _negative(totals: Iterable[Vector]) -> list[int]:
    return sorted({i for vector in totals for i, w in vector.items() if w < 0}, reverse=True)


def _cost(totals: Iterable[Vector]) -> tuple[int, int]:
    weights = [w for vector in totals for w in vector.values()]
    return sum(w < 0 for w in weights), len(weights)


def _exchanged(totals: Mapping[int, Vector], k: int, i: int) -> dict[int, Vector]:
    """Return the totals with position i in the k-th alone."""
    pivot = {j: w / totals[k][i] for j, w in totals[k].items()}
    others = {other: dict(vector) for other, vector in totals.items() if other != k}
    for vector in others.values():
        add_multiple(vector, -vector[i], pivot)
    return others | {k: pivot}


def whole(vector: Vector) -> dict[int, Terms]:
    """Scale a total so that its least weight is ±1, or a small number that makes all whole."""
    if all(w == 1 for w in vector.values()):
        return {i: {(): ONE} for i in vector}
    least = min(map(abs, vector.values()))
    multiple = math.lcm(*{int((w / least).q) for w in vector.values()})
    factor = (multiple if multiple <= 12 else 1) / least
    signs = sum(1 if w > 0 else -1 for w in vector.values())
    if signs < 0 or (not signs and vector[min(vector)] < 0):
        factor = -factor
    return {i: {(): fraction(w * factor)} for i, w in vector.items()}
