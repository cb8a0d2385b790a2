"""From expanded derivatives to a `Field`."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from flint import arb

from ..algebra import signomials
from ..algebra.evaluation import balls_at
from ..algebra.signomials import Monomial, Signomial, Terms
from ..runtime import limits
from ..runtime.precision import workprec
from . import obstacles
from .derivatives import Derivatives, Expansion, symbolic
from .description import Obstacle
from .formula.constants import PRECISIONS, Constants
from .formula.expression import ONE
from .formula.refusals import Opaque, RefusalError
from .symbols import Constant, Parameter
from .totals.basis import totals_of
from .vector_field import Field, Total, flipped, names_within

FieldOrObstacles = tuple[Field | None, tuple[Obstacle, ...]]


def field_of(derivatives: Derivatives, drop_outputs: bool, left_out: Collection[str] = ()) -> FieldOrObstacles:
    """Return the field, or else what stands in its way."""
    while True:
        species = derivatives.species(drop_outputs, left_out)
        if not species:
            return None, (obstacles.no_dynamics(bool(derivatives.variables)),)
        if found := obstacles.of_formulas(derivatives, species, partial(_fault, derivatives)):
            return None, tuple(replace(o, code="non-signomial") if o.code == "non-polynomial" else o for o in found)
        try:
            field = _unsigned_field(derivatives, species)
        except RefusalError as error:
            return None, (Obstacle(error.opaque.code, "model", f"What the model conserves {error.opaque.why}."),)
        # A total of one variable says that its terms cancel as functions.
        still = {t.replaces for t in field.totals if len(t.weights) == 1} - derivatives.kept
        if not still:
            break
        again = symbolic if derivatives.is_symbolic else Derivatives
        derivatives = again(derivatives.rules, kept=derivatives.kept, still=derivatives.still | still)
    if not derivatives.is_symbolic and (found := list(_coefficient_obstacles(field, derivatives))):
        return None, tuple(found)
    return _name_constants(_orient_sums(field, derivatives), derivatives.algebra.constants), ()


def _fault(derivatives: Derivatives, expansion: Expansion) -> Opaque | None:
    form = expansion.simplest if expansion.marks else expansion.signomial
    if isinstance(form, Opaque):
        return form
    algebra = derivatives.algebra
    inner = (algebra.sums[z] for z in names_within(signomials.names_in(form), algebra.sums) if z in algebra.sums)
    if any(
        max(n, -n) > limits.DEGREE and x not in algebra.constants.symbols
        for f in (form, *inner)
        for m in f
        for x, n in m
    ):
        return Opaque("limit", f"has an exponent past the limit of {limits.DEGREE}")
    return None


def _unsigned_field(derivatives: Derivatives, species: Sequence[str]) -> Field:
    """Return the field with each sum, and each constant, as the algebra happened to name it."""
    algebra, kept = derivatives.algebra, set(species)
    rows, places = {}, dict[str, str]()
    marked: dict[str, set[str]] = {"divisor": set(), "radicand": set(), "presumed": set()}
    for name in species:
        forms = []
        for part, expansion in derivatives.terms[name]:
            form = expansion.simplest if expansion.marks else expansion.signomial
            assert not isinstance(form, Opaque)
            forms.append(form)
            marks = [(kind, x) for kind, x in expansion.marks if kind in marked and algebra.variables_in([x]) <= kept]
            for kind, x in marks:
                marked[kind].add(x)
            if algebra.sums:
                for x in names_within([*(x for _, x in marks), *signomials.names_in(form)], algebra.sums):
                    places.setdefault(x, part.origin)
        rows[name] = signomials.add(*forms)
    sums = {name: terms for name, terms in algebra.sums.items() if name in places}
    initial = {name: value for name in species if (value := derivatives.initial(name)) is not None}
    return Field(
        variables=tuple(species),
        derivatives=rows,
        sums=sums,
        totals=tuple(
            Total(weights, None if derivatives.is_symbolic else _total_value(weights, derivatives), own)
            for own, weights in totals_of(rows, sums, algebra, derivatives.is_symbolic).items()
        ),
        initial={name: float(value) for name, value in initial.items() if not obstacles.is_extreme(value)},
        divisors=frozenset(marked["divisor"]),
        radicands=frozenset(marked["radicand"]),
        presumed=frozenset(marked["presumed"]),
        places={name: places[name] for name in sums},
        held=derivatives.held(),
        fixed=derivatives.fixed,
    )


def _total_value(weights: Mapping[str, Signomial], derivatives: Derivatives) -> Terms | None:
    starts = {name: start for name in weights if not isinstance(start := derivatives.start(name), Opaque)}
    parts = (derivatives.algebra.product(weights[name], start) for name, start in starts.items())
    return signomials.add(*parts) if len(starts) == len(weights) else None


def _coefficient_obstacles(field: Field, derivatives: Derivatives) -> Iterable[Obstacle]:
    """Yield the coefficients that no double holds, and those that enclosures cannot tell from zero."""
    constants = derivatives.algebra.constants
    named = [(x, f"d{x}/dt", f) for x, f in field.derivatives.items()]
    named += [(field.places[z], f"a sum in {field.places[z]}", f) for z, f in field.sums.items()]
    named += [(t.replaces, f"the total that holds {t.replaces}", t.value) for t in field.totals if t.value]
    for place, what, f in named:
        coefficients: dict[Monomial, Terms] = {}
        for monomial, c in f.items() if constants.symbols else ():
            symbols, rest = signomials.split(monomial, constants.symbols)
            coefficients.setdefault(rest, {})[symbols] = c
        try:
            irrational = [each for each in coefficients.values() if any(each) and constants.sign(each)]
            sizes = [*f.values(), *(constants.rounded({m: ONE}) or ONE for each in irrational for m in each)]
        except RefusalError as error:
            yield Obstacle(error.opaque.code, place, f"A coefficient of {what} {error.opaque.why}.")
        else:
            if any(map(obstacles.is_extreme, sizes)):
                yield Obstacle("limit", place, f"A coefficient of {what} is outside the limits of 1e-300 and 1e300.")


def _orient_sums(field: Field, derivatives: Derivatives) -> Field:
    """Give each sum with terms of both signs the sign that it has at the initial state, if that fixes one."""
    mixed = [z for z in field.sums if z in derivatives.algebra.mixed and z not in field.radicands]
    if not mixed:
        return field
    powers = {item for f in field.derivatives.values() for monomial in f for item in monomial}
    used = names_within((name for name, _ in powers), field.sums) & field.sums.keys()
    poles = {name for name, n in powers if n < 0}.union(signomials.names_in(*(field.sums[z] for z in used)))
    roots = [field.sums[z] for z in field.radicands if z in field.sums]
    under_roots = [z for z in mixed if signomials.scaled(field.sums[z], -1) in roots]
    # A trajectory can cross a sum that has cancelled from below.
    signs = _initial_signs(field, derivatives, [z for z in mixed if z in poles and z not in under_roots])
    open_signs = [z for z in mixed if z not in under_roots and (derivatives.is_symbolic or z not in signs)]
    field = flipped(field, under_roots + [z for z, sign in signs.items() if sign < 0])
    return replace(field, signed=tuple(signs), either_sign=tuple(open_signs))


def _initial_signs(field: Field, derivatives: Derivatives, sums: Sequence[str]) -> dict[str, int]:
    constants = derivatives.algebra.constants
    names = signomials.names_in(*field.sums.values())
    starts = {name: derivatives.start(name) for name in names if name in field.derivatives}
    symbols = {name: constants.symbols[name] for name in names if name in constants.symbols}
    signs: dict[str, int] = {}
    for bits in PRECISIONS:
        with workprec(bits):
            point = {x: arb.nan() if isinstance(f, Opaque) else constants.enclose(f) for x, f in starts.items()}
            balls = balls_at(point, replace(field, symbols=symbols))
        signs = {z: 1 if balls[z] > 0 else -1 for z in sums if balls[z] > 0 or balls[z] < 0}
        if all(z in signs or balls[z].is_zero() for z in sums):
            break
    return signs


def _name_constants(field: Field, constants: Constants) -> Field:
    """Give each product of constants one symbol, and list the symbols."""
    if not constants.symbols:
        return field
    numeric = {name for name, symbol in constants.symbols.items() if not isinstance(symbol, Parameter)}
    names: dict[Monomial, str] = {}
    symbols: dict[str, Constant | Parameter] = {}

    def renamed(f: Signomial) -> Signomial:
        result = {}
        for monomial, c in f.items():
            factor, rest = signomials.split(monomial, numeric) if numeric else ((), monomial)
            symbols.update((name, constants.symbols[name]) for name, _ in rest if name in constants.symbols)
            if factor and factor not in names:
                names[factor] = f"#c{len(names) + 1}"
                symbols[names[factor]] = Constant(
                    "plus", ({factor: ONE},), {x: constants.symbols[x] for x, _ in factor}
                )
            result[signomials.merged(rest, ((names[factor], 1),)) if factor else rest] = c
        return result

    return replace(
        field,
        derivatives={name: renamed(f) for name, f in field.derivatives.items()},
        sums={name: renamed(f) for name, f in field.sums.items()},
        totals=tuple(
            Total({x: renamed(w) for x, w in t.weights.items()}, t.value and renamed(t.value), t.replaces)
            for t in field.totals
        ),
        symbols=symbols,
    )


def is_general(total: Total, given: Field, general: Field) -> bool:
    """Tell whether a total at given values is a combination of those for all values, as far as enclosures tell."""
    with workprec(PRECISIONS[1]):
        values = {name: symbol.enclosure() for name, symbol in given.symbols.items()}
        left = {name: signomials.enclose(weight, values) for name, weight in total.weights.items()}
        values = {name: symbol.enclosure() for name, symbol in general.symbols.items()}
        for other in general.totals:
            if other.replaces in total.weights:
                factor = left[other.replaces] / signomials.enclose(other.weights[other.replaces], values)
                for name, weight in other.weights.items():
                    left[name] = left.get(name, 0) - factor * signomials.enclose(weight, values)
        return all(ball.contains(0) for ball in left.values())
