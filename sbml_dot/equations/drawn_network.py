"""The network as it is drawn, with each reaction in the directions that the signs in its law allow."""

from collections.abc import Callable, Container, Iterable, Mapping
from fractions import Fraction

from ..crn.complexes import Complex
from ..crn.network import Network, Reaction
from .derivatives import Derivatives
from .description import Description, Process
from .formula.expression import ONE, ZERO, Apply, Expression, walk
from .vector_field import users_of

# The signs that a value may have.
_SignSet = frozenset[int]
_PLUS, _EITHER = frozenset([1]), frozenset([1, -1])
_NEVER_NEGATIVE = {"exp", "abs", "cosh", "sech", "factorial", "pi", "exponentiale", "time", "not", "and", "or", "xor"}
_NEVER_NEGATIVE |= {"eq", "neq", "lt", "leq", "gt", "geq"}
_KEEPS_SIGNS = {"plus", "max", "min", "floor", "ceiling", "sinh", "tanh", "arctan"}


def has_time(formula: Expression) -> bool:
    """Tell whether a formula itself holds the time."""
    return any(isinstance(node, Apply) and node.operator == "time" for node in walk(formula))


def varying(description: Description) -> set[str]:
    """Return the ids whose value may change in time."""
    reacting = {name for p in description.processes for name, _ in (*p.reactants, *p.products)}
    found = {k for k, q in description.quantities.items() if k in reacting and not (q.boundary or q.constant)}
    found |= {*description.rate_rules, *(p.id for p in description.processes)}
    rules = description.assignment_rules
    found |= {name for name, rule in rules.items() if has_time(rule.formula)}
    return users_of(found, {name: [needed.rstrip("'") for needed in rule.needs] for name, rule in rules.items()})


class _Directions:
    """Follows signs through formulas. A constant that is zero or has no value counts as positive."""

    def __init__(self, derivatives: Derivatives) -> None:
        description = derivatives.rules.description
        self._initial, self._description = derivatives.initial, description
        self._varying = varying(description)
        self._definitions = {p.id: p.law for p in description.processes if p.law} | {**description.assignment_rules}
        self._known: dict[object, _SignSet] = {}

    def may_reverse(self, process: Process) -> bool:
        """Tell whether the law could be negative. One that is missing, or a bare 0, says nothing against that."""
        if process.law is None or process.law.formula == 0:
            return True
        try:
            return -1 in self._of_name(process.id)
        except RecursionError:
            return True

    def _of_name(self, name: str) -> _SignSet:
        if name not in self._known:
            definition = self._definitions.get(name)
            if name not in self._varying:
                signs = _sign(self._initial(name)) if name in self._description.quantities else _EITHER
            elif definition:
                signs = self._of(definition.formula, definition.local)
            else:
                # A rate rule can take a voltage or the like below zero.
                signs = _PLUS if self._description.quantities[name].compartment else _EITHER
            self._known[name] = signs
        return self._known[name]

    def _of(self, node: Expression, local: Mapping[str, Fraction | _SignSet | None]) -> _SignSet:
        if isinstance(node, Fraction):
            return _sign(node)
        if isinstance(node, str):
            given = local[node] if node in local else self._of_name(node)
            return given if isinstance(given, frozenset) else _sign(given)
        operator, operands = node
        if operator == "call":
            return self._of_call(str(operands[0]), tuple(self._of(each, local) for each in operands[1:]))
        if operator == "piecewise":
            operator, operands = "plus", operands[::2]
        signs = _signs_of_operator(operator, operands, [self._of(each, local) for each in operands])
        constant = self._as_constant(node, local) if signs == _EITHER else None
        value = None if constant is None else self._initial(constant)
        return _sign(value) if value else signs

    def _of_call(self, name: str, arguments: tuple[_SignSet, ...]) -> _SignSet:
        function = self._description.functions.get(name)
        if function is None or len(function.local) != len(arguments):
            return _EITHER
        if (name, arguments) not in self._known:
            self._known[name, arguments] = self._of(function.formula, dict(zip(function.local, arguments, strict=True)))
        return self._known[name, arguments]

    def _as_constant(self, node: Expression, local: Mapping[str, Fraction | _SignSet | None]) -> Expression | None:
        """Return a formula such as 1 - f with its local values put in, unless it can change in time."""
        if isinstance(node, str):
            given = local.get(node, None if node in self._varying else node)
            return None if isinstance(given, frozenset) else given
        if isinstance(node, Fraction):
            return node
        operands = [operand for each in node.operands if (operand := self._as_constant(each, local)) is not None]
        whole = len(operands) == len(node.operands) and node.operator != "time"
        return Apply(node.operator, tuple(operands)) if whole else None


def _sign(value: Fraction | None) -> _SignSet:
    return frozenset([-1]) if value is not None and value < 0 else _PLUS


def _signs_of_operator(operator: str, operands: tuple[Expression, ...], signs: list[_SignSet]) -> _SignSet:
    if operator in _NEVER_NEGATIVE:
        return _PLUS
    if operator in _KEEPS_SIGNS:
        return frozenset().union(*signs) or _PLUS
    if operator == "minus" and signs:
        return frozenset(-sign for sign in signs[-1]).union(*signs[:-1])
    if operator in ("times", "divide"):
        product = _PLUS
        for each in signs:
            product = frozenset(a * b for a in product for b in each)
        return product
    if operator == "power" and len(signs) == 2:
        is_even = isinstance(operands[1], Fraction) and operands[1] % 2 != 1
        return _PLUS if is_even or signs[0] == _PLUS else _EITHER
    if operator == "root" and len(signs) == 2:
        return _PLUS if operands[0] == 2 else signs[1]
    return signs[0] if operator == "delay" and signs else _EITHER


def drawn_network(derivatives: Derivatives, drop_outputs: bool) -> Network:
    """Return the reactions as written, whatever their rates are: catalysts are in, and boundary species out.

    An irreversible arrow counts one way. A reversible one counts both ways unless its law can never be negative,
    since Antimony's -> marks every reaction reversible.
    """
    description, variables = derivatives.rules.description, set(derivatives.species(drop_outputs))
    left_out = {*description.rate_rules, *description.assignment_rules, *set(derivatives.variables) - variables}
    free = {k for k, q in description.quantities.items() if not (q.boundary or q.constant or k in left_out)}
    directions = _Directions(derivatives)
    reactions = []
    for process in description.processes:
        reactants, products = sides_of(process, free, derivatives.initial)
        if reactants != products:
            reactions.append(Reaction(reactants, products, id=process.id))
            if process.reversible and directions.may_reverse(process):
                reactions.append(Reaction(products, reactants, id=f"{process.id}_reverse"))
    used = variables.union(*(side for r in reactions for side in (r.reactants, r.products)))
    return Network(tuple(name for name in description.quantities if name in used), tuple(reactions))


def drawn_complexes(derivatives: Derivatives, species: Iterable[str]) -> list[Complex]:
    """Return both sides, over `species`, of each reaction that changes one of them."""
    kept = set(species)
    pairs = (sides_of(process, kept, derivatives.initial) for process in derivatives.rules.description.processes)
    return [y for left, right in pairs if left != right for y in (left, right)]


def sides_of(
    process: Process, species: Container[str], initial: Callable[[Expression], Fraction | None]
) -> tuple[Complex, Complex]:
    """Return the reactants and the products over `species`, with the stoichiometries that they have at first."""

    def side(references: Iterable[tuple[str, Expression]]) -> dict[str, Fraction]:
        counts: dict[str, Fraction] = {}
        for name, formula in references:
            if name in species:
                count = initial(formula)
                count = ONE if count is None else count
                counts[name] = counts[name] + count if name in counts else count
        return counts

    left, right = side(process.reactants), side(process.products)
    # Old models write a product as a reactant with a negative count.
    for one, other in ((left, right), (right, left)):
        for name in [name for name, count in one.items() if count.numerator < 0]:
            other[name] = other.get(name, ZERO) - one.pop(name)
    return Complex(left), Complex(right)
