"""What holds for all values of a model's parameters, and values that give it several steady states."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import chain

from ..counting import shares
from ..counting.multistationarity.two_states import EFFORT
from ..counting.multistationarity.verdict import AllParameters, prove_for_all, proved, varying_ids
from ..counting.multistationarity.witnesses import Proposal, proposals
from ..counting.regions.faces import Face, FaceRoot
from ..counting.results import Census
from ..counting.solving import find_roots
from ..counting.states import state_of
from ..counting.strategy import count_roots
from ..counting.system import SignomialSystem, steady_system
from ..equations.model import Adjustments, Model
from ..equations.symbols import Constant, Parameter
from ..equations.vector_field import Field
from ..errors import InputError, TimeLimitError
from ..io import reading
from ..runtime import clock
from .convert.proving import uniqueness

# What every record can afford, and what is spent on a proof once a search has found nothing.
_QUICK_EFFORT, _THOROUGH_EFFORT = EFFORT // 4, EFFORT * 20
# In variables. The theorem copes with such a network more often than z3 does, so it goes first.
_LARGE = 100
_MOST_WITNESSES, _REPEAT_SECONDS, _CHOOSING_SECONDS = 3, 1.0, 6.0


def all_parameters(model: Model, census: Census | None = None, *, search: bool = False, seed: int = 0) -> AllParameters:
    """Return what is proved of the positive steady states for all values. The clock and Ctrl-C leave it "open".

    Args:
        census: The positive states at the model's own values, if they were counted.
        search: Whether to look for values that give several states, and to try harder for a proof.

    >>> import sbml_dot
    >>> all_parameters(sbml_dot.read("example:futile-cycle")).verdict
    'at-most-one'
    """
    if census and (proper := without_negative_species(census)).has_several:
        return AllParameters("several", states=tuple(state.values for state in proper.states))
    try:
        clock.announce("examining other values of the parameters")
        if (symbolic := model.symbolic) is None:
            return AllParameters(searched=search)
        general = _proof(model, symbolic)
        if search and general.verdict == "open":
            clock.announce("searching for values with several steady states")
            return replace(_witness(model, seed) or prove_for_all(symbolic, _THOROUGH_EFFORT), searched=True)
    except (TimeLimitError, KeyboardInterrupt) as error:
        return AllParameters(searched=search, stop="time-limit" if isinstance(error, TimeLimitError) else "interrupted")
    return general


def without_negative_species(census: Census) -> Census:
    """Return what a census proves of the states in which no species that a rule gives is below zero."""
    states = tuple(state for state in census.states if not state.negative)
    families = tuple(family for family in census.families if not (family.example and family.example.negative))
    if len(states) == len(census.states) and len(families) == len(census.families):
        return census
    return Census(len(states), None, states, families)


def covers(general: AllParameters, model: Model, values: Mapping[str, Fraction]) -> bool:
    """Tell whether a proof for all parameters bounds the model's positive count with these values set."""
    if not general.method or general.signed or not values.keys().isdisjoint(general.fixed):
        return False
    rules = model.given.rules
    if not all(rules.is_given(name) and name not in rules.description.assignment_rules for name in values):
        return False
    # Of an id that is not `varying` too: |k|/k holds no symbol, but does hold a sign.
    if any(value * (model.value_of(name) or 1) <= 0 for name, value in values.items()):
        return False
    moved = model.at(values)
    if general.nonnegative and not (moved.field and moved.field.species.keys() >= set(general.nonnegative)):
        return False
    return moved.species == model.species and not (moved.long_run and moved.long_run.modes)


def _proof(model: Model, symbolic: Field) -> AllParameters:
    """Return the first verdict that a quick proof gives."""

    def by_theorem() -> AllParameters:
        with suppress(TimeLimitError), shares.THEOREM_FOR_ALL.limit():
            if (proof := uniqueness(model)) and proof.all_rates:
                return proved(symbolic, "at-most-one", "deficiency-one")
        return AllParameters()

    proofs = [lambda: prove_for_all(symbolic, _QUICK_EFFORT), by_theorem]
    for proof in reversed(proofs) if len(symbolic.variables) > _LARGE else proofs:
        if (general := proof()).verdict != "open":
            break
    return general


def _witness(model: Model, seed: int) -> AllParameters | None:
    """Return a witness, and if possible one whose states a count soon finds without being told where they are."""
    found = _witnesses(model, seed)
    if (first := next(found, None)) is None:
        return None
    # One witness is in hand, so the clock and Ctrl-C only end the choosing.
    with suppress(TimeLimitError, KeyboardInterrupt), clock.limit(_CHOOSING_SECONDS):
        for witness, system in chain([first], found):
            if _is_found_unaided(system, seed):
                return witness
    return first[0]


def _witnesses(model: Model, seed: int) -> Iterator[tuple[AllParameters, SignomialSystem]]:
    """Yield a few witnesses, and then the first again with the model started near each of its states."""
    if (form := model.symbolic_in_class()) is None:
        return
    symbolic, tied = form
    # A parameter inside a function such as exp stays as it is, since the equations do not show how it acts.
    inside = {key for symbol in symbolic.symbols.values() if isinstance(symbol, Constant) for key in symbol.ids}
    held = [name for name, s in symbolic.symbols.items() if not isinstance(s, Parameter) or s.id in inside]
    good: list[Proposal] = []
    for proposal in proposals(symbolic, [*held, *symbolic.fixed], tied, seed=seed):
        if found := _certify(model, symbolic, proposal, seed):
            yield found
            good.append(proposal)
            if len(good) == _MOST_WITNESSES:
                break
    bound = {*(name for total in symbolic.totals for name in total.weights), *varying_ids(symbolic), *symbolic.fixed}
    for state in good[0].states if good else ():
        start = {
            name: Fraction(f"{x:.3g}")
            for name, x in state.items()
            if name not in bound and model.given.rules.is_given(name)
        }
        if found := _certify(model, symbolic, good[0]._replace(values={**good[0].values, **start}), seed):
            yield found


def _certify(
    model: Model, symbolic: Field, proposal: Proposal, seed: int
) -> tuple[AllParameters, SignomialSystem] | None:
    """Return a witness with its system, if the model, read again, has two roots that are proved to differ."""
    try:
        values, changed = _apply(model, symbolic, proposal)
    except InputError:
        return None
    if (field := changed.field) is None or field.has_pieces or any(total.value is None for total in field.totals):
        return None
    system = steady_system(field)
    face = Face(field, dict.fromkeys(system.unknowns, 1))
    found = (state_of(FaceRoot(face, root)) for root in find_roots(system, seed=seed, starts=proposal.states))
    states = tuple(state.values for state in found if not state.negative)
    return (AllParameters("several", set=values, states=states), system) if len(states) > 1 else None


def _is_found_unaided(system: SignomialSystem, seed: int) -> bool:
    if len(find_roots(system, seed=seed, tries=6)) > 1:
        return True
    with clock.limit(_REPEAT_SECONDS):
        count = count_roots(system, seed=seed)
    if count.stop == "interrupted":
        raise KeyboardInterrupt
    return count.at_least > 1


def _apply(model: Model, symbolic: Field, proposal: Proposal) -> tuple[dict[str, Fraction], Model]:
    """Return the values for `--set`, and the model with them."""
    values = {}
    for name, size in proposal.values.items():
        symbol = symbolic.symbols.get(name)
        if isinstance(symbol, Parameter):
            values[symbol.id] = -size if (symbol.value or 0) < 0 else size
        else:
            values[name] = size
    return values, reading.read(model, Adjustments(values))
