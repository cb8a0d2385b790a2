"""The small languages of our own: numbers, complexes, ID=VALUE and infix formulas."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from numbers import Rational

from ...crn.complexes import Complex
from ...errors import InputError, OptionError
from ...runtime import limits
from . import numeric
from .expression import Apply, Expression, apply, joined, sign_of

NAME = r"[A-Za-z_][A-Za-z0-9_]*"
DECIMAL = r"(?:[0-9]{1,1000}(?:\.[0-9]{0,1000})?|\.[0-9]{1,1000})(?:[eE][-+]?[0-9]{1,3}(?![0-9]))?"
_NUMBER = re.compile(rf"([-+]?{DECIMAL})(?:\s*/\s*({DECIMAL}))?")
_TERM = re.compile(rf"(?:([0-9]{{1,6}}(?:\.[0-9]{{1,20}}|/[1-9][0-9]{{0,20}})?)\s*(?:\*\s*)?)?({NAME})")
_TOKEN = re.compile(rf"{DECIMAL}|{NAME}|\*\*|[<>=!]=|&&|\|\||\S")
COMPARISONS = {"<": "lt", "<=": "leq", ">": "gt", ">=": "geq", "==": "eq", "!=": "neq"}
# What arrives when a formula is pasted from a paper or a word processor.
_TYPOGRAPHY = str.maketrans("−–‐‑·⋅×∗∙•÷’′´\u00a0\u202f\u2009", "----******/'''   ", "\u200b\ufeff")
_SUPERSCRIPT = re.compile("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹ⁿ]+")
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹ⁿ", "-0123456789n")
# What programming languages call MathML's functions, with the operands that come before their own.
_SYNONYMS: dict[str, tuple[str, tuple[Fraction, ...]]] = {
    "sqrt": ("root", (Fraction(2),)),
    "cbrt": ("root", (Fraction(3),)),
    "log10": ("log", (Fraction(10),)),
    "log2": ("log", (Fraction(2),)),
    "pow": ("power", ()),
    "ceil": ("ceiling", ()),
    **{f"a{name}": (f"arc{name}", ()) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
}


def plain(text: str) -> str:
    """Replace typographic signs with their ASCII forms."""
    if text.isascii():
        return text
    return _SUPERSCRIPT.sub(lambda power: f"^{power[0].translate(_LOWERED)} ", text.translate(_TYPOGRAPHY))


def parse_number(value: object, what: str) -> Fraction:
    """Return a number, or its text, as the rational that was typed.

    >>> parse_number(0.1, "k"), parse_number("2/6", "k")
    (Fraction(1, 10), Fraction(1, 3))
    """
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    match = _NUMBER.fullmatch(plain(str(value)).strip())
    if match is None or (match[2] is not None and not Decimal(match[2])):
        raise OptionError(f"{what} must be a finite number such as 0.5, 1e-3 or 2/3, not {value!r}")
    return Fraction(match[1]) / Fraction(match[2] or 1)


def parse_complex(text: str) -> Complex:
    """Return the complex that `text` spells.

    >>> parse_complex("A + 2 B + A")
    Complex({'A': 2, 'B': 2})
    """
    if text.strip() in ("", "0", "∅"):
        return Complex()
    coefficients: dict[str, Fraction] = {}
    for term in text.split("+"):
        match = _TERM.fullmatch(term.strip())
        if match is None:
            raise OptionError(f'{text!r} is not a complex such as "A + 2 B" or "0": cannot read {term.strip()!r}')
        coefficients[match[2]] = coefficients.get(match[2], Fraction(0)) + Fraction(match[1] or 1)
    return Complex(coefficients)


def parse_formula(text: str, names: Collection[str] = ()) -> Expression:
    """Parse infix arithmetic. A product may go without its star, and a power may be ^ or **.

    `names` are those of the model: before a bracket, they are factors even where a function has the same name.
    """
    return Parser(_TOKEN.findall(text), names).formula()


class Parser:
    """Recursive descent over the tokens of one formula."""

    def __init__(self, tokens: list[str], names: Collection[str]) -> None:
        self._names = names
        self._tokens = ["", *reversed(tokens)]
        self._depth = 0
        self._in_piecewise = False

    def formula(self) -> Expression:
        """Take all the tokens."""
        formula = self.sum()
        self.expect("")
        return formula

    def expect(self, token: str) -> None:
        """Take this token, which is empty for the end."""
        if self._tokens[-1] != token:
            raise self._unexpected(repr(token) if token else "an operator")
        self._tokens.pop()

    def sum(self) -> Expression:
        """Take as much as makes one value."""
        terms = [self._product()]
        while sign := self._take("+", "-"):
            terms.append(self._product() if sign == "+" else apply("minus", self._product()))
        return joined("plus", terms)

    def _product(self) -> Expression:
        factors = [self._factor()]
        unclear = False
        while (sign := self._take("*", "/")) or self._at_name() or self._tokens[-1] == "(":
            if not sign and unclear:
                raise InputError(f"it is unclear whether {self._tokens[-1]!r} multiplies or divides; write * or ( )")
            factor = self._factor()
            unclear = sign == "/" and not isinstance(factor, Fraction)
            factors.append(apply("divide", Fraction(1), factor) if sign == "/" else factor)
        return joined("times", factors)

    @contextmanager
    def _nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > limits.FORMULA_DEPTH:
            raise limits.past_limit(f"a formula is nested more than {limits.FORMULA_DEPTH} deep")
        yield
        self._depth -= 1

    def _factor(self) -> Expression:
        with self._nested():
            if sign := self._take("+", "-"):
                return self._factor() if sign == "+" else apply("minus", self._factor())
            value = self._atom()
            return apply("power", value, self._factor()) if self._take("^", "**") else value

    def _atom(self) -> Expression:
        if self._take("("):
            inner = self._argument()
            self.expect(")")
            return inner
        if re.fullmatch(DECIMAL, self._tokens[-1]):
            return Fraction(self._tokens.pop())
        if not self._at_name():
            raise self._unexpected("a number, a name or '('")
        name = self._tokens.pop()
        is_function = (name in numeric.NAMES and name != "pi") or name in (*_SYNONYMS, "piecewise", "sign")
        if is_function and name not in self._names and self._take("("):
            return self._call(name)
        return name

    def _arguments(self) -> list[Expression]:
        arguments = [self._argument()]
        while self._take(","):
            arguments.append(self._argument())
        self.expect(")")
        return arguments

    def _argument(self) -> Expression:
        """Take a value or, within `piecewise`, a condition. Outside it, XPPAUT would group a condition otherwise."""
        if not self._in_piecewise:
            return self.sum()
        alternatives = [[self._comparison()]]
        while sign := self._take("&&", "||"):
            alternatives += [[]] if sign == "||" else []
            alternatives[-1].append(self._comparison())
        return joined("or", [joined("and", each) for each in alternatives])

    def _comparison(self) -> Expression:
        """Take a < b < c as a < b and b < c."""
        left, links = self.sum(), list[Expression]()
        while sign := self._take(*COMPARISONS):
            links.append(apply(COMPARISONS[sign], left, left := self.sum()))
        return joined("and", links or [left])

    def _call(self, name: str) -> Expression:
        outer, self._in_piecewise = self._in_piecewise, self._in_piecewise or name == "piecewise"
        arguments = self._arguments()
        self._in_piecewise = outer
        if name == "sign" and len(arguments) == 1:
            return sign_of(arguments[0])
        if name in _SYNONYMS:
            operator, first = _SYNONYMS[name]
            return apply(operator, *first, *arguments)
        return Apply("ln" if name == "log" and len(arguments) == 1 else name, tuple(arguments))

    def _at_name(self) -> bool:
        return re.fullmatch(NAME, self._tokens[-1]) is not None

    def _take(self, *tokens: str) -> str:
        return self._tokens.pop() if self._tokens[-1] in tokens else ""

    def _unexpected(self, wanted: str) -> InputError:
        found = repr(self._tokens[-1]) if self._tokens[-1] else "the end of the line"
        return InputError(f"expected {wanted}, but found {found}")
