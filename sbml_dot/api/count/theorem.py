"""The Deficiency One Theorem as a rung of the count."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from ...counting import shares
from ...counting.results import Census
from ...counting.solving import find_roots
from ...counting.system import Count, steady_system
from ...equations.model import Model
from ...equations.vector_field import Field
from ...errors import TimeLimitError
from ...runtime import clock
from ..convert.proving import ProvedTarget, uniqueness

# In variables, or tens of terms. Past the first the theorem is much the quickest rung, and past the second it takes
# too long to enclose a state.
_LARGE, _MOST_TO_CERTIFY = 100, 300


class Theorem:
    """Searches for a target if the count asks for one.

    Attributes:
        proofs: What `census` takes.
        stable: Whether a target was found that makes the one positive steady state locally asymptotically stable.
        estimate: The values of that state, checked in floating point only, if `count_if_large` could not enclose it.
    """

    def __init__(self, field: Field, model: Model) -> None:
        self._field, self._model = field, model
        self.proofs = [self._count]
        self.stable = False
        self.estimate: dict[str, float] | None = None

    def count_if_large(self) -> Count | None:
        """Return the settled count of a large model's positive states, if the theorem gives it in half of the time."""
        field, count = self._field, None
        size = max(len(field.variables), sum(map(len, field.derivatives.values())) // 10)
        if size <= _LARGE or field.sums:
            return None
        with suppress(TimeLimitError), shares.LARGE_MODEL.limit():
            count = self._count()
            clock.announce("computing the steady state")
        if not (count and count.settled and self._proof):
            return None
        values = self._proof.with_values().values
        self.estimate = {name: values[name] for name in field.variables} if values else None
        if self.estimate and all(self.estimate.values()) and size <= _MOST_TO_CERTIFY:
            with suppress(TimeLimitError), shares.LARGE_MODEL.limit():
                if roots := find_roots(steady_system(field), starts=[self.estimate], tries=0):
                    count, self.estimate = replace(count, roots=tuple(roots)), None
        return count

    def applied_to(self, census: Census) -> Census:
        """Return a census with the stability that the theorem gives, where the eigenvalues gave none."""
        states = (
            replace(state, stability="stable")
            if self.stable and state.stability == "unknown" and min(state.values.values()) > 0
            else state
            for state in census.states
        )
        return replace(census, states=tuple(states))

    @cached_property
    def _proof(self) -> ProvedTarget | None:
        # The theorem must be about the same variables, and the same class.
        return uniqueness(self._model) if self._field.variables == self._model.species else None

    def _count(self) -> Count | None:
        if self._proof is None:
            return None
        # A class without positive points holds no positive state, and "exactly one" needs it to have some.
        exists = self._proof.exists
        self.stable = self._proof.stable
        return Count(int(exists is True), int(exists is not False), methods=("deficiency-one",))
