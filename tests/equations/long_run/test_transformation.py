import math
from fractions import Fraction

import pytest

import sbml_dot
from tests.long_runs import CLOSED, FED, late, refusal

IN_VOLUME = "species A in V = 1, B in V = 0; A -> B; V*(3*A - B)\n"


def total(model):
    return model.initial("A") + model.initial("B")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (CLOSED + "at time >= 5: A = A + 3", 4),
        (CLOSED + "at time > 5: A = A/2, B = B/2; at time > 6: B = B + 1/3", Fraction(5, 6)),
        (CLOSED + "at time > 5: A = 4, B = 4", 8),
        (CLOSED + "at time > 0: A = 4", 4),
        (CLOSED + "at 1 after time > 5, fromTrigger = false: A = A + 3", 4),
        (CLOSED + "at B > 0.5: A = A + B, B = 0", 1),
        ("A' = B - k*A; B' = k*A - B; k := 3 + exp(-time); A = 1; B = 0", 1),
        ("compartment V = 1\n" + IN_VOLUME + "at time > 2: V = 4", Fraction(1, 4)),
        ("A -> B; 3*A - B\nA = 1; B = 2*A; at time > 1: A = A + 1", 4),
    ],
)
def test_exact_totals(text, value):
    model = late(text)
    assert (total(model), model.long_run.totals) == (value, "exact")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (CLOSED + "at time > 1: A = 0", 0.75 * (1 - math.exp(-4))),
        (CLOSED + "at 1 after time > 0: A = A + 3", 4.75 - 0.75 * math.exp(-4)),
        (CLOSED + "at 1 after time > 1: A = A + 3", 4 + 0.75 * (math.exp(-4) - math.exp(-8))),
        (CLOSED + "A => ; k*A; B => ; k*B; k = 1; at time > 2: k = 0", math.exp(-2)),
        (CLOSED + "=> A; piecewise(1000, time > 500 && time < 500.001, 0)", 2),
        (CLOSED + "=> A; exp(-time)", 2),
        (CLOSED + "at B > 0.5: A = A + 3", 4),
        (CLOSED + "at 50 after B > 0.5: A = A", 1.25),
        ("compartment V; V := 2 - exp(-time)\n" + IN_VOLUME, 0.5),
    ],
)
def test_simulated_totals(text, value):
    model = late(text)
    assert (float(total(model)), model.long_run.totals) == (pytest.approx(value, rel=1e-7), "simulated")


def test_a_total_that_is_conserved_throughout_stays_exact_beside_a_simulated_one():
    model = late(
        CLOSED + "A -> C; k*A; D => ; k*D; C = 0; D = 1; P -> Q; P*D - Q; P = 1/3; Q = 0; k = 1; at time > 1: k = 0"
    )
    assert set(model.long_run.simulated) == {"A", "B", "C", "D"}
    assert model.initial("P") + model.initial("Q") == Fraction(1, 3)
    assert float(model.held_constant["D"]) == pytest.approx(math.exp(-1))


def test_what_a_moved_total_was_worked_out_from_cannot_vary_unseen():
    text = "A' = B - A; B' = c*(A - B); c = 2; A = a; a = 1; B = 1; at time > 1: A = 2*A, B = 2*B"
    description = late(text).given.rules.description
    assert "a" in description.pinned and description.simulated
    assert not late(CLOSED + "at time > 1: A = A + 1").given.rules.description.simulated


def test_a_variable_that_comes_to_rest_can_set_others_free():
    model = late("=> E; k*(2 - E)\n=> X; E*(1 - X)\nE = 0; X = 0; k = 1; at time > 1: k = 0")
    assert (model.species, model.long_run.simulated) == (("X",), ("E",))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLOSED + "=> A; 1/(1 + time)", "the total of A, B still changes"),
        ("A => ; A\n=> B; delay(A, 1)\nB => A; B\nA = 2; B = 0", "Only a simulation could give the total of A, B"),
        ("A -> B; 3*A - B\nA = 1; at time > 1: A = 0", "B has no initial value"),
        (FED + "u = 1; at sin(time) > 0: X = X + 1", "may fire for ever"),
        (FED + "u = 1; last = 0; at time > last + 1 && X > 0.5: last = time, X = 0", "may fire for ever"),
        (FED + "u = 1; w := delay(X, time); X => ; w", "has a delay that changes with time"),
        ("var y; var z; x' = y - x; 0 = y + z - 4; x = 1", "could determine y, z"),
    ],
)
def test_refusals(text, words):
    assert words in refusal(text).message


def test_a_value_that_events_keep_switching_is_not_taken_as_final():
    # It is 1 at nearly every time, and so at every stop.
    text = FED + "u = 1; at X > 0.9: u = u*1e6; at X > 0.95: X = 0, u = u/1e6"
    assert "the value of u still changes" in refusal(text).message


def test_what_was_computed_at_the_start_stays():
    assert late("=> X; u\nX => ; k*X\nk = 2*u; u = 1; X = 0; at time > 1: u = 6").ode_text() == "dX/dt = 6 - 2 X"
    assert late("=> X; u\nX => ; k*X\nk = u; u := 1 + exp(-time); X = 0").ode_text() == "dX/dt = 1 - 2 X"


def test_a_held_species_keeps_its_amount():
    text = "compartment V{}; species $E in V = 6; X' = E - X; X = 0{}"
    assert late(text.format(" = 1", "; at time > 1: V = 3")).ode_text() == "dX/dt = 2 - X"
    assert late(text.format("", "; V := 3 - 2*exp(-time)")).ode_text() == "dX/dt = 2 - X"
    assert late(text.format("", "; V := 2*w; w = 1; at time > 1: E = 5")).ode_text() == "dX/dt = 5 - X"


def test_modes_are_those_that_the_schedule_leaves_possible():
    text = FED + "u = 1; at X > 5: u = 2; at time > 10: u = 3"
    assert late(text).long_run.modes == ({"u": 3}, {"u": 2})
    assert late(text + "; at X > 1 && 1 > 2: u = 9").long_run.modes == ({"u": 3}, {"u": 2})


def test_a_mode_whose_totals_are_not_known_is_not_guessed():
    long_run = late(CLOSED + "A => ; k*A; k = 1; at B > 0.3: k = 0").long_run
    assert (long_run.modes, long_run.set, set(long_run.simulated)) == ((), {"k": 0}, {"k", "A", "B"})


def test_an_output_that_rests_in_one_mode_has_no_value_there():
    model = late(FED + "u = 2; P' = on*X; P = 0; on = 1; at X > 1: on = 0")
    assert model.long_run.modes == ({"on": 1}, {"on": 0})
    assert model.in_mode({"on": 0}).held_constant == {"P": None}


def test_time_alone_makes_no_modes():
    long_run = late(FED + "u = 1; at exp(-time) < 0.5: u = 2").long_run
    assert (long_run.modes, long_run.set, long_run.totals) == ((), {"u": 2}, "simulated")


def test_a_linear_algebraic_rule_is_solved():
    model = late("var y; x' = y - x; 0 = 2*y + x - 6; x = 1")
    assert (model.ode_text(), model.long_run.is_ordinary) == ("dx/dt = 3 - 1.5 x", True)


def test_reading_keeps_its_meaning():
    text = FED + "u = 1; at time > 1: u = 2"
    assert [obstacle.code for obstacle in sbml_dot.read(text).obstacles] == ["events"]
    assert sbml_dot.read(text, ignore_events=True).ode_text() == late(text, ignore_events=True).ode_text()
    assert sbml_dot.read(text, at_time=2).ode_text() == "dX/dt = 2 - X"
    assert sbml_dot.convert(late(text)).status == "unsupported"


@pytest.mark.parametrize(
    "text", [FED + "u = 1; at X > 1: X = 0", "x' = 1 - delay(x, 1); x = 0", "var y; x' = y - x; 0 = y^2 + x - 6; x = 1"]
)
def test_equations_with_the_right_states_but_another_flow_are_not_converted(text):
    assert late(text, at_time=1).field and not sbml_dot.read(text, at_time=1).mass_action
