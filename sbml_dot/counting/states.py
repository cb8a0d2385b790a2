"""Count a model's steady states in a region, and judge their stability."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from contextvars import Context
from dataclasses import replace
from functools import cache, partial

from ..algebra.evaluation import balls_at
from ..algebra.signomials import enclose
from ..equations.totals.completeness import has_all_totals
from ..equations.vector_field import Field
from ..errors import TimeLimitError
from ..runtime import clock
from ..runtime.precision import workprec
from . import shares
from .multistationarity.two_states import at_most_one_root
from .regions.faces import Face, FaceRoot, face_at, faces
from .regions.seams import stability_of
from .regions.shapes import count_any
from .regions.signs import choices, has_both_signs
from .regions.survey import FaceCounts
from .results import Census, Family, Region, State
from .strategy import Proof, count_roots
from .system import Count, Root, SignomialSystem, Stop, narrowest

# What stability may take when the time is up, or after Ctrl-C.
_GRACE_SECONDS = 0.2


def census(
    field: Field,
    *,
    region: Region = "positive",
    signed: Collection[str] = (),
    seed: int = 0,
    starts: Sequence[Mapping[str, float]] = (),
    proofs: Sequence[Proof] = (),
    positive: Count | None = None,
    known: Census | None = None,
    found: Callable[[State], None] | None = None,
) -> Census:
    """Return proved bounds on the steady states in the class of the initial state. Every total needs a value.

    When the clock ends, and on Ctrl-C, this returns the bounds and the states that it has, and `stop` says so.

    Args:
        signed: Variables that take any sign, whatever the region.
        starts: Guesses at states. Their faces are counted first.
        proofs: Sources of a bound on the positive states, which are called only if they are needed.
        positive: The count of the states at which every variable and sum is positive, if it is settled already.
        known: The census of this field's positive region, which is then not counted again.
        found: Is called once with each state, as soon as it is proved, and before its stability is known.
    """
    if any(map(has_both_signs, field.sums.values())):
        # A state that a theorem promises may lie across a pole.
        proofs = [partial(_upper_bound, proof) for proof in proofs]
    told: set[str] = set()
    is_complete = cache(partial(has_all_totals, field))

    def tell(face: Face, root: Root) -> None:
        if found:
            state = state_of(FaceRoot(face, root))
            if (key := " ".join(f"{x:.10g}" for x in (*state.values.values(), *state.log10.values()))) not in told:
                told.add(key)
                found(state)

    def count(face: Face) -> Count:
        if not face.is_plain:
            counted = count_any(face.system(), seed=seed, starts=[face.guess(start) for start in starts])
        elif positive:
            counted = positive
        else:
            system = face.system()
            bounds: list[Proof] = [*proofs, partial(_two_states, system)]
            counted = count_roots(system, seed=seed, starts=starts, proofs=bounds, found=partial(tell, face))
        counted = _in_one_class(counted, is_complete) if counted.continuum and field.calls else counted
        for root in () if counted.continuum else counted.roots:
            tell(face, root)
        return counted

    def listing(still: list[Face]) -> Iterator[Face]:
        first = [] if region == "positive" else _faces_at(field, region, signed, starts)
        for face in (first, faces(field, region, signed, still)):
            yield from (
                each
                for each in face
                if (face is first or each not in first)
                and not (known and all(each.signs[x] > 0 for x in field.variables))
            )

    survey = FaceCounts(listing, count, patient=region != "positive" or bool(field.either_sign))
    with clock.limit(clock.remaining() - shares.STABILITY.seconds):
        survey.run()
    return census_of(survey.counts, survey.complete, survey.stop, known)


def census_of(
    counts: Sequence[tuple[Face, Count]], complete: bool, stop: Stop | None = None, known: Census | None = None
) -> Census:
    """Return the census that the counts of faces give, together with that of the states `known` from other faces."""
    # The states must be given even when the time is up, and only a new context is free of the limit.
    found = Context().run(lambda: [[state_of(FaceRoot(face, root)) for root in count.roots] for face, count in counts])
    try:
        if stop != "interrupted" and clock.remaining() > _GRACE_SECONDS:
            _judge(counts, found, clock.remaining())
        else:
            Context().run(_judge, counts, found, _GRACE_SECONDS)
    except KeyboardInterrupt:
        stop = "interrupted"
    known = known or Census(0, 0)
    isolated: list[State] = []
    # Faces that differ in signs alone give the same description.
    families = {(family.zero, family.free): family for family in known.families}
    for (face, count), states in zip(counts, found, strict=True):
        if count.continuum:
            families.setdefault((face.zero, count.free), Family(face.zero, count.free, next(iter(states), None)))
        else:
            isolated += states
    isolated.sort(key=lambda state: (len(state.zeros), list(state.values.values())))
    parts: list[Census | Count] = [known, *(count for _, count in counts)]
    bounds = [part.at_most for part in parts if part.at_most is not None]
    return Census(
        at_least=sum(part.at_least for part in parts),
        at_most=sum(bounds) if complete and len(bounds) == len(parts) else None,
        states=(*known.states, *isolated),
        families=tuple(
            one for one in families.values() if not any(_is_edge(one, other) for other in families.values())
        ),
        methods=tuple(dict.fromkeys(method for part in parts for method in part.methods)),
        range=narrowest(part.range for part in parts),
        stop=stop or next((part.stop for part in parts if part.stop and not part.settled), None),
    )


def _faces_at(
    field: Field, region: Region, signed: Collection[str], points: Sequence[Mapping[str, float]]
) -> list[Face]:
    """Return the faces of a region, other than the positive one, that these points lie on."""
    found: list[Face] = []
    for point in points if not field.presumed else ():
        face = face_at(field, point) if point.keys() >= set(field.variables) else None
        if face and not face.is_plain and face not in found:
            allowed = choices(face.field, region, signed)
            found += [face] if all(sign in allowed[name] for name, sign in face.signs.items()) else []
    return found


def _in_one_class(continuum: Count, is_complete: Callable[[], bool]) -> Count:
    """Return a continuum, unless it may only run across the values of a total that was missed."""
    with suppress(TimeLimitError):
        return continuum if is_complete() else Count(stop="singular")
    return Count(stop="time-limit")


def _two_states(system: SignomialSystem) -> Count | None:
    return Count(0, 1, methods=("two-states",)) if at_most_one_root(system) else None


def _upper_bound(proof: Proof) -> Count | None:
    count = proof()
    return count and Count(0, count.at_most, methods=count.methods, range=count.range)


def state_of(root: FaceRoot) -> State:
    """Return a root as a state, whose stability is not yet known."""
    balls, field = root.enclosure(), root.face.field
    point, negative = {name: balls[name] for name in field.variables}, []
    if field.unproved:
        with workprec(100):
            values = balls_at(point, field.unproved)
            negative = [name for name, f in field.unproved.terms.items() if enclose(f, values) < 0]
    return replace(State.of(point), negative=tuple(negative), on_seam=bool(root.face.seams))


def _judge(counts: Sequence[tuple[Face, Count]], found: list[list[State]], seconds: float) -> None:
    """Give the states their stability, as far as the time allows."""
    with suppress(TimeLimitError), clock.limit(seconds):
        for (face, count), states in zip(counts, found, strict=True):
            for k, root in enumerate(FaceRoot(face, root) for root in count.roots):
                verdict, eigenvalues = stability_of(root)
                states[k] = replace(states[k], stability=verdict, eigenvalues=eigenvalues)


def _is_edge(one: Family, other: Family) -> bool:
    """Whether a continuum has all the zeros of a larger one and more, so that it adds little to a description."""
    return len(one.free) < len(other.free) and set(one.zero) > set(other.zero)
