"""What holds for all values of a model's parameters, and values that give it several steady states."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from .. import clock
from ..counting.census import Census
from ..counting.parameters.verdict import AllParameters, proved, varying
from ..counting.parameters.witnesses import Proposal, proposals
from ..counting.roots.finding import find_roots
from ..counting.system import steady_system
from ..counting.two_states import EFFORT
from ..equations.field import Field
from ..equations.model import Adjustments, Model
from ..equations.symbols import Constant, Parameter
from ..errors import InputError, TimeLimitError
from ..io import reading
from .proving import uniqueness

# What every record can afford, and what is spent on a proof once a search has found nothing.
_QUICK, _THOROUGH = EFFORT // 4, EFFORT * 20
_THEOREM_SECONDS = 5.0
# In variables. The theorem copes with such a network more often than z3 does, so it goes first.
_LARGE = 100


def all_parameters(model: Model, census: Census | None = None, *, search: bool = False, seed: int = 0) -> AllParameters:
    """Return what is proved of the positive steady states for all values. The clock and Ctrl-C leave it "open".

    Args:
        census: The positive states at the model's own values, if they were counted.
        search: Whether to look for values that give several states, and to try harder for a proof.

    >>> import sbml_dot
    >>> all_parameters(sbml_dot.read("example:futile-cycle")).verdict
    'at-most-one'
    """
    if census and (census.at_least > 1 or census.families):
        return AllParameters("several", states=tuple(state.values for state in census.states))
    try:
        clock.announce("examining other values of the parameters")
        if (symbolic := model.symbolic) is None:
            return AllParameters()
        general = _proof(model, symbolic)
        if search and general.verdict == "open":
            clock.announce("searching for values with several steady states")
            return replace(_witness(model, symbolic, seed) or proved(symbolic, _THOROUGH), searched=True)
    except (TimeLimitError, KeyboardInterrupt) as error:
        return AllParameters(searched=search, stop="time-limit" if isinstance(error, TimeLimitError) else "interrupted")
    return general


def _proof(model: Model, symbolic: Field) -> AllParameters:
    """Return the first verdict that a quick proof gives."""

    def by_theorem() -> AllParameters:
        with suppress(TimeLimitError), clock.limit(min(clock.remaining() * 0.75, _THEOREM_SECONDS)):
            if (proof := uniqueness(model)) and proof.all_rates:
                return AllParameters("at-most-one", "deficiency-one", varying=varying(symbolic))
        return AllParameters()

    proofs = [lambda: proved(symbolic, _QUICK), by_theorem]
    for proof in reversed(proofs) if len(symbolic.variables) > _LARGE else proofs:
        if (general := proof()).verdict != "open":
            break
    return general


def _witness(model: Model, symbolic: Field, seed: int) -> AllParameters | None:
    """Return the first proposal at which the model, read again, has two roots that are proved to differ."""
    # A parameter inside a function such as exp stays as it is, since the equations do not show how it acts.
    inside = {key for symbol in symbolic.symbols.values() if isinstance(symbol, Constant) for key in symbol.ids}
    held = [
        name for name, symbol in symbolic.symbols.items() if not isinstance(symbol, Parameter) or symbol.id in inside
    ]
    for proposal in proposals(symbolic, held, seed=seed):
        with suppress(InputError):
            values, changed = _applied(model, symbolic, proposal)
            field = changed.field
            if field and all(total.value is not None for total in field.totals):
                roots = find_roots(steady_system(field), seed=seed, starts=proposal.states)
                if len(roots) > 1:
                    balls = (root.enclosure() for root in roots)
                    states = tuple({name: float(ball[name]) for name in field.variables} for ball in balls)
                    return AllParameters("several", set=values, states=states)
    return None


def _applied(model: Model, symbolic: Field, proposal: Proposal) -> tuple[dict[str, Fraction], Model]:
    """Return the values for `--set`, and the model with them.

    What the model computes from a value that is set would move too, so it is set to what it was.
    """
    own = _settings(symbolic)
    values = {}
    for name, size in proposal.values.items():
        symbol = symbolic.symbols.get(name)
        if isinstance(symbol, Parameter):
            values[symbol.id] = -size if (symbol.value or 0) < 0 else size
        else:
            values[name] = size
    changed = reading.read(model, Adjustments(values))
    now = _settings(changed.symbolic) if changed.symbolic else {}
    if moved := {key: value for key, value in own.items() if key not in values and now.get(key, value) != value}:
        values |= moved
        changed = reading.read(model, Adjustments(values))
    return values, changed


def _settings(symbolic: Field) -> Mapping[str, Fraction]:
    """Return the values of the parameters, and the initial values that are part of a total, by id."""
    conserved = {name for total in symbolic.totals for name in total.weights}
    initial = {name: Fraction(repr(value)) for name, value in symbolic.initial.items() if name in conserved}
    return initial | {s.id: s.value for s in symbolic.symbols.values() if isinstance(s, Parameter) and s.value}
