"""From expanded derivatives to a `Field`."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from flint import arb

from ..algebra import signomials
from ..algebra.evaluation import balls_at
from ..algebra.signomials import Monomial, Signomial, Terms, names_in
from ..runtime import limits
from ..runtime.precision import workprec
from . import domain, obstacles
from .derivatives import Derivatives, Expansion
from .description import Obstacle
from .formula.algebra import Algebra
from .formula.constants import PRECISIONS, Constants
from .formula.expression import ONE
from .formula.refusals import Opaque, RefusalError
from .rules import AT_START
from .symbols import Constant, Parameter
from .totals.basis import totals_of
from .totals.identities import clear_column
from .vector_field import CHOOSING, Field, Mark, NamedTerms, Total, flipped, names_within

FieldOrObstacles = tuple[Field | None, tuple[Obstacle, ...]]


def field_of(
    derivatives: Derivatives, drop_outputs: bool, left_out: Collection[str] = (), *, in_class: bool = False
) -> FieldOrObstacles:
    """Return the field, or else what stands in its way. With `in_class`, a symbolic form's totals have values too."""
    in_class = in_class or not derivatives.is_symbolic
    while True:
        species = derivatives.species(drop_outputs, left_out)
        if not species:
            return None, (obstacles.no_dynamics(bool(derivatives.variables)),)
        if found := obstacles.of_formulas(derivatives, species, partial(_fault, derivatives)):
            return None, tuple(replace(o, code="non-signomial") if o.code == "non-polynomial" else o for o in found)
        field = _laws_of(derivatives, species)
        if left_out and (needed := names_within(names_in(*field.derivatives.values()), field.operands) & {*left_out}):
            return None, (Obstacle("undefined", min(needed), f"A rate depends on {min(needed)}, which was set aside."),)
        try:
            field = _with_totals(field, derivatives, in_class)
        except RefusalError as error:
            return None, (Obstacle(error.opaque.code, "model", f"What the model conserves {error.opaque.why}."),)
        # A total of one variable says that its terms cancel as functions.
        alone = (t for t in field.totals if len(t.weights) == 1 and not _volumes_in(t, field))
        if not (still := {t.replaces for t in alone} - derivatives.kept):
            break
        derivatives = derivatives.again(still=derivatives.still | still)
    differences = _differences(derivatives, species)
    field, derivatives = _with_species(field, derivatives, differences)
    if not derivatives.is_symbolic and (found := list(_coefficient_obstacles(field, derivatives))):
        return None, tuple(found)
    field = _name_constants(_with_barriers(field, derivatives, in_class), derivatives.algebra.constants)
    if unproved := {x: f for x, f in differences.terms.items() if x not in field.species}:
        field = replace(field, unproved=differences._replace(terms=unproved))
    if field.presumed and not derivatives.is_symbolic:
        field = replace(field, with_signs=partial(_signed_field, derivatives, drop_outputs, left_out))
    return field, ()


def _signed_field(
    derivatives: Derivatives, drop: bool, left_out: Collection[str], signed: frozenset[str]
) -> Field | None:
    return field_of(derivatives.again(signed=signed, named=()), drop, left_out)[0]


def _fault(derivatives: Derivatives, expansion: Expansion) -> Opaque | None:
    form, algebra = expansion.signomial, derivatives.algebra
    if isinstance(form, Opaque):
        return form
    inner = (algebra.operands[z] for z in names_within(names_in(form), algebra.operands) if z in algebra.operands)
    if any(
        max(n, -n) > limits.DEGREE and x not in algebra.constants.symbols
        for f in (form, *inner)
        for m in f
        for x, n in m
    ):
        return Opaque("limit", f"has an exponent past the limit of {limits.DEGREE}")
    return None


def _laws_of(derivatives: Derivatives, species: Sequence[str], sums: Collection[str] = ()) -> Field:
    """Return the field without totals, with each sum and constant as the algebra named it, and with `sums` too."""
    algebra, kept = derivatives.algebra, set(species)
    rows, places, marks = {}, dict.fromkeys(names_within(sums, algebra.operands), "model"), set[Mark]()
    for name in species:
        forms = []
        for part, (form, _, own) in derivatives.terms[name]:
            assert not isinstance(form, Opaque)
            forms.append(form)
            new = [m for m in own - marks if m.kind != "dropped" and algebra.variables_in(_names(m)) <= kept]
            marks.update(new)
            if algebra.operands:
                for x in names_within([*(x for m in new for x in _names(m)), *names_in(form)], algebra.operands):
                    places.setdefault(x, part.origin)
        rows[name] = signomials.add(*forms)
    initial = {name: value for name in species if (value := derivatives.initial(name)) is not None}
    volumes = {q.compartment for q in derivatives.rules.description.quantities.values()}
    order = {name: k for k, name in enumerate(("", *species, *algebra.operands))} if marks else {}
    pieces = (m for m in marks if m.kind in CHOOSING or (m.when and m.kind != "presumed"))
    return Field(
        variables=tuple(species),
        derivatives=rows,
        sums={name: terms for name, terms in algebra.sums.items() if name in places},
        calls={name: call for name, call in algebra.calls.items() if name in places},
        initial={name: float(value) for name, value in initial.items() if not obstacles.is_extreme(value)},
        divisors=frozenset({m.name for m in marks if m.kind == "divisor" and not m.when} | (kept & volumes)),
        radicands=frozenset(m.name for m in marks if m.kind == "radicand" and not m.when),
        presumed=frozenset(
            {m.name for m in marks if m.kind == "presumed"} | (algebra.variables_in(derivatives.presumed) & kept)
        ),
        pieces=tuple(sorted(pieces, key=lambda m: (order[m.name], order[m.when], m.kind))),
        places={name: places[name] for name in algebra.sums if name in places},
        held=derivatives.held(),
        held_amounts=derivatives.held_amounts(),
        fixed=derivatives.fixed,
    )


def _names(mark: Mark) -> list[str]:
    return [name for name in (mark.name, mark.when) if name]


def _with_totals(field: Field, derivatives: Derivatives, with_values: bool) -> Field:
    """Add the totals: in amounts, where a volume moves and that gives more."""
    algebra, rows, quantities = derivatives.algebra, field.derivatives, derivatives.rules.description.quantities
    totals = totals_of(rows, field.sums, algebra, derivatives.is_symbolic)
    diluted = (quantities[x] for x in rows if x not in derivatives.rules.description.rate_rules)
    if volumes := {q.id: str(q.compartment) for q in diluted if q.kind == "concentration" and q.compartment in rows}:
        amounts = {
            x: signomials.add(signomials.scaled(rows[x], 1, ((v, 1),)), signomials.scaled(rows[v], 1, ((x, 1),)))
            for x, v in volumes.items()
        }
        found = totals_of({**rows, **amounts}, field.sums, algebra, derivatives.is_symbolic)
        if len(found) > len(totals):
            _replace_amounts_first(found, volumes, algebra)
            totals = {
                own: {x: signomials.scaled(w, 1, ((volumes[x], 1),)) if x in volumes else w for x, w in total.items()}
                for own, total in found.items()
            }
    made = (Total(w, _total_value(w, derivatives) if with_values else None, own) for own, w in totals.items())
    return replace(field, totals=tuple(made))


def _replace_amounts_first(totals: dict[str, dict[str, Terms]], volumes: Mapping[str, str], algebra: Algebra) -> None:
    """Let no total that holds an amount replace a volume, since it would not make that derivative redundant."""
    while own := next((v for v in volumes.values() if totals.get(v, {}).keys() & volumes.keys()), None):
        pivot = totals.pop(own)
        name = next(x for x in pivot if x in volumes)
        totals |= {x: clear_column(algebra, row, pivot, name) for x, row in totals.items() if name in row}
        totals[name] = pivot


def _volumes_in(total: Total, field: Field) -> set[str]:
    return field.derivatives.keys() & set(names_in(*total.weights.values()))


def _differences(derivatives: Derivatives, species: Sequence[str]) -> NamedTerms:
    """Return the species that rules give, and that could be negative where the variables are positive."""
    description, algebra = derivatives.rules.description, derivatives.algebra
    forms = {x: derivatives.current(x).signomial for x in description.assignment_rules if _is_species(derivatives, x)}
    terms = {x: f for x, f in forms.items() if not isinstance(f, Opaque) and f and min(f.values()) < 0}
    return _formulas({x: f for x, f in terms.items() if set() < algebra.variables_of(f) <= set(species)}, algebra)


def _is_species(derivatives: Derivatives, name: str) -> bool:
    quantity = derivatives.rules.description.quantities.get(name)
    return bool(quantity and quantity.compartment)


def _formulas(terms: Mapping[str, Signomial], algebra: Algebra) -> NamedTerms:
    used = names_within(names_in(*terms.values()), algebra.operands)
    return NamedTerms(
        terms,
        {z: f for z, f in algebra.sums.items() if z in used},
        {x: call for x, call in algebra.calls.items() if x in used},
        {x: symbol for x, symbol in algebra.constants.symbols.items() if x in used},
    )


def _with_species(field: Field, derivatives: Derivatives, differences: NamedTerms) -> tuple[Field, Derivatives]:
    """Keep in the laws, each as a sum that is not negative, the species of which that is proved."""
    late = derivatives.rules.description.is_late
    named = {x for x in differences.terms if not late and (first := derivatives.initial(x)) is not None and first >= 0}
    while named:
        again = derivatives.again(named=named)
        forms = {x: f for x in sorted(named) if isinstance(f := again.current(x).signomial, dict)}
        if again.variables != derivatives.variables:
            break
        if any(_fault(again, each) for _, each in again.parts_of(field.variables)):
            break
        # The others are sums and quotients of these.
        own = {x: names_in(f) for x, f in forms.items() if len(f) == 1 and min(f.values()) > 0}
        own = {x: [z for z in names if z not in again.algebra.constants.symbols] for x, names in own.items()}
        sums = {
            x: z[0] for x, z in own.items() if len(z) == 1 and z[0] in again.algebra.mixed & again.algebra.sums.keys()
        }
        laws = _laws_of(again, field.variables, sums.values())
        kept = domain.never_negative(replace(laws, symbols=again.algebra.constants.symbols), list(sums.values()))
        sums = {
            x: z for x, z in sums.items() if z in kept and not any(n != 1 for m in forms[x] for y, n in m if y == z)
        }
        if named == (proved := set(sums)):
            # The totals hold no sum, but their constants have the names that this algebra gave.
            plain = not any(names_in(*t.weights.values(), t.value or {}) for t in field.totals)
            valued = any(t.value is not None for t in field.totals)
            laws = replace(laws, totals=field.totals) if plain else _with_totals(laws, again, valued)
            return replace(laws, species=sums, radicands=laws.radicands | {*sums.values()}), again
        named = proved
    return field, derivatives


def _total_value(weights: Mapping[str, Signomial], derivatives: Derivatives) -> Terms | None:
    algebra, parts = derivatives.algebra, []
    for name, weight in weights.items():
        part: Terms = {signomials.split(m, algebra.constants.symbols)[0]: c for m, c in weight.items()}
        for x in (name, *algebra.variables_of(weight)):
            if isinstance(start := derivatives.start(x), Opaque):
                return None
            part = algebra.product(part, start)
        parts.append(part)
    return signomials.add(*parts)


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


def _with_barriers(field: Field, derivatives: Derivatives, in_class: bool) -> Field:
    """Make each sum positive at the start, and tell those that no trajectory takes through zero from the others."""
    if not derivatives.algebra.mixed:
        return field
    possible = domain.all_signs(field, {}, field.radicands)
    mixed = [z for z in field.sums if -1 in possible[z] and z not in field.radicands]
    roots = [field.sums[z] for z in field.radicands if z in field.sums]
    under_roots = [z for z in mixed if signomials.scaled(field.sums[z], -1) in roots and not field.pieces]
    below = {name for f in field.derivatives.values() for monomial in f for name, n in monomial if n < 0}
    # A sum that one piece takes the root of must stay as it is.
    turnable = set(mixed).difference(under_roots, (m.name for m in field.pieces if m.kind == "radicand"))
    signs = _initial_signs(derivatives, [z for z in mixed if z in turnable])
    # The side of the start is not known where √(x²) was taken as x, and x starts below zero.
    is_below = any(field.initial.get(x, 0) < 0 for x in names_within(field.presumed, field.operands))
    poles = [] if derivatives.rules.description.is_late or is_below else [z for z in signs if z in below]
    zeros = domain.lasting_zeros(field) if poles and in_class else ()
    barriers = tuple(z for z in poles if domain.is_barrier(field, z, zeros))
    either = tuple(z for z in mixed if z not in under_roots and (derivatives.is_symbolic or z not in barriers))
    field = flipped(field, under_roots + [z for z, sign in signs.items() if sign < 0])
    return replace(field, signed=barriers, either_sign=either, radicands=field.radicands | {*under_roots})


def _initial_signs(derivatives: Derivatives, sums: Sequence[str]) -> dict[str, int]:
    constants = derivatives.algebra.constants
    formulas = _formulas({z: signomials.named(z) for z in sums}, derivatives.algebra)
    names = derivatives.algebra.variables_in(sums)
    starts = {name: derivatives.start(name) for name in names}
    signs: dict[str, int] = {}
    for bits in PRECISIONS:
        with workprec(bits):
            point = {x: arb.nan() if isinstance(f, Opaque) else constants.enclose(f) for x, f in starts.items()}
            balls = balls_at(point, formulas)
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
        calls={name: replace(call, argument=renamed(call.argument)) for name, call in field.calls.items()},
        totals=tuple(
            Total({x: renamed(w) for x, w in t.weights.items()}, t.value and renamed(t.value), t.replaces)
            for t in field.totals
        ),
        symbols=symbols,
    )


def with_starts(field: Field, derivatives: Derivatives) -> tuple[Field, dict[str, Signomial]]:
    """Return the first values in a symbolic form's totals that are not free to be set, and the form with their symbols.

    Formulas give those values, or read them.
    """
    symbols, starts = derivatives.algebra.constants.symbols, dict[str, Signomial]()
    conserved = {x for total in field.totals for x in (*total.weights, *_volumes_in(total, field))}
    for name in sorted(x for x in conserved if not derivatives.rules.is_given(x)):
        start = derivatives.start(name)
        is_plain = not isinstance(start, Opaque) and all(isinstance(symbols[x], Parameter) for x in names_in(start))
        starts[name] = (
            start if isinstance(start, dict) and is_plain else signomials.constant(derivatives.initial(name) or 0)
        )
    used = {**{x: symbols[x] for x in names_in(*starts.values())}, **field.symbols}
    for name in sorted(x for x in conserved if x + AT_START in used):
        starts[name] = signomials.scaled(signomials.named(name + AT_START), -1 if field.initial.get(name, 0) < 0 else 1)
    return replace(field, symbols=used), starts


def is_general(total: Total, given: Field, general: Field) -> bool:
    """Tell whether a total at given values is a combination of those for all values, as far as enclosures tell."""
    with workprec(PRECISIONS[1]):
        volumes = dict.fromkeys(general.variables, arb(1))
        values = volumes | {name: symbol.enclosure() for name, symbol in given.symbols.items()}
        left = {name: signomials.enclose(weight, values) for name, weight in total.weights.items()}
        values = volumes | {name: symbol.enclosure() for name, symbol in general.symbols.items()}
        for other in general.totals:
            if other.replaces in total.weights:
                factor = left[other.replaces] / signomials.enclose(other.weights[other.replaces], values)
                for name, weight in other.weights.items():
                    left[name] = left.get(name, 0) - factor * signomials.enclose(weight, values)
        return all(ball.contains(0) for ball in left.values())
