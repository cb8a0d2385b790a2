import pytest

import sbml_dot
from sbml_dot import InputError
from tests.samples import equations


@pytest.mark.parametrize(
    "left",
    [
        *["dx(t)/dt", "d[x]/dt", "d[x](t)/dt", "d/dt x", "d/dt[x]", "(d/dt) x(t)", "∂x/∂t", "dx/dτ", "d x / d t"],
        *["x'(t)", "x′(t)", "x(t)'", "[x]'", "ẋ", "dxdt", "dx_dt", "xdot"],
    ],
)
def test_spellings_of_a_derivative(left):
    assert sbml_dot.read(f"{left} = 4 - k[x]^2 - x(t)\nk = 2").ode_text() == "dx/dt = 4 - 2 x^2 - x"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("dS/dt = Λ - βSI; dI/dt = βSI - γI; Λ = 1, β = 2, γ = 3", "dS/dt = 1 - 2 S I; dI/dt = 2 S I - 3 I"),
        ("dx/dt = k₁ - k₋₁x⁴; k₁ = 2; k₋₁ = 3", "dx/dt = 2 - 3 x^4"),
        ("dθ/dt = µ - 2θ; μ = 3", "dtheta/dt = 3 - 2 theta"),
        ("dAdt = 1 - A; dBdt = -dAdt*B", "dA/dt = 1 - A; dB/dt = A B - B"),
        ("dx/dt = dydt - x; dydt = 2", "dx/dt = 2 - x"),
        ("x' = a[1 - x]\npar a=2, b=3\ninit x=1\n@ total=10\ndone", "dx/dt = 2 - 2 x"),
        ("% decay\ndx/dt = 1 ...\n  - f(t); % the loss\nf(t) = 2 x", "dx/dt = 1 - 2 x"),
        ("dx[1]/dt = 1 - x[1]", "dx_1/dt = 1 - x_1"),
        ("dS/dt = -S/N; N = S(0) + 1; S(0) = 3", "dS/dt = -S/4"),
        ("dx/dt = pow(x, 2) - log10(100) x", "dx/dt = x^2 - 2 x"),
        ("dx/dt = max (1 - x); max = 2", "dx/dt = 2 - 2 x"),
        ("dE/dt = k - 1E-3*E; k = 2E-4", "dE/dt = 0.0002 - 0.001 E"),
        ("dx/dt = 1e-3*e^0 - x; kdot = 2*q; q = 1", "dx/dt = 0.001 - x"),
        ("dx/dt = 2E-4x", "dx/dt = 0.0002 x"),
    ],
)
def test_equations_as_people_write_them(text, expected):
    assert equations(text) == equations(expected)


@pytest.mark.parametrize("start", ["x0 = 3", "x_0 = 3", "[x]0 = 3", "[x]₀ = 3", "[x](0) = 3", "x(t=0) = 3"])
def test_spellings_of_an_initial_value(start):
    assert sbml_dot.read(f"dx/dt = -x\n{start}").variables[0].initial == 3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("dE/dt = 1 - E; dC/dt = 3E+2*C", r"Write 3 E \+ 2 or 300"),
        ("e' = 1 - e; c' = 2e-4*c", "Write 2 e - 4 or 0.0002"),
        ("dE2/dt = 1 - 3E2", "Write 3 E2 or 300"),
        ("dx/dt = α - alpha x", "α and alpha"),
        ("d[Ca2+]/dt = 1", "as an equation"),
        ("dx/dt = x(0) - x", "Give it a name"),
        ("dxdt = 1 - v; v = 2*x", "Write v :="),
    ],
)
def test_what_is_ambiguous_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        sbml_dot.read(text)


def test_a_name_that_may_be_a_product_or_a_function_gets_a_note():
    notes = " ".join(sbml_dot.read("dx/dt = hill(x) - kx; k = 1").notes)
    assert "write k*x" in notes
    assert "hill(...) is taken as a product" in notes


def test_a_greek_name_can_be_set():
    assert sbml_dot.read("dx/dt = α - x", set={"α": 2}).ode_text() == "dx/dt = 2 - x"


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("k > 0", True),
        ("k + 1 <= 2", False),
        ("3 > k > 1", True),
        ("k == 2 || k < 0 && k > 5", True),
        ("lt(k, 1)", False),
    ],
)
def test_piecewise(condition, holds):
    assert equations(f"dx/dt = piecewise(4, {condition}, 1) - x; k = 2") == equations(
        f"dx/dt = {4 if holds else 1} - x"
    )


def test_sign():
    assert equations("dx/dt = sign(k) + sign(k + 2) + 3 sign(4) - x; k = -2") == equations("dx/dt = 2 - x")


def test_a_constant_that_looks_like_a_derivative_gets_a_note():
    assert "derivative of k" in " ".join(sbml_dot.read("x' = k - x; kdot = 2; k = 3").notes)


def test_equations_that_use_words_of_antimony_are_antimony():
    assert equations("x' = 2 mole - rateOf(y)*x; y' = 3") == equations("dx/dt = 2 - 3 x; dy/dt = 3")
