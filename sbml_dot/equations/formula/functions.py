"""MathML's functions of the variables, as signomials in calls.

A switch is a call that is 1 where its argument is positive, and else 0. A condition is a switch or a number, and a law
with pieces is the sum of each piece times its switch. The argument of a switch is plus or minus one name, its guard,
or else it holds only other switches.
"""

from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import Literal

from ...algebra.signomials import Terms, add, constant, merged, named, names_in, scaled, subtract
from ..vector_field import Mark
from .algebra import Algebra, Product, Value, number_of
from .expression import ONE, ZERO, Expression, apply
from .parsing import parse_formula
from .polynomials import lowest_terms, with_squares
from .refusals import Opaque

_CONJUGATE_TERMS = 12
_QUOTIENT = apply(
    "piecewise",
    parse_formula("floor(x/y)"),
    apply("geq", apply("divide", "x", "y"), ZERO),
    parse_formula("-floor(-x/y)"),
)
_AT_ZERO = apply("piecewise", ZERO, apply("gt", "y", ZERO), Fraction(1), apply("eq", "y", ZERO))
# The other functions, by those that `call_of` takes. The operands are x and y.
DEFINED: dict[str, Expression] = {
    name: parse_formula(text)
    for name, text in {
        "log": "ln(y)/ln(x)",
        "sinh": "(exp(x) - exp(-x))/2",
        "cosh": "(exp(x) + exp(-x))/2",
        # So that 1 + tanh is one positive term.
        "tanh": "2/(1 + exp(-2*x)) - 1",
        "sech": "1/cosh(x)",
        "csch": "1/sinh(x)",
        "coth": "cosh(x)/sinh(x)",
        "tan": "sin(x)/cos(x)",
        "sec": "1/cos(x)",
        "csc": "1/sin(x)",
        "cot": "cos(x)/sin(x)",
        "arcsin": "2*arctan(x/(1 + sqrt(1 - x^2)))",
        "arcsinh": "ln(x + sqrt(x^2 + 1))",
        "arccosh": "ln(x + sqrt(x^2 - 1))",
        "arctanh": "ln((1 + x)/(1 - x))/2",
        "ceiling": "-floor(-x)",
    }.items()
} | {
    "arccos": apply("minus", apply("divide", apply("pi"), Fraction(2)), apply("arcsin", "x")),
    "quotient": _QUOTIENT,
    "rem": apply("minus", "x", apply("times", "y", _QUOTIENT)),
    "power": apply(
        "piecewise", parse_formula("exp(y*ln(x))"), apply("gt", "x", ZERO), _AT_ZERO, apply("eq", "x", ZERO)
    ),
}


def call_of(name: str, operands: Sequence[Terms], algebra: Algebra) -> Value | None:
    """Return a function of operands that hold a variable, or None if it is not one of those known here."""
    x = operands[0]
    match name:
        case "exp":
            return algebra.call("exp", x) if x[max(x)] > 0 else algebra.invert(algebra.call("exp", scaled(x, -1)))
        case "sin" | "cos" | "arctan":
            return subtract(algebra.call("atan" if name == "arctan" else name, x), constant(2))
        case "floor":
            saw = algebra.call("saw", x)
            algebra.marks.append(Mark("floor", names_in(saw)[0]))
            return algebra.add([x, constant(-1), saw])
        case "abs":
            return absolute(x, algebra)
        case "max" | "min":
            return reduce(lambda a, b: _extreme(a, b, 1 if name == "max" else -1, algebra), operands)
        case "xor":
            truths = [truth(each, algebra) for each in operands]
            return reduce(lambda a, b: _relation("neq", subtract(a, b), algebra), truths)
        case "not":
            return negation(truth(x, algebra), algebra)
        case "eq" | "neq" | "lt" | "leq" | "gt" | "geq":
            tests = (_relation(name, subtract(a, b), algebra) for a, b in pairwise(operands))
            return reduce(lambda a, b: conjunction(a, b, algebra), tests)
    return None


def logarithm(value: Terms | Product, algebra: Algebra) -> Value:
    """Return ln q as (q − 1)·logrel(q)."""
    q = algebra.radicand(value)
    algebra.marks += [Mark("divisor", name) for name in names_in(q) if name not in algebra.constants.symbols]
    excess = subtract(q, constant(1))
    if names_in(q)[0] in algebra.sums and len(unfolded := algebra.unfolded(excess)) == 1:
        # So that ln(1 + x)/x cancels.
        excess = unfolded
    return algebra.multiply(algebra.call("logrel", q), excess)


def real_power(base: Value, exponent: Fraction, algebra: Algebra) -> Value:
    """Return a rational power. A root of even powers is a power of their absolute values."""
    if exponent.denominator == 1 or isinstance(base, Opaque) or not base:
        return algebra.power(base, exponent)
    if isinstance(base, dict) and min(base.values()) < 0 and not algebra.constants.holds(base):
        base = with_squares(base, algebra)
    assert not isinstance(base, Opaque)
    lead, unsigned = algebra.split_unsigned(base)
    if not unsigned or any(n % 2 for _, n in unsigned) or not algebra.is_positive(lead):
        return algebra.power(base, exponent)
    sizes = (algebra.power(absolute(f, algebra), n * exponent) for f, n in unsigned)
    return reduce(algebra.multiply, sizes, algebra.power(lead, exponent))


def simplest_quotient(f: Terms, below: Collection[str], algebra: Algebra) -> Terms:
    """Return f in lowest terms, also where that takes a conjugate, as the quadratic formula does.

    (P + Q√w)/z is (P² − Q²w)/z over P − Q√w, in which z may cancel. Where the conjugate is zero, f stays as it is.
    """
    f = lowest_terms(f, algebra)
    for z in sorted({x for m in f for x, n in m if n == -1 and x in below}):
        over = {m: c for m, c in f.items() if (z, -1) in m}
        common = tuple((x, n) for x in names_in(over) if (n := min(dict(m).get(x, 0) for m in over)))
        top = {merged(m, common, -1): c for m, c in over.items()}
        roots = {x for m in top for x, n in m if n.denominator == 2} - algebra.constants.symbols.keys()
        if len(roots) != 1 or len(top) > _CONJUGATE_TERMS or algebra.has_switch(over):
            continue
        conjugate = {m: -c if any(x in roots and n.denominator == 2 for x, n in m) else c for m, c in top.items()}
        norm = algebra.product(algebra.unfolded(algebra.product(top, conjugate)), named(z, -1))
        norm = lowest_terms(norm, algebra)
        if not norm or any((z, -1) in m for m in norm):
            continue
        guard = _guard(conjugate, "kink", algebra)
        usable = _switch(add(*(_switch(scaled(guard, side), algebra) for side in (1, -1))), algebra)
        inverse = algebra.invert(guard)
        assert isinstance(inverse, dict)
        factors = [norm, inverse, {merged(common, ((z, 1),)): ONE}, usable]
        return add(
            subtract(f, over), reduce(algebra.product, factors), algebra.product(over, negation(usable, algebra))
        )
    return f


def absolute(f: Terms, algebra: Algebra) -> Terms:
    """Return |f|."""
    return subtract(_extreme(f, {}, 1, algebra), _extreme(f, {}, -1, algebra))


def truth(f: Terms, algebra: Algebra) -> Terms:
    """Return the condition that f is not zero."""
    return f if f in algebra.switches.values() else _relation("neq", f, algebra)


def negation(condition: Terms, algebra: Algebra) -> Terms:
    """Return the condition that another does not hold."""
    return _switch(subtract(constant(1), condition), algebra)


def conjunction(one: Terms, other: Terms, algebra: Algebra) -> Terms:
    """Return the condition that both hold."""
    return _switch(algebra.product(one, other), algebra)


def restrict_marks(start: int, condition: Terms, algebra: Algebra) -> None:
    """Make the marks from `start` on hold only under a condition."""
    if number_of(condition) is None:
        marks = dict.fromkeys(algebra.marks[start:])
        before = {m.when: algebra.switches.get(m.when) for m in marks}
        whens = {x: names_in(conjunction(on or constant(1), condition, algebra))[0] for x, on in before.items()}
        algebra.marks[start:] = [Mark(kind, name, whens[when]) for kind, name, when in marks]


def _relation(name: str, difference: Terms, algebra: Algebra) -> Terms:
    """Return the condition that a difference compares with zero as named."""
    guard = _guard(difference, "guard", algebra)
    if name in ("eq", "neq"):
        holds = _switch(algebra.expanded_sum([_switch(scaled(guard, side), algebra) for side in (1, -1)]), algebra)
    else:
        holds = _switch(guard if name in ("gt", "leq") else scaled(guard, -1), algebra)
    return holds if name in ("gt", "lt", "neq") else negation(holds, algebra)


def _extreme(a: Terms, b: Terms, side: int, algebra: Algebra) -> Terms:
    """Return the greater of two, or with `side` −1 the less."""
    # In one order, so that min(x, y) cancels min(y, x). A zero comes last.
    b, a = sorted((a, b), key=lambda f: sorted(f.items()))
    guard = _guard(subtract(a, b), "kink", algebra)
    first = _switch(scaled(guard, side), algebra)
    # By name, the piece shows its sign.
    pieces = [(a, first), (b, negation(first, algebra))] if b else [(guard, first)]
    return algebra.expanded_sum([algebra.product(piece, switch) for piece, switch in pieces])


def _guard(f: Terms, kind: Literal["guard", "kink"], algebra: Algebra) -> Terms:
    """Return f as a constant times one name, unless it is a constant or holds only switches."""
    if algebra.switches.keys() >= set(names_in(f)) or algebra.constants.holds(f):
        return f
    term = algebra.as_name(f)
    algebra.marks += [Mark(kind, name) for name in names_in(term) if name not in algebra.constants.symbols]
    return term


def _switch(f: Terms, algebra: Algebra) -> Terms:
    """Return the condition that f > 0, for what `_guard` gives."""
    if algebra.constants.holds(f):
        if len(f) > 1:
            algebra.constants.fix(f, "condition")
        return constant(algebra.constants.sign(f) > 0)
    if len(f) == 1:
        ((monomial, c),) = f.items()
        f = {tuple((x, 1) for x, _ in monomial if x not in algebra.constants.symbols): c / abs(c)}
    return f if f in algebra.switches.values() else algebra.call("step", f)
