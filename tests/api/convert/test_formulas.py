import random

import pytest

import sbml_dot
from sbml_dot.api.convert import formulas
from sbml_dot.crn.conclusions import from_equations
from sbml_dot.crn.identities import Formulas
from sbml_dot.equations.inlining import Inliner
from tests.networks import planted
from tests.parametric import JOHNSTON_2, check_equations, other_values, parsed
from tests.records import check_record


def convert(source, **options):
    return sbml_dot.convert(source, parametric=True, simulate=False, **options)


def test_the_second_example_of_the_paper_needs_one_inequality():
    result = convert(JOHNSTON_2)
    found = result.parametric
    assert (found.conditions, found.steady_states, found.sharp) == (("k1*k6 > k3*k5",), "one", True)
    assert found.scale == {"x1": "1", "x2": "k5/(2*k1)", "x3": "k5*k8/(4*k1*k6 - 3*k3*k5)"}
    assert found.varying == tuple(f"k{n}" for n in range(1, 9))
    assert "Wherever the conditions hold, there is exactly one positive steady state." in str(result)
    assert "<mfrac>" in result._repr_html_()
    check_record(result.to_record())


def test_the_default_points_to_the_flag():
    result = sbml_dot.convert("example:brusselator", simulate=False)
    assert result.to_record()["parametric"] is None
    assert "--parametric" in str(result)
    assert convert("example:brusselator").parametric.rates == {
        "feed": "a",
        "autocat": "1",
        "decay": "2*b + 1",
        "new1": "b",
    }


@pytest.mark.parametrize(
    ("source", "varying", "conditions"),
    [
        ("A -> B; k*A; B -> A; k*B; k = 2", "k", []),
        ("A -> B; k*A; B -> A; q*B; q = 2*k + 1; k = 2", "k", []),
        ("A -> B; k*A; B -> A; q*B; q := k - p; k = 2; p = 1", "k p", ["k > p"]),
        ("A -> B; k*A; B -> A; q*B; q = k*A; k = 2; A = 3", "k q", []),
        ("A -> B; k*A^n; B -> A; k*B; k = 2; n = 1", "k", ["n == 1"]),
        ("A -> B; k*A; B -> A; k*B; B -> ; z*B^2; k = 2; z = 0", "k", ["z == 0"]),
        ("A -> B; -k*A; B -> A; q*B; k = -2; q = 1", "k q", ["0 > k"]),
        ("A + $S -> B; k*A*S; B -> A; k*B; k = 2; S = 3", "S k", []),
        ("A -> B; exp(-E/T)*A; B -> A; T^0.5*B; E = 2; T = 3", "E T", []),
        ("A -> B; piecewise(k*A, T < 5, A^2); B -> A; B; k = 2; T = 3", "k T", ["5 > T"]),
        ("dx/dt = 1 - x + a x^2 - b x^2; a = 2; b = 2", "a b", ["a == b"]),
        ("A -> B; k*A; B -> A; k*B; -> E; a; E -> ; b; k = 1; a = 2; b = 2; E = 1", "k a b", ["a == b"]),
        ("compartment u = 2, v = 3; A in u; B in v; A -> B; k*A; B -> A; k*B; k = 1", "u v k", []),
    ],
)
def test_each_kind_of_parameter(source, varying, conditions):
    result = convert(source)
    assert ({*result.parametric.varying}, list(result.parametric.conditions)) == ({*varying.split()}, conditions)
    check_equations(result, other_values(result, random.Random(0)))
    assert sbml_dot.verify(source, result, simulate=False).checks["identity"].passed


def test_existence_has_its_own_conditions():
    source = "dx/dt = a x - b x - c x^2; a = 3; b = 1; c = 1"
    assert convert(source).parametric.conditions == ("a > b",)
    source = "A -> 2 A; a*A; A -> B; b*A; 2 A -> B; c*A^2; a = 3; b = 1; c = 1"
    assert convert(source).parametric.steady_states == "none"


def with_symbols(system):
    """Equations with a constant of its own for each term."""
    lines = []
    for name, terms in system.equations().items():
        sums = []
        for y, value in terms.items():
            lines.append(f"k{len(lines)} = {abs(value)}")
            monomial = "".join(f"*{each}^{n}" for each, n in y.terms)
            sums.append(f"{'-' if value < 0 else '+'} k{len(lines) - 1}{monomial}")
        lines.append(f"d{name}/dt = {' '.join(sums)}")
    return "\n".join(lines)


def test_formulas_and_their_count_hold_at_random_values():
    checked, counts = 0, set()
    for seed in range(28):
        result, draw = convert(with_symbols(planted(seed)[1]), complexes="model"), random.Random(seed)
        if result.status == "found" and (values := other_values(result, draw)):
            check_equations(result, values)
            found, moved = result.parametric, result.model.at(values)
            exists = all(Inliner(moved).value(parsed(each)) for each in found.existence or ())
            wanted = "unique" if found.steady_states != "none" and exists else "none"
            assert ("unique" if from_equations(moved.system).balanced else "none") == wanted
            checked += 1
            counts.add(found.steady_states)
    assert checked >= 15
    assert counts == {"one", "none", "at-most-one"}


def test_a_wrong_formula_is_not_certified(monkeypatch):
    solve = formulas.formulas_for

    def doubled(*arguments):
        scale, rates = solve(*arguments)
        return Formulas(scale, {name: rate * 2 for name, rate in rates.items()})

    monkeypatch.setattr(formulas, "formulas_for", doubled)
    assert convert(JOHNSTON_2).parametric.verdict == "undecided"


def test_a_long_formula_is_undecided_and_the_target_stands():
    sums = "*".join(f"(a{n} + b{n})" for n in range(9))
    values = "; ".join(f"a{n} = 1; b{n} = 2" for n in range(9))
    result = convert(f"A -> B; {sums}*A; B -> A; B; {values}")
    assert (result.status, result.parametric.verdict, result.parametric.conditions) == ("found", "undecided", None)
    assert "more than 500 terms" in str(result)
    assert sbml_dot.verify(result.model, result, simulate=False)
    check_record(result.to_record())


def test_a_rule_that_is_too_long_to_write_out_stays_one_symbol():
    sums = "*".join(f"(a{n} + b{n})" for n in range(9))
    source = f"A -> B; q*A; B -> A; B; q := {sums}; " + "; ".join(f"a{n} = 1; b{n} = 2" for n in range(9))
    result = convert(source)
    assert (len(result.parametric.varying), result.parametric.conditions) == (18, ())
    text = result.to_antimony()
    assert sbml_dot.verify(source, text, simulate=False).checks["identity"].passed
    assert not sbml_dot.verify(source, text.replace("(a0 + b0)", "(a1 + b0)"), simulate=False).checks["identity"].passed


def test_a_degree_past_the_limit_is_undecided_where_it_arises():
    result = convert("dx/dt = a^150 - x; dy/dt = x/b^150 - y; dz/dt = y/c^150 - z; a = 1; b = 1; c = 1")
    assert (result.status, result.parametric.verdict) == ("found", "undecided")
    assert "degree above 200" in result.parametric.message


def test_the_conclusion_names_what_a_schedule_reads():
    found = convert("-> A; a*u; A -> ; A; a = 1; u = 1; T = 5; at time > T: u = 0", at_time=2).parametric
    assert found.message.startswith("For all positive values, with T")
