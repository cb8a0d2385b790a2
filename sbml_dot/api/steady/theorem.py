"""The Deficiency One Theorem as a rung of the count."""

from collections.abc import Callable
from dataclasses import replace

from ...counting.census import Census
from ...counting.system import Count
from ...equations.field import Field
from ...equations.model import Model
from ..proving import uniqueness


class Theorem:
    """Searches for a target if the count asks for one.

    Attributes:
        stable: Whether a target was found that makes the one positive steady state locally asymptotically stable.
    """

    def __init__(self, field: Field, model: Callable[[], Model]) -> None:
        self._field, self._model = field, model
        self.stable = False

    @property
    def proofs(self) -> list[Callable[[], Count | None]]:
        """What `census` takes."""
        return [self._count]

    def applied_to(self, census: Census) -> Census:
        """Return a census with the stability that the theorem gives, where the eigenvalues gave none."""
        states = (
            replace(state, stability="stable")
            if self.stable and state.stability == "unknown" and min(state.values.values()) > 0
            else state
            for state in census.states
        )
        return replace(census, states=tuple(states))

    def _count(self) -> Count | None:
        model = self._model()
        # The theorem must be about the same variables, and the same class.
        if self._field.variables != model.species or (proof := uniqueness(model)) is None:
            return None
        # A class without positive points holds no positive state, and "exactly one" needs it to have some.
        exists = proof.exists
        self.stable = proof.stable
        return Count(int(exists is True), int(exists is not False), methods=("deficiency-one",))
