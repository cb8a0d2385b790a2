import re

import pytest

import sbml_dot
from sbml_dot.io.sbml.library import restored, serialised

MODEL = "example:johnston-2"


@pytest.fixture(scope="module")
def result():
    return sbml_dot.convert(MODEL)


def with_rates(text, rates):
    document = restored().readSBMLFromString(text)
    for name, rate in rates.items():
        document.getModel().getParameter(f"k_{name}").setValue(float(rate))
    return serialised(document)


def unannotated(text):
    return re.sub("<annotation>.*?</annotation>", "", text, flags=re.DOTALL)


def passed(verified):
    return [check.passed for check in verified.checks.values()]


def test_a_written_target_passes_every_check(result):
    assert passed(sbml_dot.verify(MODEL, result.to_sbml())) == [True, True, True]


@pytest.mark.parametrize("position", range(5))
@pytest.mark.parametrize("strip", [str, unannotated])
def test_a_rate_that_is_one_percent_off_fails(result, position, strip):
    reaction = result.reactions[position]
    verified = sbml_dot.verify(MODEL, strip(with_rates(result.to_sbml(), {reaction.id: reaction.rate * 1.01})))
    assert passed(verified) == [False, True, False]
    assert strip is unannotated or verified.faulty_reactions == (reaction.id,)


def test_the_papers_inverted_rate_formula_fails(result):
    inverted = {r.id: r.rate / r.reactants.monomial(result.scale) ** 2 for r in result.reactions}
    text = with_rates(result.to_sbml(), inverted)
    # Also where the annotation tells the same story.
    for name, rate in inverted.items():
        text = re.sub(f'id="{name}" rate="[^"]*"', f'id="{name}" rate="{rate}"', text)
    assert passed(sbml_dot.verify(MODEL, text)) == [False, True, False]


def test_a_correct_conjugate_that_misses_the_theorem_fails():
    verified = sbml_dot.verify("A -> B; A; A -> C; A", "A -> 2 B; A; A -> C; A")
    assert (verified.status, passed(verified)) == ("mismatch", [True, False, True])


def test_without_the_annotation_c_is_inferred(result):
    verified = sbml_dot.verify(MODEL, unannotated(result.to_sbml()))
    assert (verified.status, verified.scale) == ("match", result.scale)
    assert "inferred" in str(verified)


def test_a_small_rate_cannot_hide_behind_a_large_one():
    model = "A -> 2 A; A; A -> ; 1e-14*A; -> A; 1"
    target = sbml_dot.convert(model, simulate=False)
    (small,) = [reaction for reaction in target.reactions if reaction.rate < 1e-13] or [target.reactions[0]]
    edited = with_rates(target.to_sbml(), {small.id: small.rate * 2})
    assert sbml_dot.verify(model, edited, simulate=False).faulty_reactions == (small.id,)


def test_a_fractional_product_survives_the_rounding_of_the_file():
    model = sbml_dot.from_reactions([("A", "1/3 B", 1), ("B", "3 A", 1)], {"A": 1, "B": 1})
    assert passed(sbml_dot.verify(model, sbml_dot.convert(model))) == [True, True, True]


@pytest.mark.parametrize(
    ("original", "words"),
    [("example:johnston-1", "species differ"), ("dx1/dt = 1; dx2/dt = 1; dx3/dt = 1", "equations differ")],
)
def test_another_original_fails(result, original, words):
    verified = sbml_dot.verify(original, result)
    assert not verified
    assert words in verified.checks["equations"].message


def test_a_target_that_is_not_mass_action_fails():
    assert not sbml_dot.verify("A -> ; A", "A -> ; A/(1 + A)")


@pytest.mark.parametrize(
    ("old", "new", "words"), [('format="1"', 'format="99"', "later sbml-dot"), ('scale="1"', 'scale="x"', "damaged")]
)
def test_an_annotation_that_cannot_be_read_is_an_error(result, old, new, words):
    with pytest.raises(sbml_dot.InputError, match=words):
        sbml_dot.verify(MODEL, result.to_sbml().replace(old, new))
