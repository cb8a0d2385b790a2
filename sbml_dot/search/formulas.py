"""Solve (LC) on a target's reactions over the rational functions of the parameters. `crn.identities` checks the result.

The reaction vectors are numbers, so the rates are eliminated first, which leaves linear equations in d = 1/c. Every
pivot is nonzero at the model's own values, so that the formulas give the target there. What is left free is fixed so
that as few of the formulas as can be change sign.
"""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction

from flint import fmpq

from ..crn.balance import vectors_of
from ..crn.complexes import Complex
from ..crn.identities import Columns, Formulas, signs_needed
from ..crn.network import Conjugacy, Reaction
from ..crn.structure import LinkageClass, Structure
from ..exact.cone import Cone
from ..exact.elimination import ONE, ZERO, Vector, nullspace, rational, rref, solve, transpose
from ..exact.rational_functions import NoFormulaError, Ratio, add_to, by_sign, sign_of
from ..exact.symbolic_elimination import RatioEchelon

# A linear form in d, by species.
_Weighting = dict[str, Ratio]

# How many rates that can change sign are offered a free entry of d.
_MOST_ATTEMPTS = 12


def formulas_for(columns: Columns, point: Sequence[fmpq], target: Conjugacy, fixed: Collection[str]) -> Formulas:
    """Return formulas that give the `target` where the symbols have the values `point`. `fixed` entries of c stay."""
    return _FormulaFinder(columns, point, target, fixed).formulas()


class _FormulaFinder:
    def __init__(self, columns: Columns, point: Sequence[fmpq], target: Conjugacy, fixed: Collection[str]) -> None:
        self._columns, self._point, self._target, self._fixed = columns, point, target, fixed
        self._zero = next(iter(next(iter(columns.values())).values())).number(0)
        self._own = {name: self._zero.number(1 / c) for name, c in target.scale.items()}
        self._place = {name: k for k, name in enumerate(target.scale)}
        self._sources: dict[Complex, list[Reaction]] = {}
        for reaction in target.network.reactions:
            self._sources.setdefault(reaction.reactants, []).append(reaction)
        self._rows: list[_Weighting] = []
        for source in self._sources:
            column, steps = self._column(source), self._steps(source)
            species = sorted({*column, *(name for step in steps for name in step)}, key=self._place.__getitem__)
            normals = nullspace(vectors_of(species, steps), range(len(species))).values()
            self._rows += (_form(column, species, normal) for normal in normals)
        self._rows.sort(key=len)

    def formulas(self) -> Formulas:
        equations: RatioEchelon[str] = RatioEchelon()
        best = self._with_rates(equations)
        needed = len(signs_needed([*best.scale.values(), *best.rates.values()]))
        for form in self._differences(equations)[:_MOST_ATTEMPTS] if needed else ():
            with suppress(NoFormulaError):
                narrower = RatioEchelon(equations.rows)
                if needed and narrower.add(self._proportion(form), self._lead) is None:
                    trial = self._with_rates(narrower)
                    if (count := len(signs_needed([*trial.scale.values(), *trial.rates.values()]))) < needed:
                        equations, best, needed = narrower, trial, count
        return best

    def _column(self, source: Complex) -> _Weighting:
        return {name: value for name, value in self._columns.get(source, {}).items() if name in self._own}

    def _steps(self, source: Complex) -> list[dict[str, int | Fraction]]:
        return [source.towards(reaction.products) for reaction in self._sources[source]]

    def _lead(self, row: _Weighting) -> str | None:
        """Choose the entry of d that is to follow from a row: one that is not 1 anyway, and else the last."""
        usable = (name for name, value in row.items() if name not in self._fixed and value.at(self._point))
        return max(usable, key=lambda name: (self._target.scale[name] != 1, self._place[name]), default=None)

    def _inverse(self, equations: RatioEchelon[str]) -> _Weighting:
        """Return d. Only the rows that it fails are added to the `equations`, since most follow from a few."""
        d, pending = equations.solution(self._own), self._rows
        while True:
            count, met = len(equations.rows), []
            for row in pending:
                if not sum((value * d[name] for name, value in row.items()), self._zero):
                    met.append(row)
                elif equations.add(row, self._lead) is None:
                    d = equations.solution(self._own)
            if count == len(equations.rows):
                return d
            pending = met

    def _differences(self, equations: RatioEchelon[str]) -> list[_Weighting]:
        """Return the entries of d and the rates b that are differences, as forms in d."""
        forms = [{name: -v for name, v in row.items() if name != lead} for lead, row in equations.rows.items()]
        for source in self._sources:
            column, steps = self._column(source), self._steps(source)
            species = sorted({name for step in steps for name in step}, key=self._place.__getitem__)
            rows = list(transpose(vectors_of(species, steps)).values())
            forms += (_form(column, species, dual) for dual in solve(rows, [{j: ONE} for j in range(len(steps))]))
        # In the free entries of d.
        forms = [equations.add(form, lambda _: None) or {} for form in forms]
        return [form for form in forms if {sign_of(value.top) for value in form.values()} not in ({1}, {-1}, set())]

    def _proportion(self, form: _Weighting) -> _Weighting:
        """Return the equation which keeps the gains and the losses in a form in the proportion that they have."""
        parts = {name: [Ratio(part, value.bottom) for part in by_sign(value.top)] for name, value in form.items()}
        gain, loss = (sum(((p[s] * self._own[k]).at(self._point) for k, p in parts.items()), ZERO) for s in (0, 1))
        return {name: value for name, (plus, minus) in parts.items() if (value := plus * loss - minus * gain)}

    def _with_rates(self, equations: RatioEchelon[str]) -> Formulas:
        d = self._inverse(equations)
        rates = {}
        for source, reactions in self._sources.items():
            wanted = {name: value * d[name] for name, value in self._column(source).items()}
            for reaction, rate in zip(reactions, self._split(source, wanted), strict=True):
                for name, n in source.terms:
                    rate = rate / d[name] ** int(n)
                rates[reaction.id] = rate
        scale = {name: d[name] ** -1 for name in self._own}
        return Formulas(scale, {reaction.id: rates[reaction.id] for reaction in self._target.network.reactions})

    def _split(self, source: Complex, wanted: _Weighting) -> list[Ratio]:
        """Return the rates b of a source's reactions that add up to `wanted`, as far as any do."""
        changes = self._steps(source)
        species = list(dict.fromkeys(name for step in changes for name in step))
        steps = vectors_of(species, changes)
        if len(steps) == 1:
            return [wanted.get(species[0], self._zero) / steps[0][0]]
        # Term by term, so that each rate is a sum of positive terms wherever it can be.
        common = self._zero.number(1)
        for value in wanted.values():
            common *= Ratio.of((value * common).bottom)
        terms: dict[tuple[int, ...], Vector] = {}
        for k, name in enumerate(species):
            for powers, c in (wanted.get(name, self._zero) * common).top.terms():
                terms.setdefault(powers, {})[k] = c
        sums: list[dict[tuple[int, ...], fmpq]] = [{} for _ in steps]
        for powers, vector in terms.items():
            for j, share in _shares(steps, vector).items():
                sums[j][powers] = share
        rates = [Ratio(common.top.context().from_dict(each), common.top) for each in sums]
        kernel = nullspace(transpose(steps).values(), range(len(steps)))
        return self._as_found(source, rates, kernel) if kernel else rates

    def _as_found(self, source: Complex, rates: list[Ratio], kernel: Mapping[int, Vector]) -> list[Ratio]:
        """Add rates that cancel, so that each is the target's own at the model's values."""
        factor, values = source.monomial(self._target.scale), [rate.at(self._point) for rate in rates]
        found = (rational((reaction.rate or 0) / factor) for reaction in self._sources[source])
        gaps = [own - value for own, value in zip(found, values, strict=True)]
        # Only the part that cancels, since the two may also differ by the rounding of an irrational constant.
        gaps = [sum((gaps[free] * v.get(j, ZERO) for free, v in kernel.items()), ZERO) for j in range(len(rates))]
        # They keep in proportion to the rate that they take most of.
        present = [j for j, value in enumerate(values) if value > 0]
        size = rates[min(present, key=lambda j: gaps[j] / values[j])] if present else self._zero.number(1)
        size = size / size.at(self._point)
        return [rate + size * gap for rate, gap in zip(rates, gaps, strict=True)]


def _form(column: _Weighting, species: Sequence[str], weights: Vector) -> _Weighting:
    return {species[k]: column[species[k]] * weight for k, weight in weights.items() if species[k] in column}


def _shares(steps: Sequence[Vector], vector: Vector) -> Vector:
    """Return factors of the steps that add up to a vector: one or all positive, if they can be.

    For a vector outside their span, the factors meet the same entries each time, so they stay linear in it.
    """
    for j, step in enumerate(steps):
        if (alone := solve([step], [vector])) and alone[0][0] > 0:
            return {j: alone[0][0]}
    last = len(steps)
    rows = transpose([*steps, {k: -value for k, value in vector.items()}])
    if point := Cone(list(rows.values()), range(last + 1), [last]).point:
        return {j: value / point[last] for j, value in point.items() if j != last}
    met = rref(steps)
    *parts, part = ({k: value for k, value in each.items() if k in met} for each in (*steps, vector))
    return solve(parts, [part])[0]


def balancing_flows(target: Structure, rates: Mapping[str, Ratio]) -> list[Ratio] | None:
    """Return formulas that are all positive exactly where a Deficiency One target has a positive steady state.

    None if it never has. In a class that is not strongly connected, the values ψ of the monomials outside the terminal
    class must solve Aψ = -αh there, where A is the Laplacian of the rates and h the one affine relation among the
    complexes. A is invertible there, and Aψ adds up to less than 0, which gives α the sign of the sum of h.

    Reference: B. Boros, J. Math. Chem. 51 (2013), 2455-2490.
    """
    flows: list[Ratio] = []
    for linkage in target.classes:
        if len(linkage.strong_classes) > 1:
            values = _outside_terminal(target, linkage, rates) if linkage.deficiency else []
            if not (values and all(values)):
                return None
            flows += values
    return flows


def _outside_terminal(target: Structure, linkage: LinkageClass, rates: Mapping[str, Ratio]) -> list[Ratio]:
    complexes, unit = linkage.complexes, len(linkage.complexes)
    affine = [*transpose(vectors_of(target.network.species, complexes)).values(), dict.fromkeys(range(unit), ONE)]
    (relation,) = nullspace(affine, range(unit)).values()
    place, one = {y: i for i, y in enumerate(complexes)}, next(iter(rates.values())).number(1)
    outside = sorted(map(place.__getitem__, {*complexes} - {*linkage.terminal_classes[0]}))
    if not (excess := sum((relation.get(i, ZERO) for i in outside), ZERO)):
        return []
    rows = {i: {unit: one * relation[i]} if i in relation else {} for i in outside}
    for r in target.network.reactions:
        if (i := place.get(r.reactants, -1)) in rows:
            add_to(rows[i], i, -rates[r.id])
            add_to(rows.get(place[r.products], {}), i, rates[r.id])
    equations: RatioEchelon[int] = RatioEchelon()
    for row in rows.values():
        # Every leading minor of A is nonzero, so this is the diagonal.
        equations.add(row, min)
    values = equations.solution({unit: one if excess > 0 else -one})
    return [values[i] for i in outside]
