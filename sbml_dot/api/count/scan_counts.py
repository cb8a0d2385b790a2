"""A model's counts at many values of the scanned ids, with all that can be proved once for them all."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any

from ...counting import shares
from ...counting.block_roots import Guess
from ...counting.degenerate.ring import TooLargeError, UndecidedError
from ...counting.regions.faces import UncoveredError, faces
from ...counting.results import Census
from ...counting.scan.continuation import certify
from ...counting.scan.critical import Gaps, SignedZero, separated
from ...counting.scan.family import EliminatedFaces, may_lose_variables, symbol_of
from ...counting.scan.folds import fold_values
from ...counting.scan.jobs import ScanValues
from ...counting.states import census
from ...counting.strategy import Proof
from ...counting.system import Count
from ...equations.model import Model
from ...equations.scan_family import ScanFamily, scan_family
from ...equations.vector_field import Field
from ...errors import TimeLimitError
from ...report.count.scan_findings import Axis
from ...runtime import clock
from ..parameters import covers
from . import generality
from .long_run import census_over_modes
from .result import SteadyStates
from .theorem import Theorem

# The sign of each scanned id.
_SignPattern = tuple[int, ...]

_LEAST_SECONDS = 0.1
# Counts that together take longer than this are slow, and the states are drawn before them.
_SLOW_SECONDS = 3.0
# Factors that give values at which no two constants happen to be equal.
_UNLIKELY = (Fraction(7919, 10007), Fraction(6841, 9973))


class ModelCounts:
    """The `Counts` of a model's region, or of its outlook. The result at its own values took some `seconds`.

    Attributes:
        general: What is proved for all parameters, which bounds the counts at the values that it covers.
    """

    def __init__(self, result: SteadyStates, model: Model, axes: Sequence[Axis], seconds: float) -> None:
        self._model, self._axes, self._ids = model, axes, [axis.id for axis in axes]
        self._region, self._seed, self._signed = result.region, result.options.seed, tuple[str, ...]()
        self._by_theorem = "deficiency-one" in result.methods
        self._known: Mapping[ScanValues, Census] = {}
        self._families: dict[_SignPattern, ScanFamily | None] = {}
        self._eliminated: dict[_SignPattern, EliminatedFaces] = {}
        self.general = generality.OPEN
        self.least_seconds = _LEAST_SECONDS + (2 * seconds if result.status == "counted" else 0)
        self._seconds = seconds * result.options.points ** len(axes)

    @property
    def is_eliminated(self) -> bool:
        """Whether one elimination gives the counts, at all but special values."""
        return bool(self._families) and self._eliminated.keys() == self._families.keys()

    @property
    def is_slow(self) -> bool:
        """Whether the upper bounds will take so long that the states should be certified first."""
        return not self.is_eliminated and self._seconds > min(_SLOW_SECONDS, clock.remaining() / 2)

    @property
    def signed(self) -> Collection[str] | None:
        """The variables that may be negative; None if all may."""
        return None if self._region == "real" else self._signed

    def prepare(self) -> None:
        """Derive the equations with the ids as symbols, for each choice of their signs, and try to eliminate."""
        ends = [
            [end for end in (min(axis.low, Fraction(0)), max(axis.high, Fraction(0))) if end] for axis in self._axes
        ]
        self._families, self._eliminated = dict.fromkeys(map(_signs, product(*ends))), {}
        with suppress(TimeLimitError), shares.SCAN_PREPARATION.limit():
            clock.announce("preparing the scan")
            for corner in product(*ends):
                samples = {name: end * factor for name, end, factor in zip(self._ids, corner, _UNLIKELY, strict=False)}
                self._families[_signs(corner)] = scan_family(self._model, samples)
        for signs, family in self._families.items():
            with (
                suppress(TimeLimitError, TooLargeError, UndecidedError, UncoveredError),
                shares.SCAN_PREPARATION.limit(),
            ):
                if family:
                    listed = faces(family.field, self._region, self._signed)
                    self._eliminated[signs] = EliminatedFaces(family.field, listed, self._ids)

    def of_outlook(
        self, signed: Sequence[str], growing: Sequence[str], known: Mapping[ScanValues, Census]
    ) -> "ModelCounts":
        """Return the counts of an outlook, given those that are `known` of the positive states."""
        wider = object.__new__(ModelCounts)
        vars(wider).update(vars(self))
        wider._region, wider._signed = "nonnegative", tuple(signed)
        wider._model, wider._known = self._model.without(growing), {} if growing else known
        wider.general, wider._by_theorem = generality.OPEN, False
        wider.prepare()
        return wider

    def has_only_positive_states(self) -> bool:
        """Tell whether the signs of the terms rule out every other state, at all the scanned values."""
        if self._model.adjustments.without or any(axis.low <= 0 <= axis.high for axis in self._axes):
            return False
        (family,) = self._families.values()
        with suppress(UncoveredError):
            # Where a term vanishes, a pole at zero can go with it.
            if family and not may_lose_variables(family.field, self._ids):
                listed = faces(family.field, self._region, self._signed)
                return all(face.signs[name] > 0 for face in listed for name in face.field.variables)
        return False

    def field(self, values: ScanValues) -> Field | None:
        """Return the equations, well enough for guessing."""
        family = self._families.get(_signs(values))
        return family.at(self._named(values)) if family else _countable(self._model.at(self._named(values)))

    def find(self, values: ScanValues, starts: Sequence[Guess]) -> Census:
        """Return the states that are certified from these guesses, with no upper bound."""

        def found(model: Model) -> Census:
            field = _countable(model)
            return certify(field, self._region, self._signed, starts) if field else Census()

        family = self._families.get(_signs(values))
        quick = certify(family.at(self._named(values)), self._region, self._signed, starts) if family else Census()
        # Only a state whose stability is in doubt can lie at a special value, where the model may be another.
        is_doubtful = any(state.stability == "unknown" or 0 in state.eigenvalues for state in quick.states)
        if not quick.states or is_doubtful or _may_be_narrowed(quick, family):
            quick = census_over_modes(self._model.at(self._named(values)), found)
        return replace(quick, stop="time-limit")

    def count(self, values: ScanValues, starts: Sequence[Guess]) -> Census:
        """Return the census; one without bounds if the model has no equations there."""
        family, eliminated = self._families.get(_signs(values)), self._eliminated.get(_signs(values))
        found = eliminated.census(family.at(self._named(values))) if family and eliminated else None
        # A state of unknown stability is a sign of a special value, at which the model may be another.
        is_usable = found and (found.is_judged or found.stop in ("time-limit", "interrupted"))
        if found and is_usable and not _may_be_narrowed(found, family):
            return found
        return census_over_modes(self._model.at(self._named(values)), partial(self._census, values, starts))

    def gaps(self) -> Gaps | None:
        """Return the range of one id as its critical values cut it; None if they are not known."""
        (axis,), zeros, are_all = self._axes, list[SignedZero](), True
        clock.announce("looking for changes between the points")
        for signs, family in self._families.items():
            if family is None or (symbol := symbol_of(family.field, axis.id)) is None:
                return None
            are_all = are_all and not family.may_narrow
            with suppress(TooLargeError, UndecidedError):
                if signs in self._eliminated:
                    zeros += self._eliminated[signs].critical_values(symbol, *signs)
                    continue
            sizes = sorted(max(signs[0] * end, Fraction(0)) for end in (axis.low, axis.high))
            folds, is_all = fold_values(
                family.field, faces(family.field, self._region, self._signed), axis.id, symbol, sizes
            )
            zeros += [SignedZero(fold, signs[0]) for fold in folds]
            are_all = are_all and is_all
        return Gaps(separated(zeros, axis.low, axis.high), axis.low, axis.high, are_all)

    def _census(self, values: ScanValues, starts: Sequence[Guess], model: Model) -> Census:
        if (field := _countable(model)) is None:
            return Census()
        theorem = Theorem(field, model)
        proofs = self._bounds(values) + (theorem.proofs if self._by_theorem else [])
        # That of a model with several modes is for them all.
        known = self._known.get(values) if model.long_run is None or model.long_run.is_ordinary else None
        options: dict[str, Any] = {"signed": self._signed, "known": known, "seed": self._seed}
        return theorem.applied_to(census(field, region=self._region, starts=starts, proofs=proofs, **options))

    def _bounds(self, values: ScanValues) -> list[Proof]:
        """Return the proof for all parameters, if it covers these values."""
        general = self.general
        if not (general.method and covers(general, self._model, self._named(values))):
            return []
        known = Count(0, int(general.verdict == "at-most-one"), methods=(general.method,))
        return [lambda: known]

    def _named(self, values: ScanValues) -> dict[str, Fraction]:
        return dict(zip(self._ids, values, strict=True))

    def __getstate__(self) -> dict[str, Any]:
        """Leave out FLINT's polynomials, which cannot be pickled. A worker that is not forked prepares anew."""
        return vars(self) | {"_families": {}, "_eliminated": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.prepare()


def _signs(values: ScanValues) -> _SignPattern:
    return tuple((value > 0) - (value < 0) for value in values)


def _may_be_narrowed(found: Census, family: ScanFamily | None) -> bool:
    return bool(family and family.may_narrow and any(state.negative for state in found.states))


def _countable(model: Model) -> Field | None:
    field = model.field
    return field if field and all(total.value is not None for total in field.totals) else None
