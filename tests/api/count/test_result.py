"""Counts of published models, held against libRoadRunner."""

import numpy as np
import pytest

import sbml_dot

PUBLISHED = {
    26: ["stable", "stable", "unstable"],
    29: ["stable", "stable", "unstable"],
    10: ["unstable"],
    40: ["unstable"],
}


def state_of(runner, result):
    kinds = {variable.id: variable.kind for variable in result.model.variables}
    return np.array([runner[f"[{name}]" if kind == "concentration" else name] for name, kind in kinds.items()])


@pytest.mark.parametrize("number", PUBLISHED)
def test_the_states_of_published_models_rest_and_attract_as_libroadrunner_sees_them(number, biomodels):
    result = sbml_dot.steady_states(biomodels / f"BIOMD{number:010}.xml")
    assert (result.status, sorted(state.stability for state in result.states)) == ("counted", PUBLISHED[number])
    for i, state in enumerate(result.states):
        runner = result.to_tellurium(i)
        values = np.array([state.values[name] for name in result.model.species])
        assert state_of(runner, result) == pytest.approx(values, rel=1e-14)
        species, reactions = runner.model.getFloatingSpeciesIds(), runner.model.getReactionIds()
        stoichiometry = np.array(
            [[runner.model.getStoichiometry(s, r) for r in range(len(reactions))] for s in range(len(species))]
        )
        rates = runner.getReactionRates()
        assert (abs(stoichiometry @ rates) <= 1e-9 * (abs(stoichiometry) @ abs(rates))).all()

        # The state differs from the initial one by the reactions alone.
        amounts = runner.model.getFloatingSpeciesAmounts()
        change = amounts - runner.model.getFloatingSpeciesInitAmounts()
        extents = np.linalg.lstsq(stoichiometry, change, rcond=None)[0]
        assert abs(stoichiometry @ extents - change).max() <= 1e-9 * amounts.max()

        nudge = stoichiometry @ np.linspace(1, 2, len(rates)) ** 3
        runner.model.setFloatingSpeciesAmounts(amounts + 1e-3 * nudge / abs(nudge / amounts).max())
        runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-10, 1e-12 * amounts.min()
        runner.simulate(0, 25 / abs(state.eigenvalues[0].real), 200)
        distance = abs(state_of(runner, result) / values - 1).max()
        assert distance < 1e-5 if state.stability == "stable" else distance > 0.05


def test_placing_a_model_keeps_what_was_computed_from_its_initial_state():
    model = "compartment c = 4; species A in c; => A; c*2*A0; A => ; c*k*A; y' = A - y; A = 3; y = 0; A0 = A; k = 9"
    runner = sbml_dot.steady_states(model, set={"k": 1}).to_tellurium(0)
    assert (runner["[A]"], runner["y"], runner["A0"]) == pytest.approx((6, 6, 3))
    runner.simulate(0, 10, 2)
    assert (runner["[A]"], runner["y"]) == pytest.approx((6, 6))


def test_a_state_that_is_not_there_is_refused():
    result = sbml_dot.steady_states("dx/dt = 1 + x")
    for use in (lambda: result.to_tellurium(0), result.plot, lambda: result.to_frame(scan=True)):
        with pytest.raises(sbml_dot.OutputError):
            use()
    assert (list(result.to_frame()), len(result.to_frame())) == (["x", "stability"], 0)
