"""The steady states with given signs, as the positive roots of a system of their own, and the counts of all those."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace

from flint import arb

from ...algebra.signomials import Signomial, Terms, enclose, names_in, negated, scaled
from ...equations.vector_field import Field, names_within
from ...errors import TimeLimitError
from ...runtime import clock
from ...runtime.precision import workprec
from .. import shares
from ..results import Region
from ..strategy import combined
from ..system import Count, Root, SignomialSystem, Stop, steady_system
from .shapes import split_basis
from .signs import Signs, choices, patterns

# Each turn of a face is longer than its last by this factor.
_GROWTH = 5
# Once there are infinitely many states the rest is detail, of which this many continua are listed.
_MOST_CONTINUA = 100


@dataclass(frozen=True)
class Face:
    """The points of a class at which each variable and sum has the sign given."""

    field: Field
    signs: Signs

    @property
    def is_positive(self) -> bool:
        """Whether every variable and sum is positive."""
        return all(sign > 0 for sign in self.signs.values())

    @property
    def zero(self) -> tuple[str, ...]:
        """The variables that are zero."""
        return tuple(name for name in self.field.variables if not self.signs[name])

    @property
    def is_still(self) -> bool:
        """Whether every derivative is zero wherever these variables are, so that the face's edges are steady too."""
        zero = set(self.zero)
        return all(zero.intersection(dict(monomial)) for f in self.field.derivatives.values() for monomial in f)

    def system(self) -> SignomialSystem:
        """Return the equations for the sizes of the names that are not zero. They are linearly independent."""
        whole = steady_system(self.field)
        if self.is_positive:
            return whole
        sums = {name: restricted_to(terms, self.signs) for name, terms in whole.sums.items()}
        vanishing = [terms for name, terms in sums.items() if not self.signs[name]]
        rows = [*(restricted_to(f, self.signs) for f in (*whole.equations[::-1], *whole.implied)), *vanishing]
        equations, implied = split_basis(rows)
        sums = {name: scaled(terms, self.signs[name]) for name, terms in sums.items() if self.signs[name]}
        # A sum that nothing holds is left out, unless it could fail to be positive.
        used = names_within([*names_in(*rows), *(z for z, f in sums.items() if min(f.values(), default=0) <= 0)], sums)
        sums = {name: terms for name, terms in sums.items() if name in used}
        variables = [name for name in whole.variables if self.signs[name]]
        return SignomialSystem((*variables, *sums), equations, sums, implied, whole.symbols, self.guess(whole.start))

    def guess(self, values: Mapping[str, float]) -> dict[str, float]:
        """Return a guess at a state as a guess at a root of `system`."""
        return {name: abs(value) for name, value in values.items() if self.signs.get(name)}


def restricted_to(terms: Signomial, signs: Signs) -> Terms:
    """Return a signomial in the sizes of names that have these signs. A name that is not listed is positive."""
    kept = {monomial: c for monomial, c in terms.items() if all(signs.get(name, 1) for name, _ in monomial)}
    return negated(kept, {name for name in names_in(kept) if signs.get(name, 1) < 0})


@dataclass(frozen=True)
class FaceRoot:
    """A root of a face's system, as a point of the whole class."""

    face: Face
    root: Root

    def enclosure(self, bits: int = 60) -> Mapping[str, arb]:
        """Return a ball around the value of each variable and sum. A zero is exact."""
        sizes, field, signs = self.root.enclosure(bits), self.face.field, self.face.signs
        if self.face.is_positive:
            return sizes
        with workprec(bits + 32):
            values = {name: symbol.enclosure() for name, symbol in field.symbols.items()}
            for name in (*field.variables, *field.sums):
                if name in sizes:
                    values[name] = sizes[name] * signs[name]
                else:
                    values[name] = enclose(field.sums[name], values) if signs[name] else arb(0)
        return {name: values[name] for name in signs}


class FaceCounts:
    """What is known of a region. It is true at every moment.

    Attributes:
        counts: The faces met so far, the positive one first.
        complete: Whether no other face can hold a state, but for the edges of the continua.
        stop: What cut the survey short.
    """

    def __init__(self, field: Field, region: Region, count: Callable[[Face], Count]) -> None:
        self._field, self._count = field, count
        # Where the other faces are few, they go first, so that the positive one need not start twice.
        self._many = region != "positive" or bool(field.either_sign)
        self._limits, self._continua = ExitStack(), 0
        self._allowed = choices(field, region)
        # Below zero such a name can give the laws a value that is not the field's.
        self._presumed = region == "real" and bool(field.presumed - field.radicands)
        self.counts = [(Face(field, dict.fromkeys(self._allowed, 1)), Count(stop="time-limit"))]
        self.complete = not self._presumed and all(len(signs) == 1 for signs in self._allowed.values())
        self.stop: Stop | None = "presumed" if self._presumed else None

    def run(self) -> None:
        """Count until every face is done, the clock ends or Ctrl-C is pressed."""
        try:
            with self._limits:
                if self.complete:
                    self._turn(0, clock.remaining())
                    return
                if self._many:
                    self._turn(0, min(_GROWTH * shares.FIRST_FACE.most, clock.remaining() / 2))
                self._list()
                self._revisit()
        except TimeLimitError:
            self.stop = "time-limit"
        except KeyboardInterrupt:
            self.stop = "interrupted"

    def _list(self) -> None:
        """Give each further face a short turn."""
        still: list[tuple[str, ...]] = []
        for signs in patterns(self._field, self._allowed, still):
            if not (face := Face(self._field, signs)).is_positive:
                self.counts.append((face, Count(stop="time-limit")))
                if self._turn(-1, shares.FIRST_FACE.seconds).continuum and face.is_still:
                    still.append(face.zero)
            if self._continua >= _MOST_CONTINUA:
                self.stop = "too-large"
                return
        self.complete = not self._presumed

    def _revisit(self) -> None:
        """Give the faces that ran out of time longer and longer turns."""
        seconds = shares.FIRST_FACE.most
        while slow := [k for k, (_, count) in enumerate(self.counts) if count.stop == "time-limit"]:
            seconds *= _GROWTH
            for done, k in enumerate(slow):
                clock.check()
                share = clock.remaining() / (len(slow) - done)
                self._turn(k, share if len(slow) == 1 or share < 2 * seconds else seconds)

    def _turn(self, k: int, seconds: float) -> Count:
        face, before = self.counts[k]
        with clock.limit(seconds):
            after = self._count(face)
        known = combined(after, before)
        self.counts[k] = face, replace(known, stop=None if known.settled else after.stop)
        if after.stop == "interrupted":
            raise KeyboardInterrupt
        if known.continuum:
            self._continua += 1
            self._limits.enter_context(shares.DETAIL.limit())
        return known
