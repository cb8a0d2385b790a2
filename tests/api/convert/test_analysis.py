import sbml_dot
from sbml_dot import analyze, convert, verify


def test_the_futile_cycle():
    analysis = sbml_dot.analyze("example:futile-cycle")
    assert (len(analysis.complexes), len(analysis.linkage_classes), analysis.rank, analysis.deficiency) == (6, 2, 3, 1)
    assert analysis.theorems == {"deficiency-one": False, "boros": False, "deficiency-zero": False}
    assert {frozenset(law) for law in analysis.conservation_laws} == {
        frozenset(moiety.split()) for moiety in ("E SE", "F PF", "S P SE PF")
    }
    record = analysis.to_record()
    assert record["linkage_classes"][0]["terminal_classes"] == [[{"E": 1, "P": 1}]]
    assert [each["holds"] for each in record["theorems"]["deficiency-one"]["conditions"]] == [True, False, True]


def test_other_kinetics_get_a_structure_every_obstacle_and_no_conclusion():
    analysis = sbml_dot.analyze("J1: A => B; A/(1 + A); J2: B => A; B*time; e: at time > 1: A = 1")
    assert (analysis.deficiency, analysis.weakly_reversible, analysis.theorems["deficiency-zero"]) == (0, True, False)
    assert [obstacle.place for obstacle in analysis.obstacles] == ["e", "J1", "J2"]
    assert analysis.steady_state.verdict == "unknown"
    assert "exactly one" not in str(analysis)


def test_a_drawing_that_the_laws_contradict_gives_no_conclusion():
    # Drawn, this is a cycle of deficiency zero.
    analysis = sbml_dot.analyze("example:epidemic")
    assert (analysis.theorems["deficiency-zero"], analysis.steady_state.verdict) == (False, "unknown")
    assert "I + S -> 2 I" in str(analysis)


def test_equations_are_shown_as_the_network_of_hars_and_toth():
    analysis = sbml_dot.analyze("example:johnston-2")
    assert (analysis.basis, len(analysis.complexes), analysis.deficiency) == ("constructed", 11, 4)


def test_a_count_names_the_values_and_species_that_it_does_not_cover():
    ruled = "species L, C; L := 1 - C; -> C; 2; C -> ; C"
    assert "one positive steady state, though a rule may make L negative there." in str(
        analyze(ruled).steady_state.message
    )
    assert "negative" not in analyze(ruled.replace("1 - C", "1 + C")).steady_state.message
    frozen = "T = A - 3; -> A; 1 + T*A; A -> ; A; A = {}"
    assert (
        "one positive steady state, with T as computed"
        in convert(frozen.format(1), simulate=False).steady_state.message
    )
    assert (
        "no positive steady state with T as computed" in convert(frozen.format(5), simulate=False).steady_state.message
    )
    piece = "species $S = 0.5; -> X; 0.1 + piecewise(2, S > 1, 0)*X^2/(1 + X^2); X -> ; X; X = 0"
    assert "with S as now" in " ".join(str(analyze(piece)).split())


def test_a_model_that_is_held_at_a_time_says_so():
    source = "-> A; u*a; A -> ; k*A; u = 1; a = 2; k = 3; at time > 5: u = 4; A = 1"
    assert str(analyze(source, at_time=6)).startswith("MASS ACTION: held at time 6, ")
    result = convert(source, at_time=6, parametric=True)
    assert str(result).startswith("FOUND: held at time 6, ")
    assert (result.parametric.varying, result.parametric.rates["_J0"]) == (("a", "k"), "4*a")
    assert verify(source, result, simulate=False).checks["identity"].passed
    assert not verify(source, result, at_time=1, simulate=False)
