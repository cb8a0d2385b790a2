import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from math import prod

import pytest

import sbml_dot
from sbml_dot.counting.multistationarity import smt, two_states
from sbml_dot.counting.multistationarity.two_states import at_most_one_root
from sbml_dot.counting.multistationarity.verdict import prove_for_all
from sbml_dot.counting.system import SignomialSystem, steady_system
from sbml_dot.equations.vector_field import Field, Total
from sbml_dot.errors import TimeLimitError
from sbml_dot.runtime import clock


def at_most_one(field, effort=two_states.EFFORT):
    general = prove_for_all(field, effort)
    return general.verdict != "open" and not general.signed


def value(monomial, point):
    # The points are squares, so that half powers stay rational.
    return prod((point[name] ** int(2 * n) for name, n in monomial), start=Fraction(1))


def planted_row(rng, names, one, other):
    """A signomial that vanishes at both points, which are given by their square roots."""
    powers = [1, 1, 1, 2, -1, Fraction(1, 2)]
    while True:
        sizes = [rng.randint(0, min(2, len(names))) for _ in range(rng.choice([2, 3, 3, 4, 4, 7, 11]))]
        drawn = (tuple(sorted((name, rng.choice(powers)) for name in rng.sample(names, size))) for size in sizes)
        first, *rest = dict.fromkeys(drawn)
        row = {m: Fraction(rng.choice([-3, -1, 1, 2])) for m in rest}
        # What each term adds at the second point, once the first term has made up for it at the first.
        ratio = value(first, other) / value(first, one)
        misses = {m: value(m, other) - ratio * value(m, one) for m in rest}
        if last := [m for m in rest if misses[m]][-1:]:
            row[last[0]] -= sum(c * misses[m] for m, c in row.items()) / misses[last[0]]
        row[first] = -sum(c * value(m, one) for m, c in row.items()) / value(first, one)
        if row := {m: c for m, c in row.items() if c}:
            return row


def planted(seed):
    """A field with two steady states in one class. Some variables are equal in the two, and some rows see few."""
    rng = random.Random(seed)
    names = [f"x{i}" for i in range(rng.randint(1, 5))]
    one = {name: Fraction(rng.randint(1, 4), 2) for name in names}
    other = {name: x * rng.choice([1, 2, 2, Fraction(1, 2), 3]) for name, x in one.items()}
    other[names[-1]] = one[names[-1]] * 2
    rows = {name: planted_row(rng, names[: i + rng.randint(1, 3)], one, other) for i, name in enumerate(names)}
    totals = ()
    moved = {name: change for name in names if (change := other[name] ** 2 - one[name] ** 2)}
    if len(moved) > 1 and rng.random() < 0.5:
        a, b = rng.sample(sorted(moved), 2)
        level = moved[b] * one[a] ** 2 - moved[a] * one[b] ** 2
        totals, rows[a] = (Total({a: {(): moved[b]}, b: {(): -moved[a]}}, {(): level} if level else {}, a),), {}
    return Field(tuple(names), rows, totals=totals)


def test_two_planted_states_are_never_ruled_out(monkeypatch):
    asked = []
    fixed = two_states._block_is_fixed
    monkeypatch.setattr(two_states, "_block_is_fixed", lambda *given: asked.append(fixed(*given)) or asked[-1])
    for seed in range(100):
        field = planted(seed)
        assert not at_most_one(field), seed
        assert not at_most_one_root(steady_system(field)), seed
    assert asked.count(False) >= 160


def test_the_same_terms_with_other_signs_are_often_proved():
    rng = random.Random(0)
    proved = 0
    for seed in range(60):
        field = planted(seed)
        rows = [{m: Fraction(1 if k else -1) for k, m in enumerate(f)} for f in field.derivatives.values()]
        rng.shuffle(rows)
        proved += at_most_one_root(SignomialSystem(field.variables, tuple(rows)))
    assert proved >= 10


def field_of(equations):
    return sbml_dot.read(equations).field


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ("dx/dt = 1 - x - x^2.5", True),
        ("dx/dt = 2 - 3 x + x^2", False),
        ("dx/dt = x - x^2; dy/dt = x - y - y z; dz/dt = y - z^3 - z", True),
        # The first block is fixed, by z3, and the second is not.
        ("dx/dt = 2 - x - x y; dy/dt = x + 1 - y - y^2; dz/dt = x - 9 z + z^2", False),
        ("dx/dt = 1/(1 + y^2) - x; dy/dt = x^2/(1 + x^2) - y", True),
        ("dx/dt = 3/(1 + y^2) - x; dy/dt = 3/(1 + x^2) - y", False),
        ("dx/dt = 3/(1 + y) - x; dy/dt = 3/(1 + x) - y", True),
        # A curve of states.
        ("dx/dt = x - y; dy/dt = x^2 - x y", False),
        # One state on each side of a pole, and no initial value to choose a side.
        ("dx/dt = 1/(x - 1) - 2/(x - 1)^3 * x", False),
        # The root vanishes at x = 1, and the other factor at x = 1/2.
        ("dx/dt = (1 - x)^0.5 * (1 - 2 x); x(0) = 0.1", False),
    ],
)
def test_small_systems(equations, expected):
    assert at_most_one(field_of(equations)) is expected


def test_the_value_of_a_total_can_prove_what_fails_for_other_classes():
    equations = "dx/dt = 3 y - x^2 - 2; dy/dt = 3 y - x^2 - 2; x(0) = {}; y(0) = {}"
    two, one = field_of(equations.format(1, 1)), field_of(equations.format(1, 5))
    assert not at_most_one(one)
    assert not at_most_one_root(steady_system(two))
    assert at_most_one_root(steady_system(one))


def test_a_symbol_may_have_any_value():
    model = sbml_dot.read("dx/dt = 1 - x - a x^2 + b x^2; a = 2; b = 1")
    assert at_most_one(model.field)
    assert not at_most_one(model.symbolic)


def cycle(sites):
    steps = (
        f"{e} + S{a} => C{e}{a}; {e}*S{a}; C{e}{a} => {e} + S{b}; C{e}{a}"
        for i in range(sites)
        for e, a, b in (("E", i, i + 1), ("F", i + 1, i))
    )
    return field_of("\n".join(steps))


@pytest.mark.parametrize(("level", "expected"), [([0], True), ([1], True), ([0, 1], False)])
def test_any_one_entry_may_be_the_one_that_differs(level, expected):
    solver = smt.Z3Solver(10**6)
    solver.restart()
    solver.add([*smt.some_change([0, 1]), *(f"(assert (= u{i} 0))" for i in level)])
    assert solver.satisfiable() is expected


def test_spent_effort_proves_nothing():
    field = field_of("dx/dt = 3/(1 + y) - x; dy/dt = 3/(1 + x) - y")
    assert at_most_one(field)
    assert not at_most_one(field, effort=10)


def test_threads_do_not_meet():
    fields = [cycle(1), cycle(2)] * 4
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(at_most_one, fields)) == [True, False] * 4


@pytest.mark.parametrize("error", [TimeLimitError("the time is up"), KeyboardInterrupt()])
def test_z3_is_stopped(error, monkeypatch):
    # Pigeons and holes: no solver of this kind ends on it.
    pigeons = range(30)
    endless = [f"(declare-const p{i} Int)(assert (< 0 p{i} 30))" for i in pigeons]
    endless += [f"(assert (not (= p{i} p{j})))" for i in pigeons for j in range(i)]
    solver = smt.Z3Solver(10**9)
    solver.restart()
    solver.add(endless)

    def stop(_):
        raise error

    with clock.watched(stop), pytest.raises(type(error)):
        solver.satisfiable()
