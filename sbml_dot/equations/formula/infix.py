"""Formulas as text, in the infix syntax that SBML and Antimony share."""

from decimal import Context, Decimal
from fractions import Fraction

from ...crn.notation import exact_text
from .expression import Apply, Expression, apply

COMPARISONS = {"gt": ">", "geq": ">=", "eq": "=="}
SUM, PRODUCT, POWER, ATOM = range(4)
_BINDING = {"plus": SUM, "minus": SUM, "times": PRODUCT, "divide": PRODUCT, "power": POWER}
# What libsbml, Antimony and COPASI keep of a number.
_DIGITS = 15


def decimal_text(number: Fraction) -> str | None:
    """Return a number as a decimal, if a model file keeps that exactly."""
    decimal = Context(prec=_DIGITS).divide(Decimal(number.numerator), Decimal(number.denominator)).normalize()
    if decimal != number:
        return None
    return f"{decimal:f}" if -5 < decimal.adjusted() < 7 else f"{decimal:e}".replace("+", "")


def in_short_numbers(formula: Expression) -> Expression:
    """Return a formula with each number that a model file would round made up of numbers that it would not."""
    if isinstance(formula, Apply):
        return Apply(formula.operator, tuple(map(in_short_numbers, formula.operands)))
    if isinstance(formula, str) or decimal_text(formula):
        return formula
    if formula.denominator > 1:
        return in_short_numbers(apply("divide", *map(Fraction, formula.as_integer_ratio())))
    high, low = map(Fraction, divmod(formula.numerator, 10**_DIGITS))
    return apply("plus", apply("times", in_short_numbers(high), Fraction(10**_DIGITS)), low)


def binding(formula: Expression) -> int:
    """Return how tightly a formula holds together. An operand that binds less than its place asks needs brackets."""
    if isinstance(formula, Fraction):
        return SUM if formula < 0 else ATOM if decimal_text(formula) else PRODUCT
    return ATOM if isinstance(formula, str) else _BINDING.get(formula.operator, ATOM)


def signed_terms(formula: Apply) -> list[tuple[bool, Expression]]:
    """Return the terms of a sum or a difference, each with whether it is subtracted."""
    if formula.operator == "minus":
        return [*((False, term) for term in formula.operands[:-1]), (True, formula.operands[-1])]
    return [
        (True, term.operands[0]) if isinstance(term, Apply) and term == ("minus", term.operands[:1]) else (False, term)
        for term in formula.operands
    ]


def infix(formula: Expression, least: int = SUM) -> str:
    """Return a formula exactly. It has no calls of a model's own functions.

    >>> infix(apply("gt", apply("divide", "a", apply("times", Fraction(2), "b")), apply("minus", "c", Fraction(1, 3))))
    'a/(2*b) > c - 1/3'
    """
    if isinstance(formula, str):
        return formula
    if binding(formula) < least:
        return f"({infix(formula)})"
    if isinstance(formula, Fraction):
        return decimal_text(formula) or exact_text(formula)
    operator, operands = formula
    if operator in COMPARISONS and len(operands) == 2 and least == SUM:
        return f" {COMPARISONS[operator]} ".join(map(infix, operands))
    if operator in ("plus", "minus"):
        terms = [(" - " if minus else " + ") + infix(term, PRODUCT) for minus, term in signed_terms(formula)]
        text = "".join(terms)
        return "-" * text.startswith(" -") + text[3:] or "0"
    if operator == "times":
        return "*".join(infix(each, PRODUCT) for each in operands) or "1"
    if operator == "divide":
        return f"{infix(operands[0], PRODUCT)}/{infix(operands[1], POWER)}"
    if operator == "power":
        return "^".join(infix(each, ATOM) for each in operands)
    return f"{operator}({', '.join(map(infix, operands))})" if operands else operator
