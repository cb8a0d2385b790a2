"""Checks of a written target that use none of our reader."""

import numpy as np

from sbml_dot.io.sbml.library import errors_of, restore


def valid_model(text):
    """The document and model of SBML that passes libsbml's validator."""
    document = restore().readSBMLFromString(text)
    document.checkConsistency()
    assert [error.getMessage() for error in errors_of(document)] == []
    return document, document.getModel()


def selections(model):
    """How libRoadRunner names each variable."""
    return [f"[{v.id}]" if v.kind == "concentration" else v.id for v in model.variables]


def derivatives(runner, model, state):
    """libRoadRunner's right-hand side at a state, for the variables as their ids mean them."""
    for variable, selection in sorted(
        zip(model.variables, selections(model), strict=True), key=lambda p: p[0].kind != "value"
    ):
        runner[selection] = float(state[variable.id])
    rates = {runner.model.getStateVectorId(i): rate for i, rate in enumerate(runner.getRatesOfChange())}
    found = {}
    for v in model.variables:
        found[v.id] = rates[v.id]
        if v.kind == "concentration":
            growth = rates.get(v.compartment, 0.0)
            found[v.id] = (found[v.id] - float(state[v.id]) * growth) / runner[v.compartment]
    return found


def terms_at(system, state):
    """The value of each term of each equation."""
    monomials = {y: np.prod([float(state[name]) ** n for name, n in y.terms]) for y in system.columns}
    return {
        name: np.array([float(v) * monomials[y] for y, v in terms.items()])
        for name, terms in system.equations().items()
    }
