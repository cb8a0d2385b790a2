"""What is proved about a system's positive steady states, in words and in values."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from ..errors import InternalError, TimeLimitError
from ..keyed import Keyed
from .all_rates import directions_are_fixed, target_survives
from .balance import Combination, falling_combination, rate_of_change, upright
from .network import Conjugacy
from .notation import polynomial_text, sum_text
from .steady_state import has_positive_points, steady_state
from .structure import Structure
from .system import Dynamics
from .theorems import satisfies

_LONGEST_FORMULA = 300


@dataclass(frozen=True)
class SteadyState(Keyed):
    """The conclusion, in the original model's variables.

    Attributes:
        verdict: "unique" is one positive steady state in each class that has positive states.
        message: Whole sentences.
        theorem: The results that the message rests on.
        stability: "local" where local asymptotic stability within the class is proved.
        witness: For "none", the weights of a combination of species that falls at every positive state.
        values: For "unique", the steady state in the class of the initial state, if it was computed.
    """

    verdict: Literal["unique", "none", "unknown"]
    message: str
    theorem: str | None = None
    stability: Literal["local", "unknown"] = "unknown"
    witness: Combination | None = None
    values: Mapping[str, float] | None = None


NOT_EXAMINED = SteadyState("unknown", "Nothing is concluded about steady states.")
BALANCED = SteadyState(
    "unknown", "The terms can balance, so positive steady states are not ruled out; how many there are stays open."
)


def from_equations(dynamics: Dynamics) -> SteadyState:
    """Return "none" with its witness if ker M has no positive vector, else BALANCED."""
    system = dynamics.system
    witness = falling_combination(system.species, system.columns.values())
    if witness is None:
        return BALANCED
    general = _general_witness(dynamics)
    witness = general or witness
    rate = rate_of_change(system, witness)
    if not rate or max(rate.values()) > 0:
        raise InternalError("the witness that there is no positive steady state failed its check")
    weights, rises = upright(witness)
    verb = "rises" if rises else "falls"
    total = sum_text(((weight, name) for name, weight in weights.items()), exact=True)
    speed = polynomial_text(rate_of_change(system, weights))
    shown = total if len(total) <= _LONGEST_FORMULA else f"a sum of {len(witness)} species (the record's witness)"
    message = f"There is no positive steady state: {shown} {verb} at every positive state"
    message += f", since its derivative is {speed}." if len(speed) <= _LONGEST_FORMULA else "."
    message += " It does so whatever the rate constants." if general else ""
    return SteadyState("none", message, "Stiemke's lemma", witness=witness)


def from_target(dynamics: Dynamics, known: SteadyState, conjugacy: Conjugacy, target: Structure) -> SteadyState:
    """Add what a certified target proves to what is `known` from the equations alone."""
    if known.verdict == "none":
        return replace(known, message=f"{known.message} The theorem holds, but has no steady state to count.")
    if not satisfies(target, "deficiency-one"):
        message = (
            "If one compatibility class holds finitely many positive steady states, every class with positive "
            "states holds that same number. The number itself stays open."
        )
        return SteadyState("unknown", message, "Boros's theorem")
    if known != BALANCED and not target.weakly_reversible:
        message = "Each compatibility class holds at most one positive steady state; whether it holds any stays open."
        return SteadyState("unknown", message, "the Deficiency One Theorem")
    values, remark = _initial_class(dynamics, conjugacy, target)
    message = "There is exactly one positive steady state"
    if target.rank < len(dynamics.system.species):
        message += " in each compatibility class (choice of conserved totals) that has positive states"
    if satisfies(target, "deficiency-zero"):
        message += f". It is locally asymptotically stable within its class.{remark}"
        return SteadyState("unique", message, "the Deficiency Zero Theorem", "local", values=values)
    message += f". The theorem does not say whether trajectories approach it.{remark}"
    theorem = "the Deficiency One Theorem" + ("" if target.weakly_reversible else ", with Boros's existence criterion")
    return SteadyState("unique", message, theorem, values=values)


def holds_for_all_rates(dynamics: Dynamics, concluded: SteadyState, conjugacy: Conjugacy, target: Structure) -> bool:
    """Tell whether a target and the conclusion are proved for every positive choice of rate constants."""
    fluxes = dynamics.fluxes
    if fluxes is None or not target_survives(fluxes, conjugacy, target):
        return False
    if target.weakly_reversible or directions_are_fixed(fluxes):
        return True
    return concluded.verdict == "unknown" or (concluded.verdict == "none" and bool(_general_witness(dynamics)))


def _general_witness(dynamics: Dynamics) -> Combination | None:
    """Return a combination that no single flux raises."""
    if dynamics.fluxes is None:
        return None
    return falling_combination(dynamics.system.species, (flux.change for flux in dynamics.fluxes))


def _initial_class(dynamics: Dynamics, conjugacy: Conjugacy, target: Structure) -> tuple[dict[str, float] | None, str]:
    system = dynamics.system
    initial = {name: value for name, value in dynamics.initial.items() if value is not None}
    if target.rank == len(system.species):
        initial = dict.fromkeys(system.species, Fraction(1))
    if len(initial) < len(system.species):
        return None, " Give every species an initial value to have it computed."
    try:
        if not has_positive_points(system, initial):
            return (None, " The class of the model's own initial state has no positive states, and so holds none.")
        values = steady_state(system, target, conjugacy.scale, initial)
    except TimeLimitError:
        return None, " The time ended before it was computed."
    except OverflowError:
        values = None
    return values, "" if values else " It could not be computed in double precision."
