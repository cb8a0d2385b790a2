"""What follows from the network as it is drawn, whatever its rates are."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cache

from ..crn.balance import Combination, NetChange, conservation_laws
from ..crn.network import Reaction
from .description import Process, power_law
from .drawn_network import has_time, sides_of, varying
from .formula.evaluation import Definition
from .formula.expression import ONE, apply, names_in
from .model import Model, assemble
from .rules import yield_factor


def changes(model: Model, reactions: Iterable[Reaction]) -> list[NetChange]:
    """Return what each reaction does to the model's variables, which a volume or a conversion factor scales."""
    quantities = model.description.quantities
    size = cache(lambda formula: model.initial(formula) or ONE)
    factor = cache(lambda name: size(yield_factor(quantities[name])))
    return [{name: n * factor(name) for name, n in r.reactants.towards(r.products).items()} for r in reactions]


def conserved(model: Model) -> list[Combination]:
    """Return a basis of the sums of the model's variables that the reactions conserve, but for `unsteady` ones."""
    network, left_out = model.drawn, unsteady(model)
    present = {name for y in network.complexes for name in y}
    moves = [*changes(model, network.reactions), *({name: 1} for name in left_out & present)]
    return conservation_laws([name for name in network.species if name in present], moves)


def unsteady(model: Model) -> set[str]:
    """Return the drawn species whose volume, conversion factor or stoichiometry may change in time."""
    description = model.given.rules.description
    changing = varying(description)
    factors = [(name, yield_factor(description.quantities[name])) for name in model.drawn.species]
    factors += [pair for p in description.processes for pair in (*p.reactants, *p.products)]
    formulas = ((name, formula) for name, formula in factors if not isinstance(formula, Fraction))
    found = {name for name, formula in formulas if changing.intersection(names_in(formula)) or has_time(formula)}
    return found.intersection(model.drawn.species)


def unvalued(model: Model) -> list[str]:
    """Return the constants that the model's formulas use and that have no value, as `--set` calls them."""
    description = model.given.rules.description
    laws = {process.id: process.law for process in description.processes if process.law}
    ruled = {**description.rate_rules, **description.assignment_rules}
    starts = (Definition(q.initial) for q in description.quantities.values() if q.initial is not None)
    used = {name for definition in (*laws.values(), *ruled.values(), *starts) for name in definition.needs}
    used -= {*model.species, *model.outputs, *description.assignment_rules}
    local = [f"{key}.{name}" for key, law in laws.items() for name, value in law.local.items() if value is None]
    return [name for name, q in description.quantities.items() if q.initial is None and name in used] + local


def with_mass_action(model: Model) -> Model:
    """Return the model with mass action for each missing law, under constants of its own that have no value."""
    description = model.description

    def completed(process: Process) -> Process:
        left, right = sides_of(process, description.quantities, model.initial)
        # No SBML id can equal these.
        forward, backward = power_law(left, "k+"), power_law(right, "k-")
        if process.reversible:
            return replace(process, law=Definition(apply("minus", forward, backward), {"k+": None, "k-": None}))
        return replace(process, law=Definition(forward, {"k+": None}))

    processes = tuple(process if process.law else completed(process) for process in description.processes)
    return assemble(replace(description, processes=processes), model.origin, model.adjustments)
