from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sbml_dot
from sbml_dot import InputError, SbmlDotError
from sbml_dot.cli.arguments import assignments
from sbml_dot.crn.complexes import Complex
from sbml_dot.equations.formula.parsing import parse_complex, parse_number

WORDS = (
    "dx/dt dy/dt x' x(0) = := x y k t 0 1 2.5 1e999 1e-999 9999999 + - * / ^ ** ( ) , ; # exp( sqrt( log( max( pi ² − é"
)
formula = st.lists(st.sampled_from([*WORDS.split(), " ", "\n", "\x00"]), max_size=14).map(" ".join)
texts = st.one_of(formula, formula.map("dx/dt = ".__add__), st.text(max_size=20))


@settings(max_examples=1000)
@given(texts)
def test_ode_text_raises_only_our_errors(text):
    with suppress(SbmlDotError):
        assert sbml_dot.convert(sbml_dot.from_odes(text), simulate=False).status != "error"


@settings(max_examples=400)
@given(texts)
def test_complexes_and_assignments_raise_only_our_errors(text):
    with suppress(SbmlDotError):
        assert isinstance(parse_complex(text), Complex)
    for argument in (text, f"k={text}"):
        with suppress(SbmlDotError):
            assert all(isinstance(parse_number(v, "k"), Fraction) for v in assignments("set", [argument]).values())


@given(st.dictionaries(st.sampled_from(["A", "e2", "x_1"]), st.fractions(0, 9, max_denominator=7)))
def test_a_complex_reads_back_as_it_prints(coefficients):
    assert parse_complex(str(Complex(coefficients))) == Complex(coefficients)


@pytest.mark.parametrize(
    ("text", "expected"),
    [("-x^2", "-x^2"), ("2^3^2 - x", "512 - x"), ("1/2 x", "0.5 x"), ("(1 − x)²", "1 - 2 x + x^2"), ("2x**2", "2 x^2")],
)
def test_precedence(text, expected):
    assert sbml_dot.from_odes(f"dx/dt = {text}").ode_text() == f"dx/dt = {expected}"


def test_a_mistake_is_named_with_its_line():
    with pytest.raises(InputError, match=r"line 2.*expected '\)'"):
        sbml_dot.read("dx/dt = -x\ndy/dt = (x - y")
