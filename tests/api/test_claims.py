"""Small, ordinary models that invite a claim beyond what is proved."""

import re
from fractions import Fraction
from pathlib import Path

import pytest

import sbml_dot
from sbml_dot.api.convert import searching
from tests.records import check_record

CASES = Path(__file__).parents[1] / "data" / "claims"
NO_THEOREM = {"deficiency-zero": False, "deficiency-one": False, "boros": False}


def source(model):
    return CASES / model if model.endswith((".ant", ".txt", ".xml")) else model


def convert(model, **options):
    result = sbml_dot.convert(source(model), **{"simulate": False, **options})
    check_record(result.to_record())
    return result


def analyze(model, **options):
    return sbml_dot.analyze(source(model), **options)


def text(result):
    return " ".join(str(result).split())


def figures(analysis):
    return len(analysis.complexes), len(analysis.linkage_classes), analysis.deficiency, analysis.weakly_reversible


LOGISTIC = "{c} -> {c} + {x}; {k} - {k}*{x}; {c} + {x} -> {c} + 2 {x}; 2*{k}*{x} - {k}*{x}^2"


def logistic(x, catalyst):
    return LOGISTIC.format(x=x, c=catalyst, k=catalyst.lstrip("$"))


PLAIN = "-> A; 1 - A; A -> 2 A; 2*A - A^2; A = 1; B = 1"


@pytest.mark.parametrize(
    ("model", "kept"),
    [
        ("catalyst.ant", ["E"]),
        (f"{PLAIN}; {logistic('B', '$E')}; E = 3", ["E"]),
        (f"{PLAIN}; {logistic('B', 'E')}; const species E = 0.1; compartment c = 2; A in c; B in c; E in c", ["E"]),
        (f"{PLAIN}; {logistic('B', 'E')}; compartment c = 2; substanceOnly species $E in c = 6", ["E"]),
        (f"{PLAIN}; {logistic('B', '$E')}; E = 2*half; half = 2; C => ; j*C; => C; 1; j = E; C = 1", ["E"]),
        ("dA/dt = 1 + A - A^2; dB/dt = E + E B - E B^2; dE/dt = 0; E(0) = 2; A(0) = 1; B(0) = 1", ["E"]),
        # With F in the complexes as well, the second pair of reactions would be split.
        (f"{PLAIN}; {logistic('B', 'E')}; C + F => D + F; C*F; D => C; D; E = 2; F = 3; C = 1; D = 1", ["E"]),
    ],
)
def test_a_catalyst_stays_in_the_complexes_where_that_gives_a_target(model, kept, tmp_path):
    result = convert(model, simulate=True)
    assert (result.status, result.steady_state.verdict, result.simulation.verdict) == ("found", "unique", "match")
    assert result.to_record()["catalysts"] == kept
    assert result.simulation.runs[0].species == tuple(result.scale)
    assert "E stays in the complexes" in text(result)
    assert result.steady_state.values["B"] == pytest.approx((1 + 5**0.5) / 2)
    for name in ("target.xml", "target.ant", "target.omex"):
        result.write(tmp_path / name)
        assert sbml_dot.verify(source(model), tmp_path / name, simulate=name == "target.xml"), name
    assert sbml_dot.verify(result.model, result, simulate=False)
    assert not sbml_dot.verify(source(model), tmp_path / "target.xml", set={"E": 7}, simulate=False)


def test_time_that_ends_before_the_catalyst_is_tried_leaves_a_narrow_none(monkeypatch):
    def too_slow(*_):
        raise sbml_dot.TimeLimitError("the time limit ended")

    monkeypatch.setattr(searching, "keeping", too_slow)
    result = convert("catalyst.ant")
    assert (result.status, result.any_complexes) == ("none", False)
    assert "might give a target. The time limit ended" in text(result)


def test_a_model_with_a_catalyst_verifies_as_its_own_target():
    assert sbml_dot.verify(source("catalyst.ant"), source("catalyst.ant"), simulate=False)


def test_a_none_is_for_any_complexes_only_if_it_is_so_with_the_catalyst_kept():
    both = convert("E => E + X; E; X => ; X; 2 X -> 3 X; X^2 - X^3; E = 1; X = 1")
    assert (both.status, both.any_complexes) == ("none", True)
    assert "whether the constant species E is part of the rate constants or stays" in text(both)
    # Folded, no complex can help. With E kept, the sink D does, which is no source.
    model = f"{PLAIN}; {logistic('B', 'E')}; E = 1; C => D; C"
    assert convert(model).catalysts == ("E",)
    narrow = convert(model, complexes="sources")
    assert (narrow.status, narrow.any_complexes) == ("none", False)
    assert "every set of complexes" not in text(narrow)


def test_a_drawn_catalyst_counts_in_the_figures():
    analysis = analyze("drawn-catalyst.ant")
    assert (figures(analysis), analysis.theorems) == ((4, 2, 1, False), NO_THEOREM)
    assert {"E": 1} in analysis.conservation_laws
    assert (analysis.implied.deficiency, analysis.steady_state.verdict) == (0, "unique")
    assert "The network that the laws imply" in text(analysis)


def test_a_theorem_is_met_with_the_catalyst_in_the_complexes():
    analysis = analyze("catalyst.ant")
    assert figures(analysis) == (6, 2, 2, True)
    assert (analysis.theorems["deficiency-one"], analysis.steady_state.verdict) == (True, "unique")


@pytest.mark.parametrize("command", [convert, analyze])
@pytest.mark.parametrize(
    ("model", "words"),
    [("absent-enzyme.ant", "E = 0 turns off reaction _J0"), ("zero-rate.ant", "ligand = 0 turns off reaction open")],
)
def test_a_reaction_that_a_zero_turns_off_is_named(command, model, words):
    result = command(model)
    assert result.steady_state.verdict == "none"
    assert words in text(result)
    assert "= 0" in result.steady_state.message
    assert "whatever the rate constants" not in text(result)


@pytest.mark.parametrize(
    "model",
    [
        "zero-rate.ant",
        "drawn-not-own.ant",
        "example:epidemic",
        "A -> B; A - B; B -> C; k*B - k*C; k = 0; C = 1",
        "A -> B; A/(1 + A) - B",
        "A -> B; A - B; z' = z - z^3; z = 1",
        "A -> B; A - B; B -> C; k*B - k*C; k = 0; C = 1; z' = 1 - z; z = 1",
        "A -> B; kf*A - kr*B; kf = 1; kr = 0",
    ],
)
def test_a_theorem_is_not_met_by_a_drawing_that_the_laws_do_not_follow(model):
    analysis = analyze(model)
    assert (analysis.deficiency, analysis.weakly_reversible, analysis.theorems) == (0, True, NO_THEOREM)
    assert not any(each["satisfied"] for each in analysis.to_record()["theorems"].values())
    assert "meets the conditions" not in text(analysis)


@pytest.mark.parametrize(
    ("model", "reactions"),
    [
        ("one-way-arrow.ant", 1),
        ("minus-in-exponent.ant", 1),
        ("A -> B; (1 - f)*A/(1 + A); f = 0.3", 1),
        ("A -> B; (1 - f)*A^-2; f = 0.3", 1),
        ("function hill(x, n) x^n/(1 + x^n) end; A -> B; v; v := hill(A, -2)*(A - B)^2", 1),
        ("A -> B; (A - B)/(1 + A)", 2),
        ("A -> B; ln(A/B)", 2),
        ("A -> B; A + k*B; k = -1", 2),
        ("A -> B; kf*A - kr*B; kf = 0; kr = 0", 2),
    ],
)
def test_a_drawn_reaction_has_a_reverse_only_if_its_arrow_and_its_law_allow_one(model, reactions):
    analysis = analyze(model)
    assert (len(analysis.to_record()["reactions"]), analysis.weakly_reversible) == (reactions, reactions == 2)


def test_the_implied_network_is_shown_beside_the_drawn_one():
    analysis = analyze("one-way-arrow.ant")
    assert [str(r) for r in analysis.implied.network.reactions] == ["A -> B", "A + B -> 2 A"]
    assert analysis.to_record()["implied"]["deficiency"] == 1
    assert "as drawn" in text(analysis)
    assert analyze("example:binding").implied is None


def test_conservation_laws_are_in_the_models_variables():
    assert analyze("two-volumes.ant").conservation_laws == ({"N": 1, "C": 4},)
    (total,) = convert("two-volumes.ant").steady_state.totals
    assert (total.weights, total.value, total.accidental) == ({"N": 1, "C": 4}, 5, False)
    growing = analyze("compartment c = 1; species A in c, B in c; c' = 1; A -> B; A - B; A = 1; B = 1")
    assert growing.conservation_laws == ()


@pytest.mark.parametrize("command", [convert, analyze])
@pytest.mark.parametrize(
    ("model", "total", "cause"),
    [
        ("accidental-total.ant", "A - B = -1", "only because k1 = k2"),
        ("A -> B; A - B; gone: B => ; kd*B; kd = 0; A = 1; B = 2", "A + B = 3", "only because kd = 0"),
    ],
)
def test_a_total_that_exists_only_at_these_constants_is_said_to(command, model, total, cause):
    result = command(model)
    if result.steady_state.verdict == "unique":
        assert [each.accidental for each in result.steady_state.totals] == [True]
    assert total in text(result)
    assert cause in text(result)


@pytest.mark.parametrize(
    "model",
    [
        "cancelled-quotient.ant",
        # Z is still, and so folded, only while p = q.
        "-> X; 1; X => ; X*Z; => Z; p*X; Z => ; q*X; p = 1; q = 1; X = 1; Z = 1",
        "-> X; 1; X => ; X*Z; Z => 2 Z; p*Z; Z => ; q*Z; p = 1; q = 1; X = 1; Z = 1",
        "-> X; 1 - X; Z => 2 Z; p*Z; Z => ; q*Z; p = 1; q = 1; X = 1; Z = 1",
        "-> X; 1 - X; Z => 2 Z; p*Z; Z => ; p*Z; p = 1; X = 1; Z = 1",
        "=> X; piecewise(k, k < 2, k + k*X^2); X => ; X; k = 1",
        "=> X; 1; X => ; piecewise(k, k < 2, 0)*X; k = 1",
        "=> X; 1; X => ; ln(k)*X; k = 2",
        "=> X; 1; X => ; sin(k)*X; k = 1",
        "=> X; 1; X => ; floor(k)*X; k = 1",
        "=> X; 1; X => ; X/(a - b); a = 2; b = 1",
        "=> X; 1; X => 2 X; k*X; k = -1",
        "=> X; 1 + k*X^2; X => ; X; k = 0",
    ],
)
def test_all_rates_is_false_where_other_constants_change_the_equations(model):
    result = convert(model)
    assert (result.status, result.steady_state.verdict, result.all_rates) == ("found", "unique", False)
    assert "all positive" not in text(result)


def test_a_species_that_is_constant_only_at_these_constants_is_said_to():
    result = convert("-> A; 1 - A*X; X => 2 X; b*X; X => ; d*X; b = 2; d = 2; A = 1; X = 1")
    assert "X is held constant only because gains and losses cancel" in result.steady_state.message


def test_other_constants_give_the_cancelled_quotient_three_states():
    assert convert("cancelled-quotient.ant", set={"k0": "0.01", "k1": 3}).status == "unsupported"


@pytest.mark.parametrize("law", ["k*exp(-Ea)*X", "k*X/(1 + Ea)", "sqrt(k)*X + Ea*X"])
def test_all_rates_allows_constants_that_are_always_positive(law):
    assert convert(f"=> X; 1; X => ; {law}; k = 2; Ea = 1").all_rates


BALANCE = "=> A + B; 1; A + B => A; k1*A*B; A + B => B; k2*A*B; A = 1; B = 1"


@pytest.mark.parametrize("command", [convert, analyze])
@pytest.mark.parametrize(
    ("model", "wrong"),
    [
        ("rounded-constant.ant", "none"),
        (f"{BALANCE}; k1 = exp(ln(3)); k2 = 3", "none"),
        (f"{BALANCE}; k1 = sin(1)^2 + cos(1)^2; k2 = 1", "none"),
        (f"{BALANCE}; k1 = 2*sin(1)*cos(1); k2 = sin(2)", "none"),
        (f"{BALANCE}; k1 = exp(1e-30); k2 = 1", "unique"),
        ("X => 2 X; exp(ln(3))*X; X => ; 3*X; 2 X => X; X^2; X = 1", "unique"),
        ("X => 2 X; exp(1e-30)*X; X => ; X; 2 X => X; X^2; X = 1", "none"),
    ],
)
def test_rounding_decides_no_verdict(command, model, wrong):
    result = command(model)
    assert result.steady_state.verdict != wrong
    assert not result.to_record().get("any_complexes")


@pytest.mark.parametrize(
    ("model", "status", "verdict"),
    [
        (f"{BALANCE}; k1 = sqrt(2); k2 = 2", "found", "none"),
        ("A -> B; exp(1)*A - B; A -> C; A - sqrt(3)*C", "found", "unique"),
        ("X => 2 X; exp(1)*X; X => ; X; 2 X => X; X^2", "found", "unique"),
        ("-> X; exp(1) - X; 2 X -> 3 X; X^2 - X^3", "none", "unknown"),
        # c has to follow the rounded constant.
        ("=> A + B; exp(1); => A; 1; A + B => B; A*B; B => ; B", "found", "unique"),
        ("=> Y; 1; Y => Z; Y; Y => ; sqrt(2)*Y; Z => ; Z; -> X; 1 - X; 2 X -> 3 X; X^2 - X^3", "none", "unknown"),
    ],
)
def test_a_verdict_that_rounding_cannot_change_stands(model, status, verdict):
    result = convert(model)
    assert (result.status, result.steady_state.verdict) == (status, verdict)


SPLIT = "A => B; {}*A; A => C; A"


@pytest.mark.parametrize(
    ("model", "options", "status"),
    [
        # The one sink has to be k B + C, which no whole complex is unless k is whole.
        (SPLIT.format("sqrt(2)") + "; A => ; A", {"equivalent": True}, "none"),
        # Here it would be B + C, if k were 1.
        ("=> B; 2*sin(1)*cos(1); => C; sin(2)", {"equivalent": True}, "undecided"),
        ("=> B; exp(1e-30); => C; 1", {"equivalent": True}, "undecided"),
        ("=> B; sin(1)^2 + cos(1)^2; => C; 1", {"equivalent": True}, "undecided"),
        ("=> B; (1 + sqrt(2)*1e-16); => C; 1", {"equivalent": True}, "none"),
        ("=> B; (1 + sqrt(2)*1e-16); => C; 1", {}, "found"),
        # Only with equal constants would the two terms cancel.
        ("=> A + B; 1; A + B => A; exp(1e-30)*A*B; A + B => B; A*B", {"target": "deficiency-zero"}, "undecided"),
    ],
)
def test_a_status_is_given_only_if_it_holds_for_the_true_constants(model, options, status):
    result = convert(model, **options)
    assert result.status == status
    assert status != "undecided" or result.reason.code == "inexact"


def test_a_leak_is_a_mismatch():
    for original, target in [("leak.ant", "noleak.ant"), ("noleak.ant", "leak.ant")]:
        verified = sbml_dot.verify(source(original), source(target), simulate=False)
        assert (verified.status, verified.checks["equations"].passed) == ("mismatch", False)
        assert "no rounding" in text(verified)


def test_a_note_says_when_wider_complexes_might_lower_the_deficiency():
    assert "might lower" not in text(convert("example:binding"))
    assert "might lower" not in text(convert("example:enzyme"))
    assert "might lower" not in text(convert("example:brusselator"))
    model = "dx/dt = 1 + 4 z - 8 x*z - 3 x*z^2; dy/dt = 4 x*z; dz/dt = 4 - 6 x*z^2"
    listed = convert(model)
    assert (listed.deficiency, "(tier 4) might lower" in text(listed)) == (1, True)
    wide = [f"{i} x + {j} y + {k} z" for i in range(4) for j in range(1, 3) for k in range(3)]
    assert convert(model, add_complex=[re.sub(r"0 \w \+ | \+ 0 z", "", y) for y in wide]).deficiency == 0


def test_made_up_ids_give_way_to_names_in_the_text_but_not_in_the_record():
    result = convert("uuid-ids.xml")
    assert "Product rises" in text(result)
    assert "mw78dde6c4" in result.steady_state.message
    assert "Enzyme + Complex" in text(analyze("uuid-ids.xml"))
    unclear = convert('s1 => s2; s1; s1 is "ERK"; s2 is "ERK"')
    assert "s1 -> s2" in text(unclear)


@pytest.mark.parametrize("command", [convert, analyze])
def test_a_flux_that_is_computed_once_is_pointed_out(command):
    result = command("frozen-flux.ant")
    assert "flux is computed once" in text(result)
    assert "flux :=" in text(result)
    assert "--drop-outputs" not in text(result)


@pytest.mark.parametrize(
    "model",
    ["placeholder-rates.ant", "K + S => KS; 0; KS => K + P; 0; P => S; 0", "K + S => KS; ; KS => K + P; ; P => S;"],
)
def test_placeholder_rates_leave_the_drawing_whole(model):
    analysis = analyze(model)
    assert (figures(analysis), analysis.rank) == ((5, 2, 1, False), 2)


def test_constants_without_values_get_what_holds_for_all_of_them():
    analysis = analyze("symbolic-constants.ant")
    state = analysis.steady_state
    assert (analysis.mass_action, state.verdict, state.stability, state.values) == (True, "unique", "local", None)
    assert analysis.theorems["deficiency-zero"]
    assert "for all positive rate constants" in text(analysis)
    assert convert("symbolic-constants.ant").status == "unsupported"


@pytest.mark.parametrize(
    "model",
    [
        "X => 2 X; b*X; X => ; d*X; 2 X => X; c*X^2",
        "X => 2 X; (b - d)*X; 2 X => X; c*X^2",
        "dx/dt = a x - b x - x^2",
        "dx/dt = b x - a x - x^2",
        "=> X; a; X => ; k*X^n",
        "=> X; a; X => ; ln(k)*X",
        "=> X; a; X => ; piecewise(k, k > 2, 0)*X",
        "compartment c = v - 100; species X in c; => X; a; X => ; k*X",
        "=> A + B; a; A + B => A; k1*A*B; A + B => B; k2*A*B",
    ],
)
def test_no_verdict_is_given_that_only_some_values_of_the_constants_have(model):
    assert analyze(model).steady_state.verdict == "unknown"


def test_equations_without_values_get_a_network_only_if_their_signs_are_fixed():
    fixed = analyze("dx/dt = a - b x")
    assert (fixed.basis, fixed.deficiency, fixed.steady_state.verdict) == ("constructed", 0, "unique")
    assert analyze("dx/dt = a + b x - c x").complexes == ()
    assert analyze("A + E => B + E; k*A*E; B => A; j*B; E = 0").mass_action
    assert convert("A -> B; kf*A - kr*B").hints == ("Try again with --set kf=VALUE --set kr=VALUE.",)


def test_a_network_without_laws_is_taken_as_mass_action():
    analysis = analyze("typed-network.txt")
    assert (figures(analysis), analysis.theorems["deficiency-zero"]) == ((3, 1, 0, True), True)
    assert analysis.steady_state.verdict == "unique"
    assert "mass action" in analysis.steady_state.message
    assert analyze("A + B => C; ; C => D;").steady_state.verdict == "none"


def test_an_arrow_without_a_law_is_reversible_in_antimony():
    analysis = analyze("lawless-arrow.ant")
    assert figures(analysis) == (3, 1, 0, True)
    assert "`->` is reversible" in text(analysis)


@pytest.mark.parametrize(
    "model",
    [
        "example:futile-cycle",
        "S + E -> SE; ; SE => P + E; ; P + F -> PF; ; PF => S + F;",
        "=> X; 1; X => ; V*X/(K + X)",
    ],
)
def test_analyze_reports_at_most_one_for_all_parameters(model):
    analysis = analyze(model)
    assert analysis.all_parameters.verdict == analysis.to_record()["all_parameters"]["verdict"] == "at-most-one"
    assert "at most one" in text(analysis)
    assert analyze("example:schloegl").all_parameters.verdict == "open"


@pytest.mark.parametrize("model", ["example:michaelis-menten", "example:schloegl"])
def test_the_hint_gives_the_command_that_counts(model):
    assert f"sbml-dot steady-states {model}" in text(convert(model))


def test_the_hint_repeats_the_flags_and_is_given_only_where_it_applies():
    model = "example:michaelis-menten"
    name = next(iter(sbml_dot.read(model).species))
    assert f"steady-states {model} --set {name}=1/3" in text(convert(model, set={name: Fraction(1, 3)}))
    assert "steady-states MODEL" not in text(convert("A => ; A*sin(time); A = 1"))
    assert "steady-states" not in text(convert("example:binding"))
