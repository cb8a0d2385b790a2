"""From a description to a model: its variables, its equations, and what keeps them from being mass action."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from ..crn.system import System
from . import mass_action, obstacles
from .derivatives import Derivatives
from .description import Description, Obstacle
from .forms import Forms
from .formula.refusals import RefusalError
from .model import Adjustments, Kinetics, Model, Origin, Variable


def assemble(written: Description, origin: Origin, adjustments: Adjustments, kept: Collection[str] = ()) -> Model:
    """Derive the model that is `written`, under `adjustments`. The constant species `kept` are variables too."""
    values = {written.resolve(name): value for name, value in adjustments.set.items()}
    description = written.with_values({**origin.state, **values})
    derivatives = Derivatives(description, kept=kept)
    general = [o for o in description.obstacles if not (adjustments.ignore_events and o.code == "events")]
    forms = Forms(derivatives, adjustments.drop_outputs, tuple(general))
    species = derivatives.species(adjustments.drop_outputs)
    system, kinetics, found = _mass_action(forms, species)
    quantities = [description.quantities[name] for name in species]
    volumes = dict.fromkeys(q.compartment for q in quantities if q.compartment)
    sizes = {name: derivatives.number(derivatives.current(name).polynomial) for name in volumes}
    notes = [f"--set replaces the rule for {name}." for name in values if name in written.assignment_rules]
    if kinetics and kinetics.inexact:
        notes.append("Some constants are irrational, and were rounded to double precision.")
    return Model(
        origin=origin,
        description=written,
        variables=tuple(Variable(q.id, q.name, q.kind, derivatives.initial(q.id), q.compartment) for q in quantities),
        compartments={name: size for name, size in sizes.items() if size is not None},
        system=system,
        kinetics=kinetics,
        obstacles=(*general, *found),
        held_constant=derivatives.held(),
        outputs=tuple(name for name in derivatives.variables if name not in derivatives.inputs),
        adjustments=replace(adjustments, set=values),
        notes=(*written.notes, *notes),
        _forms=forms,
    )


def keeping(model: Model, names: Collection[str]) -> Model:
    """Return the model with these constant species, such as its `catalysts`, as variables whose derivative is zero."""
    return assemble(model.description, model.origin, model.adjustments, names)


def _mass_action(forms: Forms, species: Sequence[str]) -> tuple[System | None, Kinetics | None, list[Obstacle]]:
    derivatives = forms.given
    if found := obstacles.of_formulas(derivatives, species, lambda expansion: expansion.polynomial):
        return None, None, found
    changes = mass_action.changes_of(derivatives, species)
    try:
        rounded = mass_action.rounded_fluxes(derivatives, changes)
    except RefusalError as error:
        return None, None, [Obstacle(error.opaque.code, "model", f"A term of the equations {error.opaque.why}.")]
    system = System.from_fluxes(species, rounded.fluxes)
    found += mass_action.term_obstacles(system, derivatives, changes)
    if not species:
        found.append(obstacles.no_dynamics(bool(derivatives.variables)))
    if found and not derivatives.inputs >= derivatives.rules.reached(forms.frozen, at_start=True) & {*species}:
        # A species that looks unused only because a formula reads it once is no output.
        found = [replace(obstacle, remedy=None) for obstacle in found]
    if found or forms.obstacles:
        return system, None, found
    return system, Kinetics(*rounded, system, forms), []
