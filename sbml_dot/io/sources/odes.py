"""Differential equations typed as text, in the many ways in which people and other programs write them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from typing import Literal, NamedTuple

from ...crn.notation import listing
from ...equations.description import Description, Quantity
from ...equations.formula.evaluation import Definition
from ...equations.formula.expression import Apply, Expression, apply, names_in, substitute, walk
from ...equations.formula.parsing import NAME, parse_formula, plain
from ...errors import InputError
from ...runtime import clock
from .spelling import WORD, respell, respelling_notes, respellings, without_concentration_brackets

Role = Literal["rate", "rule", "value", "start"]

_OF_TIME = r"\s*\(\s*t\s*\)"
_NAME = rf"(?P<name>{WORD.pattern})"
_FUNCTION = rf"{_NAME}(?:{_OF_TIME})?"
_BY_DT = r"\s*/\s*[d∂]\s?(?:t|τ|tau)"
_SIGN = r"\s*(?P<sign>:?=)(?![>=])"
# Each left side, with its role, and whether it is a derivative in a spelling that Antimony lacks.
_LEFT_SIDES: list[tuple[re.Pattern[str], Role, bool]] = [
    (re.compile(rf"[d∂]\s*{_FUNCTION}{_BY_DT}(?:{_OF_TIME})?{_SIGN}"), "rate", True),
    (re.compile(rf"[d∂]\s*\(\s*{_FUNCTION}\s*\){_BY_DT}{_SIGN}"), "rate", True),
    (re.compile(rf"\(?[d∂]{_BY_DT}\)?\s*\(\s*{_FUNCTION}\s*\){_SIGN}"), "rate", True),
    (re.compile(rf"\(?[d∂]{_BY_DT}\)?\s*{_FUNCTION}{_SIGN}"), "rate", True),
    (re.compile(rf"{_NAME}\s*'{_OF_TIME}{_SIGN}"), "rate", True),
    (re.compile(rf"{_FUNCTION}\s*'{_SIGN}"), "rate", False),
    (re.compile(rf"{_NAME}\s*\(\s*(?:t\s*=\s*)?0\s*\){_SIGN}"), "start", False),
    (re.compile(rf"{_NAME}{_OF_TIME}{_SIGN}"), "rule", False),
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
_NEXT_IN_LIST = re.compile(rf",\s*(?={WORD.pattern}\s*(?:\(\s*0\s*\)\s*|'\s*|/\s*dt\s*)?=(?!=))")
_GOES_ON = re.compile(r"(?:\\|\.\.\.)$")
_BUILT_IN = {"t": apply("time"), "time": apply("time"), "pi": apply("pi")}
_POWER_OF_TEN = re.compile(r"(?<![\w.])([0-9]+\.?[0-9]*|\.[0-9]+)([eE])([-+]?)([0-9]+)(?=(\s*[A-Za-z_(]|))")
_CHAIN_OF_POWERS = re.compile(r"(?:\^|\*\*)\s*(?:[\w.]+|\w*\([^()]*\))\s*(?:\^|\*\*)")
_LONGEST_PRODUCT = 40


class Statement(NamedTuple):
    """A left side and the text of its formula. `role` is None if the left side is none that we know.

    `is_foreign` marks a derivative in a spelling that Antimony lacks.
    """

    line: int
    text: str
    role: Role | None = None
    name: str = ""
    formula: str = ""
    is_foreign: bool = False


_Statements = dict[Role, dict[str, Statement]]


def statements_of(text: str) -> list[Statement]:
    """Return the statements of a text, whether or not it is ODE text."""
    statements = [_statement(line, piece) for line, piece in _split(text)]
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


def _split(text: str) -> Iterator[tuple[int, str]]:
    """Split at semicolons, line ends and the commas of a list, except where a formula goes on."""
    number = 0
    pieces: list[str] = []
    bare = _PROSE.sub(lambda prose: ('""' if prose[1] else " ") + "\n" * prose[0].count("\n"), plain(text))
    for line, content in enumerate(bare.split("\n"), 1):
        code = content.strip()
        if _SETTING.fullmatch(code):
            continue
        for piece in (part.strip().rstrip(",") for each in code.split(";") for part in _NEXT_IN_LIST.split(each)):
            if not piece:
                continue
            if pieces and not (piece[0] in "+-*/)" or pieces[-1][-1] in "+-*/^(=" or _GOES_ON.search(pieces[-1])):
                yield number, _join(pieces)
                pieces = []
            number = number if pieces else line
            pieces.append(piece)
    if pieces:
        yield number, _join(pieces)


def _join(pieces: list[str]) -> str:
    text = " ".join(_GOES_ON.sub("", piece) for piece in pieces)
    return text[keyword.end() :] if (keyword := _KEYWORD.match(text)) else text


def describe(text: str) -> Description:
    """Return the system of equations such as `dx/dt = 1 - k*x^2`, `k = 2` and `x(0) = 1`."""
    statements, notes = _in_ascii(statements_of(text))
    table = _by_role(statements)
    notes += _take_initial_values(table, statements)
    names = list(dict.fromkeys(name for listed in table.values() for name in listed))
    known = {*names, *(word for each in statements for word in re.findall(rf"(?<![\w.]){NAME}", each.formula))}
    defined = set(names)
    formulas = {
        role: {name: _parse(statement, table, defined, known) for name, statement in listed.items()}
        for role, listed in table.items()
    }
    built_in = {name: node for name, node in _BUILT_IN.items() if name not in defined}
    nodes = [node for listed in formulas.values() for each in listed.values() for node in walk(each)]
    bases = [node.operands[0] for node in nodes if isinstance(node, Apply) and node.operator == "power"]
    if "e" not in defined and 0 < bases.count("e") == nodes.count("e"):
        built_in["e"] = apply("exponentiale")
        notes.append("e is taken as the base of the natural logarithm.")
    used = dict.fromkeys(name for listed in formulas.values() for each in listed.values() for name in names_in(each))
    # Listed without a value, these can be given one with --set.
    unset = [name for name in used if name not in defined and name not in built_in]
    notes += _doubts(unset, defined, statements)
    idle = [*unset, *(name for name in table["value"] if name not in used and name not in table["rate"])]
    spellings = Counter(name.lower() for name in (*names, *unset))
    if twins := [name for name in idle if spellings[name.lower()] > 1]:
        notes.append(f"Case counts in ODE text, unlike in XPPAUT, so these are names of their own: {listing(twins)}.")
    coded = [each for each in table["rate"].values() if _AS_IN_CODE.fullmatch(each.text.partition("=")[0].strip())]
    if len(coded) < len(table["rate"]):
        notes += [f"Line {each.line} is taken as the derivative of {each.name}, not as a constant." for each in coded]
    if any(_CHAIN_OF_POWERS.search(statement.formula) for statement in statements):
        notes.append("a^b^c is taken as a^(b^c). XPPAUT would take it as (a^b)^c.")
    rates, rules, values = (
        {name: substitute(formula, built_in) for name, formula in formulas[role].items()}
        for role in ("rate", "rule", "value")
    )
    return Description(
        quantities={name: Quantity(name, initial=values.get(name)) for name in (*names, *unset)},
        assignment_rules={name: Definition(formula) for name, formula in rules.items()},
        rate_rules={name: Definition(formula) for name, formula in rates.items()},
        notes=tuple(notes),
    )


def _in_ascii(statements: list[Statement]) -> tuple[list[Statement], list[str]]:
    """Give each name an ASCII id. Letters run together, as in βSI, are a product if nothing else defines them."""
    defined = {statement.name for statement in statements}
    words = dict.fromkeys(word for statement in statements for word in WORD.findall(statement.formula))
    products = {
        word: " ".join(factors)
        for word in words
        if not word.isascii() and word not in defined and (factors := _factors(word, defined))
    }
    statements = [each._replace(formula=respell(each.formula, products)) for each in statements]
    ids = respellings(" ".join(f"{each.name} {each.formula}" for each in statements))
    notes = [f"{word} is taken as the product {factors}." for word, factors in products.items()]
    return [
        each._replace(name=ids.get(each.name, each.name), formula=respell(each.formula, ids)) for each in statements
    ], notes + respelling_notes(ids)


def _factors(word: str, names: Collection[str]) -> tuple[str, ...] | None:
    """Return the names of which a word is made, if there is just one way to make it."""
    if len(word) > _LONGEST_PRODUCT:
        return None
    ways: list[list[tuple[str, ...]]] = [[()]]
    for end in range(1, len(word) + 1):
        ways.append([(*way, word[i:end]) for i in range(end) if word[i:end] in names for way in ways[i]][:2])
    return ways[-1][0] if len(ways[-1]) == 1 else None


def _by_role(statements: list[Statement]) -> _Statements:
    table: _Statements = {"rate": {}, "rule": {}, "value": {}}
    for statement in statements:
        if statement.role is None:
            found = statement.text[:60]
            raise _error(statement, f"expected dx/dt = ..., x(0) = ... or k = ..., but found {found!r}", quote=False)
        if not statement.name.isascii():
            raise _error(statement, f"{statement.name} has a character that ids cannot hold")
        role: Role = "value" if statement.role == "start" else statement.role
        rivals: Collection[Role] = table if role == "rule" else ("rule", role)
        if twin := next((table[rival][statement.name] for rival in rivals if statement.name in table[rival]), None):
            raise _error(statement, f"{statement.name} is already defined on line {twin.line}")
        table[role][statement.name] = statement
    if not table["rate"]:
        raise InputError("there is no equation such as dx/dt = 1 - x", "malformed")
    return table


def _take_initial_values(table: _Statements, statements: list[Statement]) -> list[str]:
    """Take x0 for x(0), where x has no other initial value and x0 has no other use."""
    values = table["value"]
    used = {word for statement in statements for word in re.findall(NAME, statement.formula)}
    taken = []
    for name in (name for name in table["rate"] if name not in values):
        spellings = [key for key in (f"{name}0", f"{name}_0") if key in values and key not in table["rate"]]
        if len(spellings) == 1 and spellings[0] not in used:
            values[name] = values[spellings[0]]._replace(name=name, formula=spellings[0])
            taken += spellings
    return [f"Taken as initial values, since nothing else uses them: {listing(taken)}."] if taken else []


def _parse(statement: Statement, table: _Statements, defined: Collection[str], known: Collection[str]) -> Expression:
    clock.check()
    is_value = statement.role in ("value", "start")
    _refuse_unclear_numbers(statement, known)

    def of_time(match: re.Match[str]) -> str:
        return f"{match[1]} " if "t" not in defined and match[1] in defined else match[0]

    def at_start(match: re.Match[str]) -> str:
        if match[1] not in table["rate"]:
            return match[0]
        if not is_value:
            raise _error(statement, f"{match[0]} cannot stand here. Give it a name first, as in c = {match[0]}")
        return f"{match[1]} "

    text = re.sub(rf"({NAME}){_OF_TIME}", of_time, statement.formula)
    start = rf"({NAME})\s*\(\s*0\s*\)"
    if is_value and statement.name not in table["rate"]:
        words = re.findall(rf"(?<![\w.])(?:[0-9.]+(?:[eE][-+]?[0-9]+)?)?({NAME})?", re.sub(start, " ", text))
        if moving := [w for w in words if w in table["rate"] or (w in ("t", "time") and w not in defined)]:
            raise _error(
                statement,
                f"{statement.name} is set from {moving[0]}, which changes. Write {statement.name} := ... "
                "if it is to follow",
            )
    text = re.sub(start, at_start, text)
    try:
        return parse_formula(text, defined)
    except InputError as error:
        raise _error(statement, str(error), error.code) from None


def _refuse_unclear_numbers(statement: Statement, known: Collection[str]) -> None:
    """Refuse 2E-4C where E is a name. Nobody writes 1E for E, and a number that stands alone is just that."""
    for match in _POWER_OF_TEN.finditer(statement.formula):
        mantissa, letter, sign, exponent, follower = match.groups()
        name = letter if sign else letter + exponent
        is_alone = statement.role != "rate" and statement.formula.strip(" \t+-") == match[0]
        if name in known and not is_alone and (follower or mantissa != "1") and len(exponent) < 4:
            product = f"{mantissa} {name}" + (f" {sign} {exponent}" if sign else "")
            rest = re.match(rf"\s*({NAME})?", statement.formula[match.end() :])
            tail = f" {rest[1]}" if rest and rest[1] else ""
            raise _error(
                statement,
                f"{match[0]}{tail.strip()} is ambiguous, since {name} is a name here. "
                f"Write {product}{tail} or {Decimal(match[0]):f}{tail}",
                "ambiguous",
            )


def _doubts(unset: Sequence[str], defined: Collection[str], statements: Sequence[Statement]) -> Iterator[str]:
    """Yield a note on each name without a value that looks like a product or a function."""
    called = {name for each in statements for name in re.findall(rf"({NAME})\(", each.formula)}
    for name in unset:
        if factors := _factors(name, defined):
            yield f"{name} is taken as one name, which has no value. For a product, write {'*'.join(factors)}."
        elif name in called:
            yield f"{name}(...) is taken as a product, since there is no function of that name."


def _error(statement: Statement, cause: str, code: str = "malformed", quote: bool = True) -> InputError:
    shown = f"\n    {statement.text[:200]}" if quote else ""
    return InputError(f"cannot read line {statement.line} as an equation: {cause}{shown}", code)
