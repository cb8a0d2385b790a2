"""From a description to a model: its variables, its equations, and what keeps them from being mass action."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from ..crn.complexes import Complex
from ..crn.notation import monomial_text
from ..crn.system import Flux, System
from .derivatives import Derivatives
from .description import Description, Obstacle
from .formula.algebra import Monomial, Opaque, number_of
from .formula.evaluation import Definition
from .model import Adjustments, Kinetics, Model, Origin, Variable
from .networks import drawn_network, implied_network

# Leaves room for a double to hold the rate constants of a target.
_LARGEST = Fraction(10) ** 300


def assemble(written: Description, origin: Origin, adjustments: Adjustments) -> Model:
    """Derive the model that is `written`, under `adjustments`."""
    values = {written.resolve(name): value for name, value in adjustments.set.items()}
    notes = [*written.notes]
    notes += [f"--set replaces the rule for {name}." for name in values if name in written.assignment_rules]
    description = written.with_values({**origin.state, **values})
    derivatives = Derivatives(description)
    inputs = derivatives.inputs()
    outputs = [name for name in derivatives.variables if name not in inputs]
    species = [name for name in derivatives.variables if name in inputs or not adjustments.drop_outputs]

    obstacles = [o for o in description.obstacles if not (adjustments.ignore_events and o.code == "events")]
    in_formulas = _formula_obstacles(derivatives, species, inputs)
    obstacles += in_formulas
    drawn = drawn_network(description, derivatives, species)
    system = kinetics = None
    if not in_formulas:
        fluxes = _fluxes(derivatives, species)
        system = System.from_fluxes(species, fluxes)
        obstacles += _term_obstacles(system, derivatives, inputs)
        if not species:
            obstacles.append(_no_dynamics(bool(outputs)))
        if not obstacles:
            own, products = implied_network(description, derivatives, system, fluxes)
            kept = set(species)
            given = [Complex(term for term in y.terms if term[0] in kept) for y in description.complexes]
            listed = (*drawn.complexes, *given, *(flux.source for flux in fluxes), *products, *own.network.complexes)
            complexes = tuple(dict.fromkeys(listed))
            kinetics = Kinetics(tuple(fluxes), own, complexes, derivatives.irregular)
            notes += _notes(description, derivatives, species)

    quantities = [description.quantities[name] for name in species]
    sizes = {q.compartment: number_of(derivatives.current(q.compartment)) for q in quantities if q.compartment}
    return Model(
        origin=origin,
        description=written,
        variables=tuple(Variable(q.id, q.name, q.kind, derivatives.initial(q.id), q.compartment) for q in quantities),
        compartments={name: size for name, size in sizes.items() if size is not None},
        drawn=drawn,
        system=system,
        kinetics=kinetics,
        obstacles=tuple(obstacles),
        held_constant=_held_constant(description, derivatives),
        outputs=tuple(outputs),
        adjustments=replace(adjustments, set=values),
        notes=tuple(notes),
    )


def _fluxes(derivatives: Derivatives, species: Sequence[str]) -> list[Flux]:
    changes: dict[tuple[str, str, Monomial], dict[str, Fraction]] = {}
    for name in species:
        for part, value in derivatives.terms[name]:
            for monomial, coefficient in value.items() if isinstance(value, dict) else ():
                changes.setdefault((part.origin, part.place, monomial), {})[name] = coefficient
    return [Flux(origin, Complex(monomial), change) for (origin, _, monomial), change in changes.items()]


def _formula_obstacles(derivatives: Derivatives, species: Sequence[str], inputs: set[str]) -> list[Obstacle]:
    faults: dict[tuple[str, str, Opaque], list[str]] = {}
    for name in species:
        for part, value in derivatives.terms[name]:
            if isinstance(value, Opaque):
                faults.setdefault((part.origin, part.place, value), []).append(name)
    obstacles = []
    for (origin, place, fault), affected in faults.items():
        droppable = fault.code != "no-law" and not inputs.intersection(affected)
        remedy = fault.remedy or ("--drop-outputs" if droppable else None)
        obstacles.append(Obstacle(fault.code, origin, f"{place[0].upper()}{place[1:]} {fault.why}.", remedy))
    return obstacles


def _used(derivatives: Derivatives, species: Sequence[str]) -> set[str]:
    parts = (part for name in species for part, _ in derivatives.terms[name])
    return derivatives.reached(name for part in parts for name in Definition(part.formula).needs)


def _term_obstacles(system: System, derivatives: Derivatives, inputs: set[str]) -> Iterator[Obstacle]:
    for name, source in system.cross_effects():
        part = next(
            part
            for part, value in derivatives.terms[name]
            if isinstance(value, dict) and value.get(source.terms, 0) < 0  # type: ignore[arg-type]
        )
        rate = f"a rate proportional to {monomial_text(source)}" if source else "a constant rate"
        yield Obstacle(
            "non-kinetic",
            part.origin,
            f"{part.place[0].upper()}{part.place[1:]} removes {name} at {rate}, a negative term that does not "
            f"contain {name}; no mass-action network has such a term.",
            None if name in inputs else "--drop-outputs",
        )
    for source, column in system.columns.items():
        for name, value in column.items():
            if abs(value.numerator.bit_length() - value.denominator.bit_length()) > _LARGEST.numerator.bit_length():
                term = f"The coefficient of {monomial_text(source)} in d{name}/dt"
                yield Obstacle("limit", name, f"{term} is outside the limits of 1e-300 and 1e300.")


def _no_dynamics(dropped: bool) -> Obstacle:
    if dropped:
        return Obstacle("no-dynamics", "model", "No rate depends on any species, so --drop-outputs leaves none.")
    return Obstacle("no-dynamics", "model", "Nothing in the model changes in time: every derivative is zero.")


def _held_constant(description: Description, derivatives: Derivatives) -> dict[str, Fraction | None]:
    moving = {*derivatives.variables, *description.assignment_rules}
    return {
        name: derivatives.initial(name)
        for name, q in description.quantities.items()
        if name not in moving and (q.compartment or name in description.rate_rules)
    }


def _notes(description: Description, derivatives: Derivatives, species: Sequence[str]) -> Iterator[str]:
    if derivatives.rounded:
        yield "Some constants are irrational, and were rounded to double precision."
    moving, ruled = set(derivatives.variables), {*description.rate_rules, *description.assignment_rules}
    computed = [
        q.id
        for q in description.quantities.values()
        if not isinstance(q.initial, Fraction | None) and not q.compartment and q.id not in ruled
    ]
    used = _used(derivatives, species) if computed else set()
    frozen = [name for name in computed if name in used and derivatives.reached([name], at_start=True) & moving]
    if frozen:
        yield f"Computed once from the initial state, and constant from then on: {', '.join(frozen)}."
