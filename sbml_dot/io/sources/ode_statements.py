"""The statements of ODE text, in the many ways in which people and other programs write them."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Literal, NamedTuple

from ...equations.formula.parsing import plain
from .spelling import WORD, without_concentration_brackets

Role = Literal["rate", "rule", "value", "start"]

OF_TIME = r"\s*\(\s*t\s*\)"
_NAME = rf"(?P<name>{WORD.pattern})"
_FUNCTION = rf"{_NAME}(?:{OF_TIME})?"
_BY_DT = r"\s*/\s*[d∂]\s?(?:t|τ|tau)"
_SIGN = r"\s*(?P<sign>:?=)(?![>=])"
# Each left side, with its role, and whether it is a derivative in a spelling that Antimony lacks.
_LEFT_SIDES: list[tuple[re.Pattern[str], Role, bool]] = [
    (re.compile(rf"[d∂]\s*{_FUNCTION}{_BY_DT}(?:{OF_TIME})?{_SIGN}"), "rate", True),
    (re.compile(rf"[d∂]\s*\(\s*{_FUNCTION}\s*\){_BY_DT}{_SIGN}"), "rate", True),
    (re.compile(rf"\(?[d∂]{_BY_DT}\)?\s*\(\s*{_FUNCTION}\s*\){_SIGN}"), "rate", True),
    (re.compile(rf"\(?[d∂]{_BY_DT}\)?\s*{_FUNCTION}{_SIGN}"), "rate", True),
    (re.compile(rf"{_NAME}\s*'{OF_TIME}{_SIGN}"), "rate", True),
    (re.compile(rf"{_FUNCTION}\s*'{_SIGN}"), "rate", False),
    (re.compile(rf"{_NAME}\s*\(\s*(?:t\s*=\s*)?0\s*\){_SIGN}"), "start", False),
    (re.compile(rf"{_NAME}{OF_TIME}{_SIGN}"), "rule", False),
    (re.compile(rf"{_NAME}{_SIGN}"), "value", False),
]
_AS_IN_CODE = re.compile(r"d_?(\w+?)_?dt|(\w+?)_?dot")
# Comments, and Antimony's notes and strings, which may quote equations. Between two operands, % is a remainder.
_PROSE = re.compile(
    r"""(?:\#|//|^[ \t]*%|(?<=;)[ \t]*%|[ \t]%[ \t]*[^\W\d]\w*[ \t]+\w)[^\n]*|/\*.*?\*/|(```.*?```|"[^"\n]*")""",
    re.DOTALL | re.MULTILINE,
)
# The words of XPPAUT, whose files also end in .ode.
_KEYWORD = re.compile(rf"(?:par|params?|parameters?|number|init)\s+(?={WORD.pattern}\s*=)")
_SETTING = re.compile(r"@.*|done")
_NEXT_IN_LIST = re.compile(rf",\s*(?={WORD.pattern}\s*(?:\(\s*0\s*\)\s*|'\s*|/\s*dt\s*)?=)")
_GOES_ON = re.compile(r"(?:\\|\.\.\.)$")


class Statement(NamedTuple):
    """A left side and the text of its formula. `role` is None if the left side is none that we know."""

    line: int
    text: str
    role: Role | None = None
    name: str = ""
    formula: str = ""
    is_foreign: bool = False


def statements_of(text: str) -> list[Statement]:
    """Return the statements of a text, whether or not it is ODE text."""
    statements = [_statement(line, piece) for line, piece in _pieces(text)]
    used = {name for statement in statements for name in WORD.findall(statement.formula)}
    # Beside a derivative, dxdt may be a plain name, and then some formula uses it.
    if any(statement.role == "rate" for statement in statements):
        return [part for each in statements for part in ([each] if each.name in used else _from_code(each, used))]
    return [part for statement in statements for part in _from_code(statement, None)]


def _from_code(statement: Statement, used: set[str] | None) -> list[Statement]:
    """Take `dxdt = ...` and `xdot = ...` as the derivative of x, under a name that other formulas may use."""
    match = _AS_IN_CODE.fullmatch(statement.name)
    if match is None or statement.role != "value" or not WORD.fullmatch(variable := match[1] or match[2]):
        return [statement]
    # Beside a derivative, a constant may happen to end in "dot".
    if match[2] and used is not None and variable not in used:
        return [statement]
    return [statement._replace(role="rate", name=variable), statement._replace(role="rule", is_foreign=False)]


def _statement(line: int, text: str) -> Statement:
    spelled = without_concentration_brackets(_with_primes(text))
    spelled = re.sub(r"(?<=\w)\[\s*(\d+)\s*\]", r"_\1", spelled).translate(str.maketrans("[]{}", "()()")).strip()
    for pattern, role, is_foreign in _LEFT_SIDES:
        if match := pattern.match(spelled):
            follows = role == "value" and match["sign"] == ":="
            return Statement(line, text, "rule" if follows else role, match["name"], spelled[match.end() :], is_foreign)
    return Statement(line, text, is_foreign=re.match(rf"[d∂][^=;>]*{_BY_DT}[^=]{{0,3}}=", spelled) is not None)


def _with_primes(text: str) -> str:
    """Write Newton's dot over a variable as a prime after it."""
    if text.isascii():
        return text
    dotted = re.sub(r"^(\w+)\u0307(\w*)", r"\1\2'", unicodedata.normalize("NFD", text))
    return unicodedata.normalize("NFC", dotted)


def _pieces(text: str) -> Iterator[tuple[int, str]]:
    """Split at semicolons, line ends and the commas of a list, except where a formula goes on."""
    number = 0
    pieces: list[str] = []
    bare = _PROSE.sub(lambda prose: ('""' if prose[1] else " ") + "\n" * prose[0].count("\n"), plain(text))
    for line, content in enumerate(bare.replace("\u200b", "").split("\n"), 1):
        code = content.strip()
        if _SETTING.fullmatch(code):
            continue
        for piece in (part.strip().rstrip(",") for each in code.split(";") for part in _NEXT_IN_LIST.split(each)):
            if not piece:
                continue
            if pieces and not (piece[0] in "+-*/)" or pieces[-1][-1] in "+-*/^(=" or _GOES_ON.search(pieces[-1])):
                yield number, _joined(pieces)
                pieces = []
            number = number if pieces else line
            pieces.append(piece)
    if pieces:
        yield number, _joined(pieces)


def _joined(pieces: list[str]) -> str:
    text = " ".join(_GOES_ON.sub("", piece) for piece in pieces)
    return text[keyword.end() :] if (keyword := _KEYWORD.match(text)) else text
