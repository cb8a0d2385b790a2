import math
import random
from collections import Counter
from types import SimpleNamespace

import pytest
from flint import fmpq

from sbml_dot.errors import InternalError
from sbml_dot.exact import positivity
from sbml_dot.exact.cone import Cone
from sbml_dot.exact.elimination import ONE, dot, transpose


def random_columns(draw, height, count, decades):
    def entry():
        return draw.choice([-3, -1, 1, 2]) * fmpq(10) ** draw.choice([0, 0, draw.randint(-decades, decades)])

    return [{k: entry() for k in draw.sample(range(height), draw.randint(2, 3))} for _ in range(count)]


def is_balanced(columns):
    everything = range(len(columns))
    return not Cone(list(transpose(columns).values()), everything, everything).lost


def check(columns):
    weights = positivity.stiemke_alternative(columns)
    assert (weights is None) == is_balanced(columns)
    if weights:
        products = [dot(column, weights) for column in columns]
        assert min(products) >= 0 < max(products)
    return weights is None


@pytest.fixture
def without_pivots(monkeypatch):
    monkeypatch.setattr(positivity, "_EFFORT", -1)
    monkeypatch.setattr(positivity, "_EFFORT_EACH", 0)


@pytest.mark.parametrize("few_laws", [0, 10])
def test_the_floating_point_route_gives_the_exact_verdict(without_pivots, monkeypatch, few_laws):
    monkeypatch.setattr(positivity, "_FEW_LAWS", few_laws)
    draw = random.Random(few_laws)
    verdicts = Counter(check(random_columns(draw, 6, draw.randint(6, 24), 20)) for _ in range(80))
    assert min(verdicts[True], verdicts[False]) >= 15


def test_a_wrong_guess_changes_no_verdict(without_pivots, monkeypatch):
    draw = random.Random(0)

    def guesses(columns):
        for share in (1, 0.5):
            point = {j: fmpq(draw.randint(1, 9)) for j in range(len(columns)) if draw.random() < share}
            weights = {k: fmpq(draw.randint(-3, 3)) for k in transpose(columns)}
            yield positivity.ConeGuess(point, {j for j in point if draw.random() < 0.6}, weights)

    monkeypatch.setattr(positivity, "guesses", guesses)
    verdicts = Counter(check(random_columns(draw, 4, draw.randint(7, 12), 0)) for _ in range(150))
    assert min(verdicts[True], verdicts[False]) >= 30


def test_a_leak_that_doubles_cannot_see_is_found(without_pivots):
    cycle = [{k: -ONE, (k + step) % 4: ONE} for k in range(4) for step in (1, 3)]
    assert check(cycle)
    assert not check([*cycle, {0: -ONE, 1: 1 - fmpq(1, 10**40)}])


def test_a_wide_matrix_over_forty_decades_needs_no_exact_simplex(monkeypatch):
    def briefly(*arguments, effort, **keywords):
        assert effort < math.inf
        return Cone(*arguments, effort=effort, **keywords)

    monkeypatch.setattr(positivity, "Cone", briefly)
    assert positivity.stiemke_alternative(random_columns(random.Random(0), 100, 700, 20)) is None


def test_a_false_kernel_vector_is_never_believed(monkeypatch):
    monkeypatch.setattr(positivity, "Cone", lambda *_, **__: SimpleNamespace(lost=[], point={0: ONE, 1: ONE}))
    with pytest.raises(InternalError):
        positivity.stiemke_alternative([{0: ONE}, {0: -ONE, 1: ONE}])


def test_a_false_separator_is_never_returned(monkeypatch):
    monkeypatch.setattr(Cone, "certificate", lambda *_: {0: ONE})
    with pytest.raises(InternalError):
        positivity.stiemke_alternative([{0: ONE}, {0: -ONE, 1: ONE}])
