"""Carry numbers exactly through Antimony and libsbml, which hold doubles and write only 15 digits."""

import re
from decimal import Decimal
from fractions import Fraction

from ...runtime import limits
from .library import invalid
from .mathml import decimal_of

# Many digits, or an exponent that may leave the range of a double. The first character makes the search fast.
_LONG = re.compile(
    r"[0-9.](?<![\w.].)(?=[0-9.]{15}|[0-9.]*[eE][-+]?[0-9]{3})[0-9]*(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?(?![\w.])"
)
_IN_A_NAME = re.compile(r"""\s(?:name|id|metaid)\s*=\s*(?:"[^"]*|'[^']*)$""")
_PREFIX = "0.731942"
_STAND_IN = re.compile(re.escape(_PREFIX) + r"[0-9]{7}1(?![0-9])")
_DOUBLE_DIGITS = 17

_REAL = r"\s*[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|(?i:inf|infinity|nan))\s*"
_WHOLE = r"\s*[-+]?[0-9]{1,9}(?:\.0*)?\s*"
_SEP = r"<sep\s*/>"
_TYPE = r"""[^<>]*\stype\s*=\s*["']"""
# Every <cn> but those that libsbml reads rightly.
_IRREGULAR = re.compile(
    rf"""<cn(?=[\s>])(?!(?![^<>]*\sbase\s*=\s*["'](?!10["']))"""
    rf"""(?:{_TYPE}integer[^<>]*>{_WHOLE}|{_TYPE}rational[^<>]*>{_WHOLE}{_SEP}{_WHOLE}"""
    rf"""|{_TYPE}e-notation[^<>]*>{_REAL}(?:{_SEP}{_WHOLE})?|(?!{_TYPE}(?:integer|rational))[^<>]*>{_REAL})</cn)"""
    rf"""([^<>]*)>([^<]*)(?:{_SEP}([^<]*))?</cn\s*>|<!--.*?-->""",
    re.DOTALL,
)


class LongNumbers:
    """Swaps each long number for a short stand-in, and back."""

    def __init__(self) -> None:
        self._stand_ins: dict[str, str] = {}
        self._typed: dict[float, str] = {}

    def hide(self, text: str) -> str:
        """Return `text` with stand-ins. A number that looks like one gets one too."""
        return _LONG.sub(self._stand_in, text)

    def restore(self, text: str) -> str:
        """Return `text` with the numbers as they were typed."""
        return _STAND_IN.sub(lambda match: self._typed.get(float(match[0]), match[0]), text) if self._typed else text

    def exact(self, value: float) -> Fraction | None:
        """Return the number that was typed where libsbml has read `value`; None if it is not finite."""
        typed = self._typed.get(abs(value)) if self._typed else None
        if typed is None:
            return decimal_of(value)
        number, double = Decimal(typed), float(typed)
        digits = _significant_digits(typed)
        if number and max(digits, abs(number.adjusted())) > limits.NUMBER_DIGITS:
            raise limits.past_limit(f"the number {typed[:30]} takes more than {limits.NUMBER_DIGITS} digits")
        # Programs print 0.1 as 0.10000000000000001.
        if not number or (digits <= _DOUBLE_DIGITS and Decimal(f"{double:.{digits}g}") == number):
            number = min(number, Decimal(repr(double)), key=lambda each: _significant_digits(str(each)))
        return Fraction(number) * (1 if value > 0 else -1) if number else Fraction(0)

    def _stand_in(self, match: re.Match[str]) -> str:
        typed = match[0]
        if typed.count(".") > 1 or not _significant_digits(typed):
            return typed
        is_short = _significant_digits(typed) <= 15 and 1e-300 < float(typed) < 1e300 and not typed.startswith(_PREFIX)
        if is_short or _IN_A_NAME.search(match.string, max(0, match.start() - 200), match.start()):
            return typed
        stand_in = self._stand_ins.setdefault(typed, f"{_PREFIX}{len(self._stand_ins):07d}1")
        self._typed[float(stand_in)] = typed
        return stand_in


def _significant_digits(number: str) -> int:
    return len(re.split("[eE]", number)[0].replace(".", "").strip("0"))


def with_regular_constants(sbml: str) -> str:
    """Respell each <cn> that libsbml would cut short, as it does 1.5 typed as an integer, or else refuse it."""

    def respell(match: re.Match[str]) -> str:
        attributes, first, second = match.groups()
        if attributes is None:
            return match[0]
        parts = [first] if second is None else [first, second]
        is_ratio = second is not None and "rational" in attributes
        if (
            "base" in attributes
            or (second is not None and not is_ratio)
            or not all(re.fullmatch(_REAL, p) for p in parts)
        ):
            line = sbml.count("\n", 0, match.start()) + 1
            raise invalid(f"line {line}: {' '.join(match[0].split())[:80]} is not a decimal number")
        numbers = "".join(f"<cn>{part}</cn>" for part in parts)
        return f"<apply><divide/>{numbers}</apply>" if is_ratio else numbers

    return _IRREGULAR.sub(respell, sbml)
