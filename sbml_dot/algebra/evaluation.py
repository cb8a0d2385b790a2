"""The values of sums and calls at a point, and of a vector field with its Jacobian, in balls and in doubles."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from graphlib import TopologicalSorter
from typing import Protocol

import numpy as np
from flint import arb

from ..runtime import clock
from ..runtime.arrays import Array
from .functions import Call
from .signomials import Signomial, Symbol, ball, enclose, evaluate, names_in

# The derivatives that may not be zero, by the name of the coordinate.
Gradient = dict[str, arb]


class Definitions(Protocol):
    """What gives every name that is not a variable its value."""

    @property
    def sums(self) -> Mapping[str, Signomial]:
        """What each sum equals. A sum comes after those that it holds."""

    @property
    def calls(self) -> Mapping[str, Call]:
        """What each call equals."""

    @property
    def symbols(self) -> Mapping[str, Symbol]:
        """The constants that are carried by name."""


class VectorField(Definitions, Protocol):
    """dx/dt = derivatives[x]."""

    @property
    def variables(self) -> Sequence[str]:
        """The coordinates, in order."""

    @property
    def derivatives(self) -> Mapping[str, Signomial]:
        """The derivative of each variable."""


class NotDifferentiableError(Exception):
    """A power below 1 is taken of zero."""


def in_order(definitions: Definitions) -> dict[str, Signomial]:
    """Return the terms of each sum and the argument of each call, every one after those that it holds."""
    inner = {**definitions.sums, **{name: call.argument for name, call in definitions.calls.items()}}
    if not definitions.calls:
        return inner
    order = TopologicalSorter({name: names_in(terms) for name, terms in inner.items()}).static_order()
    return {name: inner[name] for name in order if name in inner}


def floats_at(point: Mapping[str, float], definitions: Definitions) -> dict[str, float]:
    """Return the value of every name, given the variables'. It is NaN where there is none."""
    values = {name: float(symbol.enclosure()) for name, symbol in definitions.symbols.items()} | dict(point)
    off: set[str] = set()
    for name, terms in in_order(definitions).items():
        values[name] = evaluate({m: c for m, c in terms.items() if off.isdisjoint(dict(m))} if off else terms, values)
        if call := definitions.calls.get(name):
            with np.errstate(all="ignore"):
                values[name] = float(call.evaluate(np.array(values[name]))[0])
            # A piece that does not apply need not have a value.
            off |= {name} if call.function == "step" and not values[name] else set()
    return values


def balls_at(point: Mapping[str, arb], definitions: Definitions) -> dict[str, arb]:
    """Enclose the value of every name at the working precision, given the variables' and perhaps some sums'."""
    values = {name: symbol.enclosure() for name, symbol in definitions.symbols.items()} | dict(point)
    for name, terms in in_order(definitions).items():
        if name not in values:
            inner, call = enclose(terms, values), definitions.calls.get(name)
            values[name] = call.enclose(inner)[0] if call else inner
    return values


def gradient(terms: Signomial, values: Mapping[str, arb], inner: Mapping[str, Gradient]) -> Gradient:
    """Apply the chain rule, given the gradient of each name that has one. Raises NotDifferentiableError.

    Each value must be exactly zero, or a ball of one sign.
    """
    clock.check()
    partials: Gradient = defaultdict(arb)
    for monomial, c in terms.items():
        zeros = [(name, power) for name, power in monomial if values[name].is_zero()]
        if not zeros:
            value = enclose({monomial: c}, values)
            for name, power in monomial:
                partials[name] += value * ball(power) / values[name]
        elif sum(power for _, power in zeros) > 1:
            # The term is o(distance from the state).
            continue
        elif zeros[0][1] == 1:
            partials[zeros[0][0]] += enclose({tuple(pair for pair in monomial if pair not in zeros): c}, values)
        else:
            raise NotDifferentiableError
    total: Gradient = defaultdict(arb)
    for name, partial in partials.items():
        for variable, slope in inner.get(name, {}).items():
            total[variable] += partial * slope
    return {name: slope for name, slope in total.items() if not slope.is_zero()}


def gradients(
    definitions: Definitions, values: Mapping[str, arb], of_variables: Mapping[str, Gradient]
) -> dict[str, Gradient]:
    """Return the gradients of the variables together with those of the sums and the calls."""
    known = dict(of_variables)
    for name, terms in in_order(definitions).items():
        known[name] = gradient(terms, values, known)
        if call := definitions.calls.get(name):
            outer = call.enclose(enclose(terms, values))[1]
            known[name] = {x: outer * slope for x, slope in known[name].items()}
    return known


class FloatField:
    """A vector field in doubles, for variables of any sign. What has no value is NaN or infinite.

    Attributes:
        names: The variables, the symbols, and then the sums and calls.
    """

    def __init__(self, field: VectorField) -> None:
        depths: dict[str, int] = {}
        layers: dict[int, dict[str, Signomial]] = defaultdict(dict)
        for name, terms in in_order(field).items():
            depths[name] = 1 + max((depths.get(x, 0) for x in names_in(terms)), default=0)
            layers[depths[name]][name] = terms
        self.names = [*field.variables, *field.symbols, *(name for layer in layers.values() for name in layer)]
        place = {name: i for i, name in enumerate(self.names)}
        steps = {name for name, call in field.calls.items() if call.function == "step"}
        self._constants = np.array([float(symbol.enclosure()) for symbol in field.symbols.values()])
        self._layers = [
            (
                _TermTable(list(layer.values()), place, steps),
                {k: field.calls[x] for k, x in enumerate(layer) if x in field.calls},
            )
            for layer in layers.values()
        ]
        self._rates = _TermTable([field.derivatives[name] for name in field.variables], place, steps)

    def __call__(self, x: Array) -> tuple[Array, Array]:
        """Return dx/dt at one point, (variables,), and its Jacobian, (variables, variables)."""
        values, slopes = np.concatenate([x, self._constants]), np.eye(len(x) + len(self._constants), len(x))
        with np.errstate(all="ignore"):
            for table, calls in self._layers:
                inner, rows = table.values(values), _chain(table.jacobian(values), slopes)
                for k, call in calls.items():
                    inner[k], outer = call.evaluate(inner[k])
                    rows[k] = rows[k] * outer if outer else 0
                values, slopes = np.concatenate([values, inner]), np.vstack([slopes, rows])
            return self._rates.values(values), _chain(self._rates.jacobian(values), slopes)

    def values(self, points: Array) -> Array:
        """Return the value of each of `names`, (..., names), at points (..., variables)."""
        values = np.concatenate([points, np.zeros((*points.shape[:-1], 1)) + self._constants], axis=-1)
        with np.errstate(all="ignore"):
            for table, calls in self._layers:
                inner = table.values(values)
                for k, call in calls.items():
                    inner[..., k] = call.evaluate(inner[..., k])[0]
                values = np.concatenate([values, inner], axis=-1)
        return values

    def rates(self, points: Array) -> Array:
        """Return dx/dt, (..., variables), at points (..., variables)."""
        with np.errstate(all="ignore"):
            return self._rates.values(self.values(points))


def _chain(outer: Array, inner: Array) -> Array:
    """Return the product of two Jacobians, in which a name that nothing depends on need not have a gradient."""
    if (known := np.isfinite(inner).all(axis=1)).all():
        return outer @ inner
    return np.where(outer[:, ~known].any(axis=1, keepdims=True), np.nan, outer[:, known] @ inner[known])


class _TermTable:
    """Signomials by the places and the exponents of each term's factors, (terms, factors). Zeros pad both."""

    def __init__(self, signomials: Sequence[Signomial], place: Mapping[str, int], steps: Collection[str]) -> None:
        # A row without terms gets the term 0.
        terms = [(r, m, c) for r, f in enumerate(signomials) for m, c in f.items() or [((), 0)]]
        self._owners = np.array([r for r, _, _ in terms], dtype=int)
        self._starts = np.searchsorted(self._owners, np.arange(len(signomials)))
        self._coefficients = np.array([float(ball(c)) for _, _, c in terms])
        self._places = np.zeros((len(terms), max((len(m) for _, m, _ in terms), default=0)), dtype=int)
        self._exponents = np.zeros(self._places.shape)
        for j, (_, monomial, _) in enumerate(terms):
            for k, (name, n) in enumerate(monomial):
                self._places[j, k], self._exponents[j, k] = place[name], n
        self._steps = np.isin(self._places, [place[name] for name in steps]) & (self._exponents > 0) if steps else None

    def _unless_off(self, terms: Array, values: Array) -> Array:
        """Put 0 for the terms of pieces that do not apply, which need not have a value."""
        return (
            terms
            if self._steps is None
            else np.where((self._steps & (values[..., self._places] == 0)).any(axis=-1), 0, terms)
        )

    def values(self, values: Array) -> Array:
        terms = self._coefficients * (values[..., self._places] ** self._exponents).prod(axis=-1)
        return np.add.reduceat(self._unless_off(terms, values), self._starts, axis=-1)

    def jacobian(self, values: Array) -> Array:
        bases = values[self._places]
        own = np.where(self._exponents == 0, 0, self._exponents * bases ** (self._exponents - 1))
        # Nothing is divided, since a factor may be zero.
        others = np.where(np.eye(bases.shape[1], dtype=bool), 1, (bases**self._exponents)[:, None]).prod(axis=2)
        entries = (self._owners[:, None] * len(values) + self._places).ravel()
        slopes = self._unless_off(self._coefficients * (own * others).T, values).T.ravel()
        return np.bincount(entries, slopes, len(self._starts) * len(values)).reshape(-1, len(values)).astype(float)
