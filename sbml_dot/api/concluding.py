"""A conclusion together with what it rests on: the conserved totals, and the constants that make them so."""

from contextlib import suppress
from fractions import Fraction

from ..crn.balance import Combination, conservation_laws
from ..crn.conclusions import Conclusion
from ..equations.model import Model
from ..errors import TimeLimitError
from ..report.conclusions import worded
from ..report.findings import SteadyState, Total


def steady_state_of(model: Model, known: Conclusion) -> SteadyState:
    """Return what is known of a mass-action model, in words and with its totals."""
    totals: tuple[Total, ...] = ()
    if known.number != "none" and known.target and known.target.rank < len(model.species):
        with suppress(TimeLimitError):
            totals = _totals(model)
    return worded(model, known, totals)


def _totals(model: Model) -> tuple[Total, ...]:
    system = model.required_system
    return tuple(Total(law, _value(model, law)) for law in conservation_laws(system.species, system.columns.values()))


def _value(model: Model, law: Combination) -> Fraction | None:
    parts = [(law[v.id], v.initial) for v in model.variables if v.id in law]
    known = [weight * value for weight, value in parts if value is not None]
    return sum(known, Fraction(0)) if len(known) == len(parts) else None
