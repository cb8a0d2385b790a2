"""Count a model's steady states in a region, and judge their stability."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from contextvars import Context
from functools import partial

from ..equations.vector_field import Field
from ..errors import TimeLimitError
from ..runtime import clock
from . import shares
from .multistationarity.two_states import at_most_one_root
from .regions.faces import Face, FaceCounts, FaceRoot
from .regions.shapes import count_any
from .regions.signs import has_both_signs
from .results import Census, Family, Region, State
from .stability import stability
from .strategy import Proof, count_roots
from .system import Count, SignomialSystem, narrowest

# What stability may take when the time is up, or after Ctrl-C.
_GRACE_SECONDS = 0.2


def census(
    field: Field,
    *,
    region: Region = "positive",
    seed: int = 0,
    starts: Sequence[Mapping[str, float]] = (),
    proofs: Sequence[Proof] = (),
    positive: Count | None = None,
) -> Census:
    """Return proved bounds on the steady states in the class of the initial state. Every total needs a value.

    When the clock ends, and on Ctrl-C, this returns the bounds and the states that it has, and `stop` says so.

    Args:
        starts: Guesses at states.
        proofs: Sources of a bound on the positive states, which are called only if they are needed.
        positive: The count of the states at which every variable and sum is positive, if it is settled already.
    """
    if any(map(has_both_signs, field.sums.values())):
        # A state that a theorem promises may lie across a pole.
        proofs = [partial(_upper_bound, proof) for proof in proofs]

    def count(face: Face) -> Count:
        if face.is_positive and positive:
            return positive
        if face.is_positive:
            system = face.system()
            return count_roots(system, seed=seed, starts=starts, proofs=[*proofs, partial(_two_states, system)])
        return count_any(face.system(), seed=seed, starts=[face.guess(start) for start in starts])

    survey = FaceCounts(field, region, count)
    with clock.limit(clock.remaining() - shares.STABILITY.seconds):
        survey.run()
    # The states must be given even when the time is up, and only a new context is free of the limit.
    found = Context().run(_states_by_face, survey)
    if survey.stop != "interrupted" and clock.remaining() > _GRACE_SECONDS:
        _judge(survey, found, clock.remaining())
    else:
        Context().run(_judge, survey, found, _GRACE_SECONDS)
    return _census_of(survey, found)


def _two_states(system: SignomialSystem) -> Count | None:
    return Count(0, 1, methods=("two-states",)) if at_most_one_root(system) else None


def _upper_bound(proof: Proof) -> Count | None:
    count = proof()
    return count and Count(0, count.at_most, methods=count.methods, range=count.range)


def _states_by_face(survey: FaceCounts) -> list[list[State]]:
    """Return the states of each face, in the order of its roots."""

    def state(root: FaceRoot) -> State:
        balls = root.enclosure()
        return State.of({name: balls[name] for name in root.face.field.variables})

    return [[state(FaceRoot(face, root)) for root in count.roots] for face, count in survey.counts]


def _judge(survey: FaceCounts, found: list[list[State]], seconds: float) -> None:
    """Give the states their stability, as far as the time allows."""
    try:
        with suppress(TimeLimitError), clock.limit(seconds):
            for (face, count), states in zip(survey.counts, found, strict=True):
                for k, root in enumerate(count.roots):
                    states[k] = State(states[k].values, *stability(face.field, FaceRoot(face, root)), states[k].log10)
    except KeyboardInterrupt:
        survey.stop = "interrupted"


def _is_edge(one: Family, other: Family) -> bool:
    """Whether a continuum has all the zeros of a larger one and more, so that it adds little to a description."""
    return len(one.free) < len(other.free) and set(one.zero) > set(other.zero)


def _census_of(survey: FaceCounts, found: list[list[State]]) -> Census:
    isolated: list[State] = []
    # Faces that differ in signs alone give the same description.
    families: dict[tuple[tuple[str, ...], ...], Family] = {}
    for (face, count), states in zip(survey.counts, found, strict=True):
        if count.continuum:
            families.setdefault((face.zero, count.free), Family(face.zero, count.free, next(iter(states), None)))
        else:
            isolated += states
    isolated.sort(key=lambda state: (len(state.zeros), list(state.values.values())))
    counts = [count for _, count in survey.counts]
    bounds = [count.at_most for count in counts if count.at_most is not None]
    return Census(
        at_least=sum(count.at_least for count in counts),
        at_most=sum(bounds) if survey.complete and len(bounds) == len(counts) else None,
        states=tuple(isolated),
        families=tuple(
            one for one in families.values() if not any(_is_edge(one, other) for other in families.values())
        ),
        methods=tuple(dict.fromkeys(method for count in counts for method in count.methods)),
        range=narrowest(count.range for count in counts),
        stop=survey.stop or next((c.stop for c in counts if c.stop and not c.settled), None),
    )
