import sbml_dot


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
