"""Elimination by FLINT, for matrices that have filled in. It works modulo primes, so entries do not swell."""

from collections.abc import Mapping, Sequence

from flint import fmpq, fmpq_mat

from .. import clock, isolation

# In entries. FLINT keeps several copies, of 16 bytes for each.
_LARGEST = 10**7
# In microseconds. FLINT cannot be interrupted, so work that may take longer goes to a child process.
_BRIEF = 10**5


def is_quicker(height: int, width: int, fill: int, pivot: fmpq) -> bool:
    """Tell whether FLINT would beat sparse pivots that each change `fill` entries like `pivot`, or more."""
    if fill < 50 or height * width > _LARGEST:
        return False
    return min(height, width) * fill * (2 + pivot.height_bits() / 50) > _microseconds(height, width)


def reduced(rows: Sequence[Mapping[int, fmpq]], columns: Sequence[int]) -> dict[int, dict[int, fmpq]]:
    """Return the reduced echelon form as rows by leading column, where `columns` lead in their order."""
    clock.check()
    words = 1 + max(value.height_bits() for row in rows for value in row.values()) // 64
    if _microseconds(len(rows), len(columns)) * words**2 > _BRIEF:
        return isolation.run(_reduced, rows, columns)
    return _reduced(rows, columns)


def _microseconds(height: int, width: int) -> float:
    return height * width * (0.2 + min(height, width) / 800)


def _reduced(rows: Sequence[Mapping[int, fmpq]], columns: Sequence[int]) -> dict[int, dict[int, fmpq]]:
    place = {k: j for j, k in enumerate(columns)}
    matrix = fmpq_mat(len(rows), len(columns))
    for i, row in enumerate(rows):
        for k, value in row.items():
            matrix[i, place[k]] = value
    matrix, rank = matrix.rref()
    leads: list[int] = []
    free: list[int] = []
    for j in range(len(columns)):
        (leads if len(leads) < rank and matrix[len(leads), j] else free).append(j)
    return {
        columns[lead]: {columns[j]: value for j in (lead, *free) if (value := matrix[i, j])}
        for i, lead in enumerate(leads)
    }
