"""Differential equations typed as text."""

import re
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal

from ...crn.notation import listing
from ...equations.description import Description, Quantity
from ...equations.formula.evaluation import Definition
from ...equations.formula.expression import Apply, Expression, apply, names_in, substituted, walk
from ...equations.formula.parsing import NAME, parse_formula
from ...errors import InputError
from ...runtime import clock
from . import spelling
from .ode_statements import OF_TIME, Role, Statement, statements_of

_BUILT_IN = {"t": apply("time"), "time": apply("time"), "pi": apply("pi")}
_POWER_OF_TEN = re.compile(r"(?<![\w.])([0-9]+\.?[0-9]*|\.[0-9]+)([eE])([-+]?)([0-9]+)(?=(\s*[A-Za-z_(]|))")
_LONGEST_PRODUCT = 40

_Statements = dict[Role, dict[str, Statement]]


def is_surely_ode_text(statements: Sequence[Statement]) -> bool:
    """Tell whether there is a derivative in a spelling that Antimony lacks."""
    return any(statement.is_foreign for statement in statements)


def may_be_ode_text(statements: Sequence[Statement]) -> bool:
    """Tell whether there are equations alone, with a derivative among them. They may be Antimony too."""
    return all(each.role for each in statements) and any(each.role == "rate" for each in statements)


def describe(text: str) -> Description:
    """Return the system of equations such as `dx/dt = 1 - k*x^2`, `k = 2` and `x(0) = 1`."""
    statements, notes = _in_ascii(statements_of(text))
    table = _tabled(statements)
    notes += _take_initial_values(table, statements)
    names = list(dict.fromkeys(name for listed in table.values() for name in listed))
    known = {*names, *(word for each in statements for word in re.findall(rf"(?<![\w.]){NAME}", each.formula))}
    defined = set(names)
    formulas = {
        role: {name: _parsed(statement, table, defined, known) for name, statement in listed.items()}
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
    rates, rules, values = (
        {name: substituted(formula, built_in) for name, formula in formulas[role].items()}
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
    words = dict.fromkeys(word for statement in statements for word in spelling.WORD.findall(statement.formula))
    products = {
        word: " ".join(factors)
        for word in words
        if not word.isascii() and word not in defined and (factors := _factors(word, defined))
    }
    statements = [each._replace(formula=spelling.respelled(each.formula, products)) for each in statements]
    ids = spelling.respellings(" ".join(f"{each.name} {each.formula}" for each in statements))
    notes = [f"{word} is taken as the product {factors}." for word, factors in products.items()]
    return [
        each._replace(name=ids.get(each.name, each.name), formula=spelling.respelled(each.formula, ids))
        for each in statements
    ], notes + spelling.respelling_notes(ids)


def _factors(word: str, names: Collection[str]) -> tuple[str, ...] | None:
    """Return the names of which a word is made, if there is just one way to make it."""
    if len(word) > _LONGEST_PRODUCT:
        return None
    ways: list[list[tuple[str, ...]]] = [[()]]
    for end in range(1, len(word) + 1):
        ways.append([(*way, word[i:end]) for i in range(end) if word[i:end] in names for way in ways[i]][:2])
    return ways[-1][0] if len(ways[-1]) == 1 else None


def _tabled(statements: list[Statement]) -> _Statements:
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


def _parsed(statement: Statement, table: _Statements, defined: Collection[str], known: Collection[str]) -> Expression:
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

    text = re.sub(rf"({NAME}){OF_TIME}", of_time, statement.formula)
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
