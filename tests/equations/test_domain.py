"""What is left out of a count must be proved unreachable, or be where a law has no value."""

import pytest

import sbml_dot
from sbml_dot.counting.states import census
from sbml_dot.equations.domain import nonnegative_variables, restrictions


def left_out(text):
    return [(each.kind, each.formula) for each in restrictions(sbml_dot.read(text).field)]


@pytest.mark.parametrize(
    ("text", "is_barrier"),
    [
        ("x' = 1/(2 - x)", True),
        ("x' = y*(1 - x)/(2 - x); y' = 1 - y; y = 0", True),
        ("x' = (1 - x)/(0.1 + y*(1 - x)); y' = 1 - y; y = 1", True),
        ("x' = 1/((2 - x)*(3 - x))", True),
        # The residue is zero all along this trajectory, or somewhere on the surface, or all over it.
        ("x' = 1 + y/(2 - x); y' = -y; y = 0", False),
        ("x' = (y - 1)/(2 - x); y' = 1 - y; y = 1", False),
        ("x' = (sqrt(2*x) - 2)/(2 - x)", False),
        ("=> x; 1/(x - 2); x => ; 4/(x^2 - 4)", False),
        ("x' = 1 + exp(-1/(2 - x)^2)/(2 - x)", False),
        ("x' = 1 + 1/((2 - x)*(1 + exp(1/(2 - x)^2)))", False),
        ("x' = 1 + piecewise(1/(2 - x), y > 2, 0); y' = 1 - y; y = 1", False),
        ("x' = 1/(sqrt(y^2) - 1); y' = 1 - y; y = -k; k = 2", False),
        # The denominator jumps over zero.
        ("x' = 1/(x + piecewise(-1, y < 1, 1)); y' = 2 - y; y = 0", False),
    ],
)
def test_a_pole_is_a_barrier_only_where_that_is_proved(text, is_barrier):
    assert any(kind == "pole" for kind, _ in left_out(f"{text}; x = 0.5")) == is_barrier


def test_a_state_beyond_a_pole_that_the_run_crosses_is_counted():
    found = census(sbml_dot.read("x' = 1 + y/(2 - x) - x/5; y' = -y; x = 0; y = 0").field, region="nonnegative")
    assert [dict(state.values) for state in found.states] == [{"x": 5, "y": 0}]


@pytest.mark.parametrize(
    ("rest", "proved"),
    [
        ("=> C; L*R; C => ; C; C = 0", ["L", "R"]),
        ("=> C; (2 - C)*R; C => ; C; C = 0", ["L", "R"]),
        ("=> C; L*R; C => ; C; C = 2.5", ["R"]),
        ("=> C; R; C => ; C; C = 0", ["R"]),
        # The denominator vanishes with L, or only with a negative L.
        ("=> C; L/(4 - C^2); C = 0", []),
        ("=> C; L/sin(L); C = 0", []),
        ("=> C; L/(6 - C^2); C = 0", ["L"]),
        ("=> C; L/(exp(2) - C^2); C = 0", ["L"]),
        # A can fall below zero, and then takes L with it.
        ("=> C; L; C => ; A*C; A => ; 1; => A; C; C = 0; A = 1", []),
    ],
)
def test_a_species_that_a_rule_gives_is_bounded_only_where_that_is_proved(rest, proved):
    found = left_out(f"species L, R; L := 2 - C; R := 3 - C; {rest}")
    assert [formula for kind, formula in found if kind == "species"] == proved


def test_where_a_law_has_no_value_is_named():
    assert left_out("x' = x*ln(2/x)") == [("undefined-at-zero", "x")]
    assert left_out("x' = x*y/(x + y); y' = sqrt(1 - y)") == [("root", "1 - y"), ("undefined-at-zero", "x + y")]
    assert left_out("x' = (y - 1)/(2 - x); y' = 1 - y; x = 0; y = 0") == [("undefined", "2 - x")]
    assert left_out("x' = 1/(1 + (2/x)^2) - x") == []
    assert left_out("x' = sqrt(x*ln(x) - 1)")[0] == ("root", "-1 + ln(x)*x")
    assert left_out("x' = tan(x) - x") == [("undefined", "cos(x)")]


def test_the_variables_that_stay_nonnegative():
    text = "v' = -1 - v*m; m' = exp(v)*(1 - m) - m; c' = v - c; d' = c - d; e' = -e; v = 0; m = 0; c = 0; d = 0; e = -1"
    assert nonnegative_variables(sbml_dot.read(text).field) == {"m"}


def test_a_variable_that_only_positive_values_hold_still_gives_no_bound_below_zero():
    found = census(sbml_dot.read("x' = sqrt(y^2) - y; y' = x - y - 2; x = 1; y = 1").field, region="real")
    assert (found.at_most, found.stop) == (None, "presumed")


def test_the_seams_of_a_long_table_are_not_examined():
    def table(rows):
        pieces = ", ".join(f"{k}*x - {k * (k - 1) // 2}, x < {k}" for k in range(1, rows))
        return f"x' = piecewise({pieces}, {rows}*x - {rows * (rows - 1) // 2}) - 1"

    assert left_out(table(4)) == []
    assert len(left_out(table(40))) == 39


def test_a_claim_names_what_only_the_rule_of_a_species_reads():
    text = "species L; L := c - A; A => B; 2*A; B => A; A*B; c = A; A = 0; B = 0"
    claim = sbml_dot.steady_states(text, region="positive").all_parameters
    assert claim.verdict != "none" or "A" in claim.fixed
