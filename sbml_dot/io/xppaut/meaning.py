"""What the statements of an XPPAUT file mean."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from ...crn.notation import listing, number_text
from ...equations.description import Description, Event, Obstacle, Quantity, algebraic_obstacle
from ...equations.formula.evaluation import Definition
from ...equations.formula.expression import ZERO, Apply, Expression, apply, names_in, substitute, walk
from ...equations.formula.parsing import DECIMAL, NAME
from ...equations.vector_field import closure, users_of
from ...errors import InputError
from ..sources.bundle import Bundle
from ..sources.spelling import ascii_id, respelling_notes
from .formulas import RESERVED, Namespace, UserFunction, parse, unread
from .statements import Declaration, Line, declarations_of

_NUMBER = re.compile(rf"[-+]?{DECIMAL}")
_GLOBAL = re.compile(r"([-+]?[01])\s+(?:\{([^{}]*)\}|([^{}]*))\s*\{([^{}]*)\}\s*(?:#.*)?")
# These steer XPPAUT's output, and change nothing in the model.
_SIGNALS = ("out_put", "arret", "no_interp")
# The first letters of its methods for differential equations. With any other, it iterates a map.
_METHODS = tuple("emragvbqsc582y")
_UNREAD = {
    "wiener": ("noise", "the noise"),
    "markov": ("noise", "the random Markov variable"),
    "table": ("table", "the table"),
    "special": ("table", "the weighted sum"),
    "volterra": ("integral", "the integral equation for"),
}


class Reading(NamedTuple):
    """A model, and those of its notes that say where XPPAUT's meaning is not the usual one."""

    description: Description
    surprises: tuple[str, ...]


def read_xppaut(text: str, bundle: Bundle) -> Reading:
    """Return the model of an XPPAUT file. If it is no system of differential equations, an obstacle says so."""
    file = _File(text, bundle)
    description = file.describe()
    return Reading(description, tuple(file.surprises) if description.rate_rules else ())


class _File:
    """The names of a file, in lower case, with what declares them."""

    def __init__(self, text: str, bundle: Bundle) -> None:
        self.surprises: list[str] = []
        self._notes: list[str] = []
        self._has_name_of_map = bundle.name.endswith((".dif", ".dis"))
        self._statements = declarations_of(text, bundle, self.surprises)
        self._declared: dict[str, Declaration] = {}
        for statement in self._statements:
            for each in self._names_of(statement):
                self._declare(each)
        # XPPAUT knows no comments after a list, so it takes the values in them too.
        code = " ".join(s.body.partition("#")[0] for s in self._statements if s.kind not in ("par", "@")).lower()
        used = set(re.findall(NAME, code)) - RESERVED
        for statement in self._of("par"):
            for name, value in re.findall(rf"({NAME})=({_NUMBER.pattern})", _split_comment(statement.body)[1]):
                if name.lower() in used:
                    self._declared.setdefault(name.lower(), statement._replace(name=name, body=value))
        self._odd = {key for key in self._declared if not re.fullmatch(NAME, key)}
        self._ids: dict[str, str] = {}
        for key, each in self._declared.items():
            self._ids[key] = self._free_id(each.name) if key in self._odd else each.name
        self._notes += respelling_notes({self._declared[key].name: self._ids[key] for key in sorted(self._odd)})
        meanings: dict[str, Expression] = {
            key: unread(_UNREAD[s.kind][0], f"{_UNREAD[s.kind][1]} {s.name}") if s.kind in _UNREAD else self._ids[key]
            for key, s in self._declared.items()
            if s.kind != "function"
        }
        for line, text in self._option("t0"):
            if first := self._value(line, "t0", text):
                meanings["t"] = apply("plus", apply("time"), first)
                self._notes.append(f"Times are counted from t0 = {number_text(first)}, which {line.place} sets.")
        functions = {
            s.name.lower(): UserFunction(s.arguments, self._parse(s.line, s.body)) for s in self._of("function")
        }
        rows = [[*self._named("rate"), *self._named("fixed")], [*self._named("par", "derived")]]
        self._scope = Namespace(meanings, functions, rows)
        self._lines: dict[str, Line] = {}

    def describe(self) -> Description:
        values: dict[str, Expression] = {
            name: self._value(s.line, s.name, s.body) for name, s in self._named("par").items()
        }
        if obstacle := next(self._other_kinds(), None):
            return self._unsupported(values, [obstacle])
        rates, fixed, derived, guesses = (
            {name: self._formula(s.line, s.body or "0") for name, s in self._named(kind).items()}
            for kind in ("rate", "fixed", "derived", "solve")
        )
        if not rates:
            raise InputError("this XPPAUT file has no equation such as x'=1-x before `done`", "malformed")
        algebraic = {f"on {s.line.place}": self._formula(s.line, s.body) for s in self._of("algebraic")}
        events = tuple(self._event(s, number, rates) for number, s in enumerate(self._of("global"), 1))
        starts = self._starts(rates)
        switched = {name for event in events for name, _ in event.assignments}
        defined = {**fixed, **derived}
        needed = [*rates.values(), *algebraic.values(), *starts.values(), *guesses.values()]
        needed += [formula for event in events for formula in (event.trigger, *dict(event.assignments).values())]
        reached = closure(names_in(apply("plus", *needed)), lambda name: names_in(defined.get(name, ZERO)))
        if obstacles := list(self._unread([*needed, *(defined[name] for name in defined if name in reached)])):
            return self._unsupported(values, obstacles)
        self._check_order(fixed, derived, reached)
        defined |= self._outputs()
        # A simulator refuses a delay even in what is only shown.
        lost = _users(defined, _with("unread", defined) | (_with("delay", defined) - reached))
        # A derived parameter follows other parameters, but not the state.
        following = {name: formula for name, formula in defined.items() if name not in derived}
        moving = _users(following, {*rates, *guesses, *_with("time", following), *_users(derived, switched - {*rates})})
        kept = {name: formula for name, formula in defined.items() if name not in lost}
        rules = {name: Definition(formula) for name, formula in kept.items() if name in moving}
        values |= {name: formula for name, formula in kept.items() if name not in moving}
        changing = {*rates, *guesses, *rules, *switched}
        typed = {self._ids[key]: self._declared[key].name for key in self._odd}
        initial = {**starts, **guesses, **values}
        return Description(
            quantities={
                name: Quantity(name, typed.get(name, ""), initial=initial.get(name), constant=name not in changing)
                for name in (*rates, *guesses, *values, *rules)
            },
            assignment_rules=rules,
            rate_rules={name: Definition(formula) for name, formula in rates.items()},
            obstacles=(*map(algebraic_obstacle, algebraic), *(event.obstacle for event in events)),
            notes=tuple(dict.fromkeys((*self.surprises, *self._notes))),
            events=events,
            algebraic_rules=algebraic,
            ignores_case=True,
        )

    def _of(self, *kinds: str) -> list[Declaration]:
        return [statement for statement in self._statements if statement.kind in kinds]

    def _option(self, key: str) -> list[tuple[Line, str]]:
        """Return the last value that an `@` line gives an option, if any does."""
        pattern = rf"(?i)\b{key}\w*\s*=\s*([^\s,]+)"
        return [(each.line, value) for each in self._of("@") for value in re.findall(pattern, each.body)][-1:]

    def _named(self, *kinds: str) -> dict[str, Declaration]:
        return {self._ids[key]: each for key, each in self._declared.items() if each.kind in kinds}

    def _names_of(self, statement: Declaration) -> list[Declaration]:
        """Return a declaration for each name that a statement brings in."""
        if statement.kind in ("par", "wiener"):
            return _items(statement)
        if statement.kind in ("solve", *_UNREAD):
            name, body = (*re.split(r"\s*=\s*|\s+", statement.body.strip(), maxsplit=1), "")[:2]
            return [statement._replace(name=name, body=body)]
        if (
            statement.kind == "function"
            and statement.arguments == ("t",)
            and re.search(r"(?i)int[\[{]", statement.body)
        ):
            return [statement._replace(kind="volterra")]
        return [statement] if statement.kind in ("rate", "map", "fixed", "derived", "function") else []

    def _declare(self, new: Declaration) -> None:
        key = new.name.lower()
        # Prose that starts with a w declares its words as noise.
        if new.kind == "wiener" and (key in self._declared or key in RESERVED):
            return
        if key in RESERVED:
            raise new.line.error(f"{new.name} is a word of XPPAUT's own")
        if (old := self._declared.get(key)) and old.kind != "wiener":
            case = "" if old.name == new.name else f", as {old.name}, and case does not count"
            raise new.line.error(f"{new.name} is already defined on {old.line.place}{case}")
        if not key or _NUMBER.fullmatch(key) or (key[0] in "+-*/^)" and new.kind != "wiener"):
            raise new.line.error(f"expected a name, but found {new.name!r}")
        self._declared[key] = new

    def _free_id(self, name: str) -> str:
        free = re.sub(r"^(?=\d)|\W", "_", ascii_id(name), flags=re.ASCII)
        taken = {each.lower() for each in self._ids.values()}
        while free.lower() in self._declared or free.lower() in taken:
            free += "_"
        return free

    def _parse(self, line: Line, text: str) -> Expression:
        with line.blamed():
            return parse(text, self._odd, lambda clause: self.surprises.append(f"On {line.place}, XPPAUT {clause}."))

    def _formula(self, line: Line, text: str) -> Expression:
        parsed = self._parse(line, text)
        with line.blamed():
            formula = self._scope.resolve(parsed)
        for node in walk(formula):
            if isinstance(node, Apply) and node.operator == "unread":
                self._lines.setdefault(repr(node), line)
        return formula

    def _value(self, line: Line, name: str, text: str) -> Fraction:
        """Return the number that a text starts with, which is all that XPPAUT takes from it."""
        text = text.strip().rstrip(";")
        number = _NUMBER.match(text)
        value = Fraction(number[0]) if number else ZERO
        if text and not _NUMBER.fullmatch(text):
            self.surprises.append(
                f"On {line.place}, XPPAUT takes {name}={text[:60]} as {number_text(value)}, "
                "since it computes no formula there."
            )
        return value

    def _starts(self, rates: dict[str, Expression]) -> dict[str, Expression]:
        starts: dict[str, Expression] = {}
        for statement in self._of("init", "start", "computed start"):
            for each in _items(statement) if statement.kind == "init" else [statement]:
                name, text = self._ids.get(each.name.lower().removesuffix("(0)"), ""), each.body.partition("#")[0]
                if name not in rates:
                    raise each.line.error(f"{each.name} has an initial value, but no differential equation")
                computed = each.kind == "computed start"
                starts[name] = self._formula(each.line, text) if computed else self._value(each.line, name, text)
                if each.kind == "start" and starts[name] and re.match(r"\s+-|\s*\+|\s*[\d.][^#]*#", each.body):
                    self.surprises.append(
                        f"{name} starts as {each.line.place} says, though XPPAUT would start it at 0."
                    )
        if unset := [name for name in rates if name not in starts]:
            self._notes.append(f"With no initial value, these start at 0, as in XPPAUT: {listing(unset)}.")
        return dict.fromkeys(unset, ZERO) | starts

    def _event(self, statement: Declaration, number: int, rates: dict[str, Expression]) -> Event:
        line, match = statement.line, _GLOBAL.fullmatch(statement.body)
        if match is None:
            raise line.error("expected global 1, -1 or 0, then a condition, then {name=formula;...}")
        changes: dict[str, Expression] = {}
        for name, _, text in (part.partition("=") for part in match[4].split(";") if part.strip()):
            if (key := name.strip().lower()) in _SIGNALS:
                continue
            if key not in self._declared or self._declared[key].kind not in ("rate", "par"):
                raise line.error(f"{name.strip()} is neither a variable nor a parameter")
            # A variable has its new value at once, and a parameter only after the last assignment.
            formula = substitute(self._formula(line, text), {x: new for x, new in changes.items() if x in rates})
            with line.blamed():
                changes[self._ids[key]] = self._scope.within_limits(formula)
        relation = {1: "geq", -1: "leq", 0: "eq"}[int(match[1])]
        condition = self._formula(line, match[2] or match[3] or "")
        if isinstance(condition, Apply) and condition.operator in ("piecewise", "min", "max"):
            # XPPAUT then fires at every step or never, and SBML once.
            what = unread("function", "a `global` whose condition can rest at 0, where x-1 would pass through it")
            self._lines.setdefault(repr(condition := what), line)
        trigger = apply(relation, condition, ZERO)
        # Those that fire together do so in the order of their lines.
        order = Fraction(-number)
        return Event(
            f"global_{number}", trigger, (*changes.items(),), None, order, relation != "eq", values_from_trigger=False
        )

    def _outputs(self) -> dict[str, Expression]:
        """Return the `aux` columns. Formulas cannot use them, so they may repeat other names."""
        outputs: dict[str, Expression] = {}
        for statement in self._of("aux"):
            name, _, text = (part.strip() for part in statement.body.partition("="))
            if text and name and name.lower() not in self._declared and name.lower() not in self._ids:
                self._ids[name.lower()] = self._free_id(name)
                outputs[self._ids[name.lower()]] = self._formula(statement.line, text)
        return outputs

    def _check_order(self, fixed: dict[str, Expression], derived: dict[str, Expression], used: set[str]) -> None:
        later = set(fixed)
        for name, statement in self._named("fixed").items():
            if name in used and (early := sorted(later.intersection(names_in(fixed[name])))):
                if name in early:
                    raise statement.line.error(f"{name} is defined by itself, so it depends on XPPAUT's steps")
                self._notes.append(
                    f"On {statement.line.place}, {name} uses {early[0]} before it is defined. XPPAUT lags a step "
                    "behind there, which changes no steady state."
                )
            later.remove(name)
        for name, statement in self._named("derived").items():
            if name in used and (early := [other for other in names_in(derived[name]) if other in fixed]):
                raise statement.line.error(f"{early[0]} has no value yet when !{name} is computed. Write !{early[0]}=")
            if (
                name in used
                and self._of("global")
                and not self._named("rate").keys().isdisjoint(names_in(derived[name]))
            ):
                raise statement.line.error(f"!{name} uses a variable, so that every `global` would change it")

    def _other_kinds(self) -> Iterator[Obstacle]:
        """Yield what makes the whole file something other than differential equations."""
        if self._has_name_of_map and not self._option("meth"):
            yield Obstacle("map", "model", "XPPAUT iterates a .dif or .dis file as a map, which is not supported.")
        for line, method in self._option("meth"):
            if not method.lower().startswith(_METHODS):
                yield _obstacle("map", line, f"sets the method {method}, with which XPPAUT iterates a map")
        for each in (*self._declared.values(), *self._of("export", "options")):
            if each.kind == "map":
                yield _obstacle("map", each.line, f"gives {each.name}(t+1), which makes it a map")
            elif each.kind in ("volterra", "markov"):
                yield _obstacle(_UNREAD[each.kind][0], each.line, f"has {_UNREAD[each.kind][1]} {each.name}")
            elif each.kind in ("export", "options"):
                yield _obstacle("external", each.line, "leaves a part of the model to a library or a file of options")

    def _unread(self, formulas: list[Expression]) -> Iterator[Obstacle]:
        nodes = (node for each in formulas for node in walk(each) if isinstance(node, Apply))
        for node in dict.fromkeys(node for node in nodes if node.operator == "unread"):
            code, what = (each.operator for each in node.operands if isinstance(each, Apply))
            yield _obstacle(code, self._lines[repr(node)], f"uses {what}")

    def _unsupported(self, values: dict[str, Expression], obstacles: list[Obstacle]) -> Description:
        """Leave out the equations, so that nothing can count or simulate them as if they were the model."""
        known = dict.fromkeys(self._named("rate", "map"), ZERO) | values
        quantities = {name: Quantity(name, initial=value) for name, value in known.items()}
        return Description(quantities=quantities, obstacles=tuple(obstacles), ignores_case=True)


def _obstacle(code: str, line: Line, predicate: str) -> Obstacle:
    return Obstacle(code, line.place, f"On {line.place}, this XPPAUT file {predicate}. That is not supported.")


def _split_comment(text: str) -> list[str]:
    return [*re.split("[#%]", text, maxsplit=1), ""]


def _items(statement: Declaration) -> list[Declaration]:
    """Return each name=value of a list, which commas or blanks separate."""
    code = re.sub(r"\s*=\s*", "=", _split_comment(statement.body)[0])
    pairs = (item.partition("=") for item in re.findall(r"[^\s,]+" if "=" in code else NAME, code))
    return [statement._replace(name=name, body=value) for name, _, value in pairs]


def _with(operator: str, formulas: dict[str, Expression]) -> set[str]:
    """Return the names whose formulas hold an operator."""
    return {
        name
        for name, formula in formulas.items()
        if any(isinstance(node, Apply) and node.operator == operator for node in walk(formula))
    }


def _users(formulas: dict[str, Expression], names: set[str]) -> set[str]:
    """Return `names`, and those whose formulas use them, directly or not."""
    return users_of(names, {name: names_in(formula) for name, formula in formulas.items()})
