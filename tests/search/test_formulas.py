from dataclasses import replace

from sbml_dot.crn.conclusions import from_equations
from sbml_dot.crn.structure import structure_of
from sbml_dot.exact.rational_functions import sign_of, symbols
from sbml_dot.search.formulas import balancing_flows
from tests.networks import planted


def test_the_flows_are_positive_exactly_where_the_terms_balance():
    one, outcomes = symbols(0)[0].number(1), []
    for seed in range(400):
        network, system = planted(seed)
        named = tuple(replace(r, id=str(n)) for n, r in enumerate(network.reactions))
        flows = balancing_flows(structure_of(replace(network, reactions=named)), {r.id: one * r.rate for r in named})
        positive = flows is not None and all(sign_of(flow.top) > 0 for flow in flows)
        assert positive == from_equations(system).balanced, seed
        outcomes += [positive] if flows else []
    assert min(outcomes.count(True), outcomes.count(False)) >= 10
