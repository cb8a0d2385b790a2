import random
from itertools import combinations

import pytest

from sbml_dot.search import cbc
from sbml_dot.search.cbc import BinaryProgram, BinaryRow


@pytest.mark.parametrize("seed", range(80))
def test_agrees_with_enumeration(seed, monkeypatch):
    # The variable would otherwise choose the solver.
    monkeypatch.setenv("SOLVER_NAME", "GUROBI")
    if seed % 4 == 0:
        monkeypatch.setattr(cbc, "_BRIEF_ENTRIES", 0)
    draw = random.Random(seed)
    gains = {v: draw.randint(-3, 3) for v in range(8)}
    rows = []
    for _ in range(draw.randint(3, 22)):
        held = draw.sample(range(8), draw.randint(2, 5))
        cut = draw.randint(0, len(held))
        rows.append(BinaryRow(held[:cut], held[cut:], draw.choice([1, 1, 2]) - len(held[cut:])))
    program = BinaryProgram()
    program.add(rows[:2])
    program.guess(gains, patience=3)
    program.add(rows[2:])
    subsets = (set(ones) for size in range(9) for ones in combinations(range(8), size))
    feasible = [ones for ones in subsets if all(row.holds(ones) for row in rows)]
    best, guessed = cbc.maximise(gains, program), program.guess(gains, patience=10**6)
    if feasible:
        assert best in feasible and guessed in feasible
        assert sum(map(gains.get, best)) == max(sum(map(gains.get, ones)) for ones in feasible)
    else:
        assert best is guessed is None
