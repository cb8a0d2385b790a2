"""Count every face of a region, sharing the time between them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ... import clock
from ...equations.field import Field
from ...errors import TimeLimitError
from ..census import Region
from ..system import Count, Stop
from .faces import Face
from .signs import choices, patterns


@dataclass
class Survey:
    """What is known of a region. It is true at every moment.

    Attributes:
        counts: The faces met so far, the positive one first.
        complete: Whether no other face can hold a state.
        stop: What cut the survey short.
    """

    counts: list[tuple[Face, Count]]
    complete: bool
    stop: Stop | None = None


def surveyed(field: Field, region: Region, count: Callable[[Face], Count]) -> Survey:
    """Apply `count` to each face. None may use up the time of the others, so a slow one gets a second turn."""
    allowed = choices(field, region)
    alone = all(len(signs) == 1 for signs in allowed.values())
    survey = Survey([(Face(field, dict.fromkeys(allowed, 1)), Count())], complete=alone)

    def turn(k: int, share: float) -> None:
        face, before = survey.counts[k]
        with clock.limit(clock.remaining() * share):
            after = count(face)
        survey.counts[k] = face, _best(before, after)
        if after.stop == "interrupted":
            raise KeyboardInterrupt

    try:
        turn(0, 1 if alone else 1 / 2)
        if not alone:
            for signs in patterns(field, allowed):
                if not (face := Face(field, signs)).is_positive:
                    survey.counts.append((face, Count()))
                    turn(-1, 1 / 4)
            # Below zero such a name can give the laws a value that is not the field's.
            if region == "real" and field.presumed - field.radicands:
                survey.stop = "presumed"
            else:
                survey.complete = True
            slow = [k for k, (_, known) in enumerate(survey.counts) if known.stop == "time-limit"]
            for done, k in enumerate(slow):
                turn(k, 1 / (len(slow) - done))
    except TimeLimitError:
        survey.stop = "time-limit"
    except KeyboardInterrupt:
        survey.stop = "interrupted"
    return survey


def _best(before: Count, after: Count) -> Count:
    """Keep the better of each bound, since a second turn can be shorter than the first."""
    if after.settled:
        return after
    if before.at_least > after.at_least:
        after = replace(after, at_least=before.at_least, roots=before.roots)
    if before.at_most is not None and (after.at_most is None or before.at_most < after.at_most):
        after = replace(after, at_most=before.at_most, methods=before.methods, ranged=before.ranged)
    return after
