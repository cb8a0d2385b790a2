"""The SBML Test Suite: integrating the equations that we read gives the expected trajectories."""

import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import sbml_dot
from sbml_dot.equations import observables
from sbml_dot.equations.derivatives import Derivatives
from tests.written import terms_at

PARTS = 8


def integrated(model, times):
    def slope(_, x):
        terms = terms_at(model.system, dict(zip(model.species, x, strict=True)))
        return [terms[name].sum() for name in model.species]

    start = np.array([float(variable.initial) for variable in model.variables])
    floor = 1e-13 * min(np.abs(start[start != 0]), default=1)
    solved = solve_ivp(slope, (0, times[-1]), start, "LSODA", times, rtol=1e-10, atol=floor)
    return dict(zip(model.species, solved.y, strict=True))


def faults(path):
    number = path.parent.name
    lines = (path.parent / f"{number}-settings.txt").read_text().splitlines()
    settings = {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}
    names, amounts, concentrations = (
        re.findall(r"\w+", settings[key]) for key in ("variables", "amount", "concentration")
    )
    times, *expected = np.loadtxt(path.parent / f"{number}-results.csv", delimiter=",", skiprows=1, ndmin=2).T
    model = sbml_dot.read(path)
    state, derivatives = integrated(model, times), Derivatives(model.description)

    state |= {name: float(value or 0) + 0 * times for name, value in model.held_constant.items()}

    def value(name):
        terms = derivatives.current(name).signomial.items()
        if any(k not in state for m, _ in terms for k, _ in m):
            # It has a function or a switch.
            moments = ({k: float(state[k][row]) for k in model.species} for row in range(len(times)))
            return np.array([observables.evaluate(derivatives, moment, {}, [name])[0] for moment in moments])
        return sum((float(c) * np.prod([state[k] ** n for k, n in m], axis=0) for m, c in terms), 0 * times)

    for name, wanted in zip(names, expected, strict=True):
        # A rule that only reports, by the clock or with a delay, is no part of the equations.
        if name in model.description.assignment_rules and not isinstance(derivatives.current(name).signomial, dict):
            continue
        ours, quantity = value(name), model.description.quantities.get(name)
        if quantity and quantity.kind == "concentration" and name in amounts:
            ours = ours * value(quantity.compartment)
        if quantity and quantity.kind == "amount" and name in concentrations:
            ours = ours / value(quantity.compartment)
        if not np.allclose(ours, wanted, float(settings["relative"]), float(settings["absolute"]), equal_nan=True):
            yield f"{path.name}: {name}"


@pytest.mark.parametrize("part", range(PARTS))
def test_every_case_at_every_level(part, sbml_test_suite):
    cases = sorted(path for path in sbml_test_suite.iterdir() if path.is_dir())
    assert len(cases) == 359
    paths = [path for case in cases[part::PARTS] for path in sorted(case.glob("*-sbml-l?v?.xml"))]
    assert [fault for path in paths for fault in faults(path)] == []
