import random

import numpy as np
import pytest
from flint import arb, ctx, fmpq, fmpq_mat

from sbml_dot.counting.spectrum import SparseMatrix, _side_in_doubles, spectrum
from sbml_dot.runtime import clock


def planted(generator, parts):
    """A dense matrix with these eigenvalues, each (real, imaginary). Equal real ones share a Jordan block."""
    n = sum(2 if imaginary else 1 for _, imaginary in parts)
    matrix, i = fmpq_mat(n, n), 0
    for real, imaginary in parts:
        matrix[i, i] = real
        if imaginary:
            matrix[i + 1, i + 1], matrix[i, i + 1], matrix[i + 1, i] = real, imaginary, -imaginary
        elif i and matrix[i - 1, i - 1] == real:
            matrix[i - 1, i] = real or 1
        i += 2 if imaginary else 1
    change = fmpq_mat([[generator.randint(-2, 2) + (2 * n + 1) * (i == j) for j in range(n)] for i in range(n)])
    return change * matrix * change.inv()


def block(matrix):
    return SparseMatrix(
        matrix.nrows(), {(i, j): arb(v) for i, row in enumerate(matrix.tolist()) for j, v in enumerate(row)}
    )


def judged(matrix, bits=352):
    with ctx.workprec(bits):
        return spectrum(block(matrix))


def random_parts(generator, count, decades, rightmost):
    def size():
        return fmpq(10) ** generator.randint(-decades // 2, decades // 2) * generator.randint(1, 3)

    parts = [(-size(), generator.choice([0, 0, size()])) for _ in range(count)]
    return sorted([*parts, parts[0], (rightmost * size(), generator.choice([0, size()]))])


@pytest.mark.parametrize(("rightmost", "side"), [(-1, "stable"), (1, "unstable"), (0, "unknown")])
def test_planted_spectra_over_twenty_decades(rightmost, side):
    generator = random.Random(rightmost)
    for _ in range(40):
        parts = random_parts(generator, generator.randint(1, 4), 20, rightmost)
        found, values = judged(planted(generator, parts))
        assert found == side
        reals = sorted(float(real) for real, imaginary in parts for _ in range(2 if imaginary else 1))
        assert sorted(value.real for value in values) == pytest.approx(reals, rel=1e-3, abs=1e-40)


@pytest.mark.parametrize(("rightmost", "side"), [(-1, "stable"), (1, "unstable"), (0, "unknown")])
def test_doubles_decide_mild_matrices_and_are_never_wrong(rightmost, side):
    generator, decided = random.Random(rightmost), 0
    for decades in [2] * 8 + [12, 20] * 4:
        matrix = block(planted(generator, random_parts(generator, 10, decades, rightmost)))
        with np.errstate(all="ignore"):
            found = _side_in_doubles(matrix, matrix.doubles())
        assert found in (side, "unknown")
        decided += found == side
    assert decided >= 6


def test_doubles_heed_the_radii():
    entries = {(i, i): arb(-1, 2 * (i == 3)) for i in range(20)}
    assert spectrum(SparseMatrix(20, entries))[0] == "unknown"
    assert spectrum(SparseMatrix(20, entries | {(3, 3): arb(-1, 1e-9)}))[0] == "stable"


def test_an_eigenvalue_on_the_axis_does_not_hide_one_beyond_it():
    assert judged(planted(random.Random(0), [(0, 0), (0, 3), (fmpq(1, 1000), 0)]))[0] == "unstable"


def test_a_matrix_that_there_is_no_time_for_is_left():
    with clock.limit(1):
        assert spectrum(SparseMatrix(1400, {(i, i): arb(-1) for i in range(1400)})) == ("unknown", [])


@pytest.mark.parametrize("decades", [-2000, 2000])
@pytest.mark.parametrize(("rightmost", "side"), [(-1, "stable"), (1, "unstable"), (0, "unknown")])
def test_entries_beyond_a_double(decades, rightmost, side):
    generator = random.Random(rightmost)
    for _ in range(12):
        parts = random_parts(generator, generator.randint(1, 2), 2, rightmost)
        assert judged(planted(generator, parts) * fmpq(10) ** decades)[0] == side
    assert judged(fmpq_mat([[-(fmpq(10) ** decades)]])) == ("stable", [])
