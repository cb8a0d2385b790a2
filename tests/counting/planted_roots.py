"""Random systems whose positive roots are known by construction."""

import math
from fractions import Fraction

from sbml_dot.algebra.signomials import add, constant, multiply, named, scaled, substitute
from sbml_dot.counting.system import SignomialSystem


def term(coefficient, **exponents):
    return {tuple(sorted((name, n) for name, n in exponents.items() if n)): Fraction(coefficient)}


def _number(random, decades):
    return Fraction(random.randint(10, 99), 10) * Fraction(10) ** random.randint(-decades, decades)


def _polynomial(random):
    """A polynomial in x0 with simple roots and a close pair or a near miss, and its positive roots."""
    roots = {_number(random, 2) for _ in range(random.randint(0, 2))}
    centre, gap = _number(random, 1) + Fraction(1, 7), Fraction(1, 10 ** random.randint(1, 12))
    product = constant(1)
    if random.random() < 0.6:
        roots |= {centre, centre * (1 + gap)}
    else:
        product = add(term(1, x0=2), term(-2 * centre, x0=1), term(centre**2 * (1 + gap**2)))
    for root in sorted(roots):
        product = multiply(product, add(named("x0"), constant(-root)))
    return product, roots


def planted(random):
    """Return a system of 2 to 4 unknowns, and its number of positive roots.

    Each later unknown is a positive function of earlier ones. Then the equations are mixed, and the unknowns changed.
    """
    names = [f"x{i}" for i in range(random.randint(2, 4))]
    first, roots = _polynomial(random)
    rows = [first]
    for i in range(1, len(names)):
        powers = [{name: random.choice([-1, 0, 1, 1, 2, Fraction(1, 2)]) for name in names[:i]} for _ in range(2)]
        rows.append(add(term(-1, **{names[i]: 1}), *(term(_number(random, 1), **each) for each in powers)))
    for _ in range(len(names) + 1):
        i, j = random.sample(range(len(names)), 2)
        factor = term(random.choice([-2, -1, 1, 3]), **{random.choice(names): random.choice([0, 0, 1])})
        rows[i] = add(rows[i], multiply(factor, rows[j]))
    for name in names:
        other = random.choice([each for each in names if each != name])
        # The factor is squared, so that square roots stay rational.
        root, change = Fraction(10) ** random.randint(-2, 2), term(1, **{name: 1, other: random.choice([0, 0, 1, -1])})
        rows = [{m: c * root ** int(2 * dict(m).get(name, 0)) for m, c in row.items()} for row in rows]
        rows = [substitute(row, {name: change}) for row in rows]
    return SignomialSystem(tuple(names), tuple(scaled(row, _number(random, 10)) for row in rows)), len(roots)


def through(random, points):
    """Return a system with these points among its roots. Two coefficients of each equation are solved for."""
    names = [f"x{i}" for i in range(len(points[0]))]
    rows = []
    while len(rows) < len(names):
        monomials = list(dict.fromkeys(tuple(random.randint(0, 3) for _ in names) for _ in range(6)))
        values = [[math.prod(x**n for x, n in zip(p, m, strict=True)) for m in monomials] for p in points]
        free = [_number(random, 3) * random.choice([-1, 1]) for _ in monomials[2:]]
        if not free:
            continue
        (a, b), (c, d) = (row[:2] for row in values)
        e, f = (-sum(k * value for k, value in zip(free, row[2:], strict=True)) for row in values)
        if determinant := a * d - b * c:
            solved = [(e * d - b * f) / determinant, (a * f - e * c) / determinant]
            terms = zip([*solved, *free], monomials, strict=True)
            rows.append(add(*(term(k, **dict(zip(names, m, strict=True))) for k, m in terms if k)))
    return SignomialSystem(tuple(names), tuple(rows))


def two_points(random, size):
    """Return two different positive points, as far apart as 3 decades or as near as 1e-3."""
    first = [_number(random, 2) for _ in range(size)]
    spread = random.choice([Fraction(1, 1000), Fraction(1, 10), 10, 1000])
    return first, [x * (1 + spread * Fraction(random.randint(1, 9), 9)) ** random.choice([-1, 1]) for x in first]
