"""Elimination by FLINT, for matrices that have filled in. It works modulo primes, so entries do not swell."""

import math
from collections.abc import Mapping, Sequence

from flint import fmpq, fmpq_mat

from ..runtime import clock, isolation

# In entries. FLINT keeps several copies, of 16 bytes for each.
_LARGEST = 10**7
# In microseconds. FLINT cannot be interrupted, so work that may take longer goes to a child process.
_BRIEF = 10**5


def is_quicker(height: int, width: int, fill: int, spent: int) -> bool:
    """Tell whether FLINT would beat sparse pivots that each change `fill` entries, and have changed `spent` so far.

    A few costly pivots say little about the rest, so they must first have cost a share of what FLINT would.
    """
    if fill < 50 or height * width > _LARGEST:
        return False
    return min(5 * spent, 3 * fill * min(height, width)) > _microseconds(height, width)


def reduced(rows: Sequence[Mapping[int, fmpq]], columns: Sequence[int]) -> dict[int, dict[int, fmpq]]:
    """Return the reduced echelon form as rows by leading column, where `columns` lead in their order."""
    clock.check()
    words = 1 + max(value.height_bits() for row in rows for value in row.values()) // 64
    if _microseconds(len(rows), len(columns)) * words**2 > _BRIEF:
        return isolation.run(_reduced, rows, columns)
    return _reduced(rows, columns)


def _microseconds(height: int, width: int) -> float:
    # Each column beyond the rank is one more system to solve exactly.
    return height * width * (0.2 + min(height, width) / 800) + max(0, width - height) * height**2 / 20


def _reduced(rows: Sequence[Mapping[int, fmpq]], columns: Sequence[int]) -> dict[int, dict[int, fmpq]]:
    place = {k: j for j, k in enumerate(columns)}
    factors = _column_factors(rows, columns)
    matrix = fmpq_mat(len(rows), len(columns))
    for i, row in enumerate(rows):
        for k, value in row.items():
            matrix[i, place[k]] = value * factors[k]
    matrix, rank = matrix.rref()
    leads: list[int] = []
    free: list[int] = []
    for j in range(len(columns)):
        (leads if len(leads) < rank and matrix[len(leads), j] else free).append(j)
    return {
        columns[lead]: {
            columns[j]: value * factors[columns[lead]] / factors[columns[j]]
            for j in (lead, *free)
            if (value := matrix[i, j])
        }
        for i, lead in enumerate(leads)
    }


def _column_factors(rows: Sequence[Mapping[int, fmpq]], columns: Sequence[int]) -> dict[int, int]:
    """Return the columns' common denominators, or ones if clearing the rows', as FLINT does, gives smaller numbers."""
    by_column, by_row = dict.fromkeys(columns, 1), 0
    for row in rows:
        denominators = {k: int(value.q) for k, value in row.items()}
        by_row += math.lcm(*denominators.values()).bit_length() * len(row)
        by_column |= {k: math.lcm(by_column[k], q) for k, q in denominators.items()}
    smaller = sum(by_column[k].bit_length() for row in rows for k in row) < by_row
    return by_column if smaller else dict.fromkeys(columns, 1)
