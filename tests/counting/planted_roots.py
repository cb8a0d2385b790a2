"""Random systems whose positive roots are known by construction."""

from fractions import Fraction

from sbml_dot.counting.system import System
from sbml_dot.equations.signomials import add, constant, multiply, named, scaled, substitute


def term(coefficient, **exponents):
    return {tuple(sorted((name, n) for name, n in exponents.items() if n)): Fraction(coefficient)}


def system_of(*equations, **more):
    """The system whose equations are these lists of terms."""
    rows = tuple(add(*terms) for terms in equations)
    names = sorted({name for row in rows for monomial in row for name, _ in monomial} - set(more.get("symbols", ())))
    return System(tuple(names), rows, **more)


def _number(random, decades):
    return Fraction(random.randint(10, 99), 10) * Fraction(10) ** random.randint(-decades, decades)


def _polynomial(random):
    """A polynomial in x0 with simple roots, a close pair or a near miss, and its positive roots."""
    x, roots, factors = named("x0"), set(), []
    for _ in range(random.randint(0, 2)):
        roots.add(_number(random, 2))
    centre, gap = _number(random, 1) + Fraction(1, 7), Fraction(1, 10 ** random.randint(1, 12))
    if random.random() < 0.6:
        roots |= {centre, centre * (1 + gap)}
    else:
        factors.append(add(term(1, x0=2), term(-2 * centre, x0=1), term(centre**2 * (1 + gap**2))))
    factors += [add(x, constant(-root)) for root in sorted(roots)]
    product = constant(Fraction(1))
    for factor in factors:
        product = multiply(product, factor)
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
        # An even power of ten, so that square roots stay rational.
        change = term(Fraction(100) ** random.randint(-2, 2), **{name: 1, other: random.choice([0, 0, 1, -1])})
        rows = [_changed(row, name, change) for row in rows]
    return System(tuple(names), tuple(scaled(row, _number(random, 10)) for row in rows)), len(roots)


def _changed(row, name, change):
    ((monomial, factor),) = change.items()
    root = Fraction(int(factor.numerator**0.5), int(factor.denominator**0.5))
    rescaled = {m: c * root ** int(2 * dict(m).get(name, 0)) for m, c in row.items()}
    return substitute(rescaled, {name: {monomial: Fraction(1)}})
