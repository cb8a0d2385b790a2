"""Checks of a parametric target at other values, which use its record and its file as a user would."""

from fractions import Fraction

import sbml_dot
from sbml_dot.crn.certification import certify, differences
from sbml_dot.crn.matching import agree
from sbml_dot.crn.network import Conjugacy, Network, Reaction
from sbml_dot.equations.formula.expression import apply, names_in, substitute
from sbml_dot.equations.inlining import Inliner
from sbml_dot.equations.model import Variable
from sbml_dot.io.sbml.building import counted_sbml
from sbml_dot.io.sbml.library import restore
from sbml_dot.io.sbml.mathml import expression_of
from sbml_dot.simulate.comparison import Side, compare

JOHNSTON_2 = """
dx1/dt = k1 x2^3 - k2 x1^2 - k3 x1 x2 x3
dx2/dt = k4 - k5 x2^3 + k6 x1 x2 x3
dx3/dt = k7 x1 x2 - k8 x1 x2 x3
k1 = 2; k2 = 1; k3 = 1; k4 = 1; k5 = 3; k6 = 3; k7 = 1; k8 = 1
x1(0) = 2; x2(0) = 0.5; x3(0) = 0.2
"""


def parsed(text):
    node = restore().parseL3Formula(text)
    return expression_of(node)


def other_values(result, draw):
    """Random values of the varying ids that meet the conditions, or None. An equality is solved for one of its ids."""
    parametric, own = result.parametric, Inliner(result.model)
    conditions = list(map(parsed, parametric.conditions))
    for attempt in range(30):
        spread = 2 if attempt < 10 else 20
        values = {k: own.value(k) * (1 + Fraction(draw.randint(-99, 199), 100 * spread)) for k in parametric.varying}
        for gap in (apply("minus", *each.operands) for each in conditions if each.operator == "eq"):
            if ids := [name for name in names_in(gap) if name in values]:
                name = draw.choice(ids)
                one, two = (own.value(substitute(gap, {**values, name: Fraction(x)})) for x in (1, 2))
                values[name] = 1 - one / (two - one) if one != two else values[name]
        # The first test is the quick one. Only the second lets a rule follow the values.
        met = all(own.value(substitute(each, values)) for each in conditions)
        met = met and all(v > 0 or own.value(k) <= 0 for k, v in values.items())
        if met and all(map(Inliner(result.model.at(values)).value, conditions)):
            return values
    return None


def check_equations(result, values):
    """The formulas give a target of the model at these values: exactly, unless its constants are irrational."""
    model = result.model.at(values)
    value, parametric = Inliner(model).value, result.parametric
    rates = (Reaction(r.reactants, r.products, value(parsed(parametric.rates[r.id]))) for r in result.reactions)
    scale = {name: value(parsed(c)) for name, c in parametric.scale.items()}
    conjugacy = Conjugacy(scale, Network(model.species, tuple(rates)))
    if model.kinetics.inexact:
        assert all(agree(each.original, each.mapped) for each in differences(model.system, conjugacy))
    else:
        assert certify(model.system, conjugacy, result.target, result.options.weakly_reversible).faults == ()
    return scale


def check_trajectories(result, values):
    """With these values put into both files, libRoadRunner gives x = c x*."""
    model, written = result.model.at(values), sbml_dot.read(result.to_sbml(), set=values)
    variables = [Variable(name) for name in model.species]
    sides = Side(counted_sbml(model), model.variables), Side(counted_sbml(written), variables)
    outcome = compare(model.system, *sides, check_equations(result, values), seed=0)
    assert outcome.verdict != "mismatch", outcome.message
    return outcome.verdict == "match"
