import random
import re
from fractions import Fraction

import pytest

import sbml_dot
from sbml_dot.io.sbml.library import restore, to_text
from tests.networks import model_of, planted, rescaled

MODEL = "example:johnston-2"


@pytest.fixture(scope="module")
def result():
    return sbml_dot.convert(MODEL)


def with_rates(text, rates):
    document = restore().readSBMLFromString(text)
    for name, rate in rates.items():
        document.getModel().getParameter(f"k_{name}").setValue(float(rate))
    return to_text(document)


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


@pytest.mark.parametrize("error", [1e-5, 1e-8, 1e-11])
@pytest.mark.parametrize("strip", [str, unannotated])
def test_a_rate_that_is_off_by_more_than_rounding_fails(error, strip):
    model = "-> A; 1/3; A -> ; A/7; 2 A -> A; A^2/11"
    result = sbml_dot.convert(model, simulate=False)
    reaction = result.reactions[0]
    edited = with_rates(result.to_sbml(), {reaction.id: reaction.rate * (1 + error)})
    assert sbml_dot.verify(model, strip(result.to_sbml()), simulate=False)
    assert not sbml_dot.verify(model, strip(edited), simulate=False)


@pytest.mark.parametrize("leak", ["1e-4", "1e-30"])
@pytest.mark.parametrize("fast", ["1e9", "1e9/3", "1234567890.12345"])
@pytest.mark.parametrize(
    ("tight", "extra"),
    [
        ("A -> B; k*A - k*B", "A => ; kd*A"),
        ("A -> B; k*A - k*B", "A => B; kd*A"),
        ("A => 2 A; k*A; A => ; k*A; 2 A -> 3 A; A^2 - A^3", "A => ; kd*A"),
    ],
)
def test_a_missing_term_fails_however_small(tight, extra, fast, leak):
    tight = f"{tight}; k = {fast}"
    leaky = f"{tight}; {extra}; kd = {leak}"
    written = sbml_dot.convert(tight, simulate=False).to_sbml()
    for original, target in [(leaky, tight), (tight, leaky), (leaky, written)]:
        check = sbml_dot.verify(original, target, simulate=False).checks["equations"]
        assert check.passed is False


def test_a_small_reaction_added_to_a_written_target_fails():
    model = "A -> B; 1e9*A - 1e9*B; A = 1; B = 1"
    text = sbml_dot.convert(model, simulate=False).to_antimony().replace("\nend", "\nmore: A => B; 1e-9*A\nend")
    assert "more:" in text
    assert not sbml_dot.verify(model, text, simulate=False)


def test_rounded_rates_match_even_where_c_must_be_inferred():
    rounded = 0
    for seed in range(25):
        network, system = planted(seed, decades=6)
        draw = random.Random(seed)
        scale = {name: Fraction(draw.randint(1, 10 ** (seed % 8 + 1)), 997) for name in system.species}
        model = model_of(rescaled(system, scale), network.complexes)
        text = unannotated(sbml_dot.convert(model, complexes="model", simulate=False).to_sbml())
        verified = sbml_dot.verify(model, text, simulate=False)
        assert verified, seed
        rounded += "rounding" in verified.checks["equations"].message
    assert rounded >= 20
