"""The scan's own logic, on counts that are made up."""

import random
from contextlib import suppress
from fractions import Fraction
from types import SimpleNamespace

import pytest

from sbml_dot.counting.results import Census, State
from sbml_dot.counting.scan.grid import grid
from sbml_dot.counting.scan.sweep import Sweeper
from sbml_dot.errors import TimeLimitError
from sbml_dot.runtime import clock, isolation


def settled(*values):
    return Census(len(values), len(values), tuple(State({"x": float(x)}, "stable") for x in values))


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    monkeypatch.setattr(isolation, "cores", lambda: 1)


def sweeper(count_at, low, high, points, least=0, known=()):
    counts = SimpleNamespace(is_eliminated=False, is_slow=False, least_seconds=least, signed=(), gaps=lambda: None)
    counts.field, counts.count = lambda _: None, lambda values, starts: count_at(*values, starts)
    return Sweeper(counts, grid(low, high, points), None, known)


def sweep(*arguments):
    found = sweeper(*arguments)
    found.prove()
    assert found.is_done
    return found.result()


def test_a_step_is_bracketed_wherever_it_lies():
    draw = random.Random(0)
    for _ in range(15):
        step = Fraction(draw.choice([-1, 1]) * 10 ** draw.uniform(-6, 6))
        low, high = (step + side * abs(step) * Fraction(10 ** draw.uniform(-3, 2)) for side in (-1, 1))
        found = sweep(lambda k, _, step=step: settled(1) if k < step else settled(1, 2 + abs(k)), low, high, 5)
        (change,) = found.changes
        assert change.before.value < step <= change.after.value < change.before.value + abs(step) / 9999


def test_a_count_starts_from_its_neighbours_states_or_else_the_models_own():
    starts = {}

    def count_at(k, guesses):
        starts[k] = guesses
        return settled(1) if k < 5 else settled(1, 2)

    sweep(count_at, Fraction(1), Fraction(9), 2, 0, [State({"x": 7.0})])
    assert (starts[1], starts[min(starts.keys() - {1})][0]) == ([{"x": 7.0}], {"x": 1.0})


def test_no_change_is_claimed_from_counts_that_are_open():
    def count_at(k, _):
        return settled(1) if k < 2 else settled(1, 2, 3) if k > 3 else Census(2, None, stop="singular")

    found = sweep(count_at, Fraction(1), Fraction(4), 7)
    (change,) = found.changes
    assert (change.before.value < 2, change.after.value > 3, found.complete) == (True, True, False)


def test_a_jump_is_not_joined():
    found = sweep(lambda k, _: settled(1 if k < 2 else 9), Fraction(1), Fraction(4), 5)
    assert [{state.values["x"] for _, state in branch} for branch in found.branches] == [{1}, {9}]


def test_a_count_gets_a_share_of_the_time_but_no_less_than_it_needs():
    def allowances(least):
        given = []
        with clock.limit(1000):
            sweep(lambda *_: given.append(clock.remaining()) or settled(1), Fraction(1), Fraction(2), 50, least)
        return given

    assert (max(allowances(0)) < 300, min(allowances(400)) > 300) == (True, True)


@pytest.mark.parametrize("error", [TimeLimitError(""), KeyboardInterrupt()])
def test_a_scan_that_is_cut_short_keeps_its_counts(error):
    def count_at(k, _):
        if k > 2:
            raise error
        return settled(1)

    found = sweeper(count_at, Fraction(1), Fraction(4), 4)
    with suppress(KeyboardInterrupt):
        found.prove()
    assert ([point.census.at_most for point in found.result().points], found.is_done) == ([1, 1, None, None], False)


@pytest.mark.parametrize(
    "ends", [("-100", "-0.001"), ("-1", "1"), ("1", "1.00000001"), ("1e-100", "1e100"), ("0", "1/3")]
)
def test_a_grid_rises_from_end_to_end(ends):
    low, high = map(Fraction, ends)
    values = grid(low, high, 101)
    assert (values[0], values[-1], sorted(set(values))) == (low, high, values)
