"""What goes with a conclusion: the values of the one steady state, and the conserved totals that choose its class."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from ...algebra import signomials
from ...algebra.signomials import Monomial
from ...counting import system as counting
from ...crn.balance import Combination, NetChange, conservation_laws, laws_of, vectors_of
from ...crn.conclusions import Conclusion
from ...crn.structure import Structure
from ...crn.system import System
from ...equations import drawing
from ...equations.model import Model
from ...equations.vector_field import Field
from ...errors import TimeLimitError
from ...exact.elimination import fraction, rref, transpose
from ...report.convert.conclusions import in_words
from ...report.convert.findings import Coincidence, SteadyState
from ...report.findings import ReportedTotal

# In species. The root finder is dense, and too slow past this.
_MOST_TO_CERTIFY = 100
# Every so many terms of the equations cost it as much as one more species.
_TERMS_TO_A_SPECIES = 10


class StateValues(NamedTuple):
    """A steady state. If `certified` it was enclosed in interval arithmetic, else checked in floating point only.

    A value below 1e-300 is given as 0.
    """

    state: dict[str, float]
    certified: bool


def steady_values(
    system: System, target: Structure, scale: Mapping[str, Fraction], initial: Mapping[str, Fraction]
) -> StateValues | None:
    """Return the positive steady state in the class of `initial`, or None if doubles cannot give it.

    The class must be proved to hold exactly one. Raises TimeLimitError when the clock ends first.
    """
    size = max(len(system.species), sum(map(len, system.columns.values())) // _TERMS_TO_A_SPECIES)
    if size <= _MOST_TO_CERTIFY and (found := _enclose(system, initial, [], tries=4)):
        return found
    # Imported late, since scipy is slow to load and small models have the certified root finder.
    from ...crn.steady_state import steady_state

    estimate = None
    with suppress(OverflowError):
        estimate = steady_state(system, target, scale, initial)
    if estimate and size <= _MOST_TO_CERTIFY and all(estimate.values()):
        with suppress(TimeLimitError):
            if found := _enclose(system, initial, [estimate], tries=0):
                return found
    return StateValues(estimate, certified=False) if estimate else None


def _enclose(
    system: System, initial: Mapping[str, Fraction], starts: list[dict[str, float]], tries: int
) -> StateValues | None:
    # Imported late, since most conversions have no steady state to give.
    from ...counting.solving import find_roots

    for root in find_roots(_in_class(system, initial), starts=starts, tries=tries):
        balls = root.enclosure()
        state = {name: float(balls[name]) for name in system.species}
        if all(1e-300 < value < 1e300 for value in state.values()):
            return StateValues(state, certified=True)
    return None


def _in_class(system: System, initial: Mapping[str, Fraction]) -> counting.SignomialSystem:
    """Return the equations of a steady state, with each total in place of a derivative that it makes redundant."""
    species = system.species
    derivatives = {name: {y.terms: value for y, value in row.items()} for name, row in system.equations().items()}
    totals, implied = [], []
    for free, law in laws_of(system).items():
        weights = {species[k]: fraction(weight) for k, weight in law.items()}
        total: dict[Monomial, Fraction] = {((name, 1),): weight for name, weight in weights.items()}
        if value := sum(weight * initial[name] for name, weight in weights.items()):
            total[()] = -value
        totals.append(total)
        implied.append(derivatives.pop(species[free]))
    start = {name: float(value) for name, value in initial.items() if 1e-300 < value < 1e300}
    return counting.SignomialSystem(
        species, (*derivatives.values(), *totals), implied=tuple(filter(None, implied)), start=start
    )


def steady_state_of(model: Model, known: Conclusion) -> SteadyState:
    """Return what is known of a mass-action model in words, with its totals if that is about each class."""
    totals: Sequence[ReportedTotal] = ()
    coincidences: Sequence[Coincidence] = ()
    if known.number != "none" and known.target and known.target.rank < len(model.required_system.moving):
        with suppress(TimeLimitError):
            totals, coincidences = totals_of(model)
    return in_words(model, known, totals, coincidences)


def totals_of(model: Model) -> tuple[list[ReportedTotal], list[Coincidence]]:
    """Return a basis of the conserved totals of a mass-action model, and why each accidental one is conserved."""
    system = model.required_system
    species, columns = system.moving, list(system.columns.values())
    laws = _laws(species, columns)
    moves = list(_moves(model)) if laws else []
    initial = {variable.id: variable.initial for variable in model.variables}
    # By species, since a large model has many moves and can have many laws.
    holders = defaultdict(list)
    for number, law in enumerate(laws):
        for name in law:
            holders[name].append(number)
    if not any(_changes(move, laws[n]) for _, move in moves for n in {n for name in move for n in holders[name]}):
        return [ReportedTotal(law, _value(initial, law)) for law in laws], []
    moving = set(species)
    lasting = _laws(species, [*columns, *({k: v for k, v in m.items() if k in moving} for _, m in moves)])
    # The columns that lead the echelon form are independent, and the lasting totals lead first.
    listed = [*lasting, *laws]
    leads = rref(transpose(vectors_of(species, listed)).values(), lambda k: k >= len(lasting))
    accidental = [listed[k] for k in sorted(leads) if k >= len(lasting)]
    totals = [ReportedTotal(law, _value(initial, law), law in accidental) for law in [*lasting, *accidental]]
    return totals, [_coincidence(model, total, moves) for total in totals if total.accidental]


def _laws(species: Sequence[str], changes: Sequence[NetChange]) -> list[Combination]:
    """Return the conservation laws, each with its first weight positive."""
    laws = conservation_laws(species, changes)
    return [law if next(iter(law.values())) > 0 else {name: -w for name, w in law.items()} for law in laws]


def _moves(model: Model) -> Iterator[tuple[str, NetChange]]:
    """Yield the ways in which other constants could move the state, each with its reaction if it has one."""
    reactions = {process.id for process in model.description.processes}
    fluxes = model.required_kinetics.fluxes
    yield from ((flux.origin, flux.change) for flux in fluxes if flux.origin in reactions)
    if off := {each.origin for each in model.turned_off}:
        drawn = [reaction for reaction in model.drawn.reactions if reaction.id in off]
        yield from zip((reaction.id for reaction in drawn), drawing.changes(model, drawn), strict=True)
    # A rule moves one variable, so only its parameters tell which terms of several rules belong together.
    fields = [model.symbolic] if any(flux.origin not in reactions for flux in fluxes) else []
    if zeros := sorted({zero for each in model.turned_off if each.origin not in reactions for zero in each.zeros}):
        fields.append(model.field_at({zero: Fraction(1, 101 + 2 * n) for n, zero in enumerate(zeros)})[0])
    yield from (("", column) for field in fields if field for column in _columns(field).values())


def _columns(field: Field) -> Mapping[Monomial, NetChange]:
    columns: dict[Monomial, dict[str, Fraction]] = defaultdict(dict)
    for name, derivative in field.derivatives.items():
        for monomial, c in derivative.items():
            columns[monomial][name] = c
    return columns


def _changes(move: NetChange, law: Combination) -> Fraction:
    return sum((law[name] * n for name, n in move.items() if name in law), Fraction(0))


def _coincidence(model: Model, total: ReportedTotal, moves: Sequence[tuple[str, NetChange]]) -> Coincidence:
    law, symbolic = total.weights, model.symbolic
    reactions = dict.fromkeys(origin for origin, move in moves if origin and _changes(move, law))
    off = (each for each in model.turned_off if each.origin in reactions or each.origin in law)
    vanishing: dict[Monomial, dict[Monomial, Fraction]] = defaultdict(dict)
    for monomial, column in _columns(symbolic).items() if symbolic else ():
        if symbolic and (c := _changes(column, law)):
            factor, source = signomials.split(monomial, symbolic.symbols)
            vanishing[source][factor] = c
    zeros = tuple(dict.fromkeys(zero for each in off for zero in each.zeros))
    return Coincidence(total, zeros, tuple(vanishing.values()), tuple(sorted(reactions)))


def _value(initial: Mapping[str, Fraction | None], law: Combination) -> Fraction | None:
    parts = [weight * value for name, weight in law.items() if (value := initial[name]) is not None]
    return sum(parts, Fraction(0)) if len(parts) == len(law) else None
