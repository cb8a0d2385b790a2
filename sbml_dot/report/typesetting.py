"""Formulas as MathML, which browsers and Jupyter set with no script or font from elsewhere."""

import re
from collections.abc import Iterable
from fractions import Fraction
from html import escape

from ..equations.formula.expression import Apply, Expression, apply
from ..equations.formula.infix import ATOM, PRODUCT, SUM, binding, decimal_text, infix, signed_terms

_LOOK = 'displaystyle="true" style="font-size: 1.1em; margin: .2em 0"'
_SIGNS = {"gt": "&gt;", "geq": "≥", "eq": "="}


class Typeset(str):
    """A formula's text, in place of which a template puts `markup`."""

    markup: str

    def __html__(self) -> str:
        return self.markup


def typeset(formula: Expression) -> Typeset:
    """Return a formula for a cell of a table."""
    text = Typeset(infix(formula))
    text.markup = f'<math {_LOOK} alttext="{escape(text)}">{_markup(formula)}</math>'
    return text


def _markup(formula: Expression, least: int = SUM) -> str:
    if isinstance(formula, str):
        if indexed := re.fullmatch(r"([A-Za-z])(\d+)", formula):
            return f"<msub><mi>{indexed[1]}</mi><mn>{indexed[2]}</mn></msub>"
        return f"<mi>{escape(formula)}</mi>"
    if binding(formula) < least:
        return _bracketed(_markup(formula))
    if isinstance(formula, Apply):
        return _operation(formula)
    if (decimal := decimal_text(formula)) is None and formula.denominator > 1:
        return _operation(apply("divide", *map(Fraction, formula.as_integer_ratio())))
    digits, _, power = (decimal or infix(formula)).replace("-", "−").partition("e")
    return _joined("×", [f"<mn>{digits}</mn>", *[f"<msup><mn>10</mn><mn>{power}</mn></msup>"] * bool(power)])


def _operation(formula: Apply) -> str:
    operator, operands = formula
    if operator in _SIGNS:
        return _joined(_SIGNS[operator], map(_markup, operands))
    if operator in ("plus", "minus"):
        terms = (f"<mo>{'−' if minus else '+'}</mo>{_markup(term, PRODUCT)}" for minus, term in signed_terms(formula))
        return f"<mrow>{''.join(terms).removeprefix('<mo>+</mo>')}</mrow>"
    if operator == "times":
        return _joined("·", (_markup(each, PRODUCT) for each in operands))
    if operator == "divide":
        return f"<mfrac>{''.join(map(_markup, operands))}</mfrac>"
    if operator == "power":
        base, exponent = _markup(operands[0], ATOM), _markup(operands[1])
        if indexed := re.fullmatch("<msub>(.*)</msub>", base):
            return f"<msubsup>{indexed[1]}{exponent}</msubsup>"
        return f"<msup>{base}{exponent}</msup>"
    if operator == "root" and operands[0] == 2:
        return f"<msqrt>{_markup(operands[1])}</msqrt>"
    arguments = _bracketed(_joined(",", map(_markup, operands))) if operands else ""
    return f"<mrow><mi>{escape(operator)}</mi>{arguments}</mrow>"


def _joined(sign: str, parts: Iterable[str]) -> str:
    return f"<mrow>{f'<mo>{sign}</mo>'.join(parts)}</mrow>"


def _bracketed(markup: str) -> str:
    return f"<mrow><mo>(</mo>{markup}<mo>)</mo></mrow>"
