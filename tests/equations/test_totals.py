import random
from dataclasses import replace

import pytest

import sbml_dot
from sbml_dot.algebra import signomials
from sbml_dot.algebra.evaluation import floats_at
from sbml_dot.counting.states import census
from sbml_dot.equations.totals import basis, sampling
from tests.fields import totals_text

ENZYME = "E + S -> C; 2*E*S - C; C -> E + P; C; P -> S; P/(1 + P); E = 1; S = 2; C = 3; P = 4"


def values_of(field):
    symbols = floats_at({}, replace(field, sums={}))
    return [total.value and signomials.evaluate(total.value, symbols) for total in field.totals]


def test_totals_count_moieties():
    field = sbml_dot.read(ENZYME).field
    assert (totals_text(field), values_of(field)) == (["C + E", "C + P + S"], [4, 9])


def test_no_other_total_holds_the_variable_that_one_replaces():
    for seed in range(30):
        draw = random.Random(seed)
        steps = [draw.sample("ABCDEFGH", 3) for _ in range(4)]
        totals = sbml_dot.read(
            "; ".join(
                f"d{x}/dt = "
                + " + ".join(
                    ["0"]
                    + [f"{[-1, -1, 1][step.index(x)]}*{step[0]}^{i + 1}" for i, step in enumerate(steps) if x in step]
                )
                for x in "ABCDEFGH"
            )
        ).field.totals
        assert totals
        assert all((total.replaces in other.weights) == (total is other) for total in totals for other in totals)


@pytest.mark.parametrize(("size", "weight"), [("4", 4), ("4/3*pi*2^3", 33.510321638), ("1 + sqrt(2)", 2.414213562)])
def test_volumes_weigh_a_total(size, weight):
    model = sbml_dot.read(
        f"compartment n = 1, c = {size}; species N in n = 1, C in c = 2; N -> C; 2*N/(1 + N); C -> N; c*sqrt(3)*C"
    )
    (total,) = model.field.totals
    symbols = floats_at({}, replace(model.field, sums={}))
    n, c, value = (signomials.evaluate(f, symbols) for f in (*total.weights.values(), total.value))
    assert (c / n, value / n) == pytest.approx((weight, 1 + 2 * weight))
    assert model.accidental_totals == ()


@pytest.mark.parametrize(
    ("x", "y", "total"),
    [
        ("x/(1 + x) - y", "1/(1 + x) - 1 + y", "x + y"),
        ("1/(x*(1 + x)) - y", "2/(1 + x) - 2/x + 2*y", "2*x + y"),
        ("1/((1 + x)*(2 + x)) - y", "1/(2 + x) - 1/(1 + x) + y", "x + y"),
        ("(1 + x)^1.5 - y", "y - sqrt(1 + x) - x*sqrt(1 + x)", "x + y"),
        ("(3 - x)^1.5 - y", "y - 3*sqrt(3 - x) + x*sqrt(3 - x)", "x + y"),
        ("x^2.5/(0.3^2.5 + x^2.5) - y", "0.3^2.5/(0.3^2.5 + x^2.5) - 1 + y", "x + y"),
        ("(1 + x + y)^3 - y", "y - (1 + x + y)*(1 + x + y)^2", "x + y"),
        ("x/(1 + x) - y", "1/(1 + x) - 1.000000000000001 + y", None),
        ("x/(1e-70 + x) - y", "y - 1", None),
        ("x - sqrt(2)*y", "1.4142135623730951*x - 2*y", None),
    ],
)
def test_a_total_may_hold_only_as_a_function(x, y, total):
    assert totals_text(sbml_dot.read(f"dx/dt = {x}; dy/dt = {y}").field) == [total] * bool(total)


def test_a_total_may_rest_on_a_product_of_roots():
    assert len(sbml_dot.read("dx/dt = x - sqrt(2)*y; dy/dt = sqrt(2)*x - 2*y").field.totals) == 1


def test_a_total_that_only_digits_suggest_is_not_guessed(monkeypatch):
    monkeypatch.setattr(basis, "_PRECISIONS", (192, 1024))
    model = sbml_dot.read("dx/dt = ln(6)*x - y; dy/dt = y - (ln(2) + ln(3))*x")
    assert [obstacle.code for obstacle in model.field_obstacles] == ["inexact"]


def test_a_wrong_guess_is_no_total(monkeypatch):
    monkeypatch.setattr(sampling.Sampler, "kernel", lambda self: {0: dict.fromkeys((0, 1), sampling.arb(1))})
    monkeypatch.setattr(sampling.Sampler, "confirms", lambda self, kernel: True)
    assert sbml_dot.read("dx/dt = x/(1 + x) - y; dy/dt = 2/(1 + x) - 1 + y").field is None


def test_a_variable_whose_terms_cancel_as_functions_is_held():
    field = sbml_dot.read("-> A; A/(1 + A); -> A; 1/(1 + A); A -> ; 1; -> B; 1 + A; B -> ; B; A = 0").field
    assert (field.variables, field.held, field.totals) == (("B",), {"A": 0}, ())


def test_a_total_without_initial_values_has_no_value():
    assert values_of(sbml_dot.read("A -> B; A - B; A = 1").field) == [None]


def test_a_total_of_these_values_alone_is_marked():
    model = sbml_dot.read("-> A + B; 1; A + B -> B; k1*A*B; A + B -> A; k2*A*B; C -> D; C; k1 = 2; k2 = 2")
    assert (totals_text(model.field), totals_text(model.symbolic)) == (["A - B", "C + D"], ["C + D"])
    assert model.accidental_totals == model.field.totals[:1]


def test_a_weight_may_be_a_parameter():
    model = sbml_dot.read("dx/dt = y - x/(K + x); dy/dt = r*(x/(K + x) - y); r = 3; K = 1")
    assert totals_text(model.field) == ["3*x + y"]
    assert totals_text(model.symbolic) in (["r*x + y"], ["r^-1*y + x"])
    assert (model.accidental_totals, model.symbolic.totals[0].value) == ((), None)


def test_a_weight_that_could_vanish_is_left_out_of_the_symbolic_form():
    model = sbml_dot.read("dx/dt = y - x; dy/dt = (a - b)*(x - y); a = 3; b = 1")
    assert (totals_text(model.field), model.symbolic.totals) == (["2*x + y"], ())


@pytest.mark.parametrize(("leak", "count"), [("x0/(1 + x0) + 1/(1 + x0) - 1", 1), ("x0/(1 + x0)", 0)])
def test_a_dense_model_has_its_totals(leak, count):
    def rate(i):
        return f"{1 + i % 5}*x{i}/(2 + x{i})"

    sites = (f"dx{i}/dt = {' + '.join(rate(i ^ 1 << b) for b in range(6))} - 6*{rate(i)}" for i in range(64))
    assert len(sbml_dot.read("\n".join(reversed(list(sites))) + f" + {leak}").field.totals) == count


@pytest.mark.parametrize(
    ("laws", "bounds"),
    [
        ("x' = 1 - min(x, y); y' = min(y, x) - 1", (2, 2, False)),
        ("x' = ln(y/x); y' = ln(x/y)", (0, None, False)),
        ("x' = piecewise(1 - x, x > y, 0); y' = piecewise(0, x <= y, x - 1)", (0, None, False)),
        ("x' = piecewise(sqrt(x - 1000), x > 1000, 0); y' = 1 - y", (2, None, True)),
    ],
)
def test_no_continuum_is_claimed_where_a_total_may_hide_in_the_functions(laws, bounds):
    found = census(sbml_dot.read(f"{laws}; x = 1; y = 3").field)
    assert (found.at_least, found.at_most, bool(found.families)) == bounds


def test_amounts_are_counted_beside_pieces_and_logarithms():
    text = "compartment V = 3; species A in V = 1, B in V = 1; B -> A; B*abs(A - 1) + B*ln(1 + A) - 3*A; V' = 2 - V"
    found = census(sbml_dot.read(text).field)
    assert [state.values["A"] + state.values["B"] for state in found.states] == pytest.approx([3] * found.at_most)
