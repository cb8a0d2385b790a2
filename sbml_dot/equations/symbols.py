"""The positive numbers that equations carry by name: parameters, and constants that are not rational."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from flint import arb, ctx

from ..algebra import signomials
from ..algebra.signomials import Signomial
from ..runtime.precision import workprec

_TRIGONOMETRY = {"sin": "csc", "cos": "sec", "tan": "cot", "sinh": "csch", "cosh": "sech", "tanh": "coth"}

# By their names in MathML. "plus" is the operand itself.
BALL_FUNCTIONS: dict[str, Callable[..., arb]] = {
    "plus": lambda x: x,
    "power": lambda base, exponent: base**exponent,
    "exp": arb.exp,
    "ln": arb.log,
    "pi": arb.pi,
    **{prefix + name: getattr(arb, prefix[:1] + name) for name in _TRIGONOMETRY for prefix in ("", "arc")},
    **{reciprocal: lambda x, f=name: 1 / getattr(x, f)() for name, reciprocal in _TRIGONOMETRY.items()},
    **{"arc" + reciprocal: lambda x, f=name: getattr(1 / x, "a" + f)() for name, reciprocal in _TRIGONOMETRY.items()},
}
# Further bits, for a constant that is a difference of near-equal numbers.
_GUARD_BITS = (16, 256, 4096)


@dataclass(frozen=True)
class Constant:
    """The positive number sign·function(operands), where the operands are signomials in `symbols`."""

    function: str
    operands: tuple[Signomial, ...] = ()
    symbols: Mapping[str, "Constant | Parameter"] = field(default_factory=dict)
    sign: int = 1

    @cached_property
    def ids(self) -> frozenset[str]:
        """The parameters that it depends on. Its sign is the same for all their values."""
        return frozenset().union(*(symbol.ids for symbol in self.symbols.values()))

    @cached_property
    def depth(self) -> int:
        """How deep constants nest in it."""
        return 1 + max((inner.depth for inner in self._inner.values()), default=0)

    @cached_property
    def text(self) -> str:
        """The number as a formula that may stand in a product, or as its digits if the formula is long."""
        labels = {name: symbol.text for name, symbol in self.symbols.items()}
        operands = [signomials.text(operand, labels) for operand in self.operands]
        if self.function in ("plus", "power"):
            written = "^".join(each if each.isalnum() else f"({each})" for each in operands)
        else:
            written = f"{self.function}({', '.join(operands)})" if operands else self.function
        if len(written) > 200:
            return f"~{float(self.enclosure()):.6g}"
        return written if self.sign > 0 else f"(-{written})"

    def enclosure(self) -> arb:
        """Return a ball that holds the number, as tight as FLINT's working precision allows."""
        wanted = ctx.prec
        for guard in _GUARD_BITS:
            with workprec(wanted + guard):
                ball = self._ball({})
            if ball.rel_accuracy_bits() >= wanted:
                break
        return ball

    @property
    def _inner(self) -> dict[str, "Constant"]:
        found = ((name, each if isinstance(each, Constant) else each.exact) for name, each in self.symbols.items())
        return {name: constant for name, constant in found if constant}

    def _ball(self, known: dict[int, arb]) -> arb:
        if id(self) not in known:
            inner = self._inner
            values = {k: inner[k]._ball(known) if k in inner else s.enclosure() for k, s in self.symbols.items()}
            operands = (signomials.enclose(operand, values) for operand in self.operands)
            known[id(self)] = self.sign * BALL_FUNCTIONS[self.function](*operands)
        return known[id(self)]


@dataclass(frozen=True)
class Parameter:
    """The magnitude of a parameter, or of a species that is constant.

    Attributes:
        id: What `--set` calls it; a reaction's own parameter is REACTION.ID.
        value: With its sign, and rounded if it is not rational. One that has no value is taken to be positive.
        exact: The magnitude, if `value` may be rounded.
    """

    id: str
    value: Fraction | None
    exact: Constant | None = None

    @property
    def ids(self) -> frozenset[str]:
        """Its own id."""
        return frozenset([self.id])

    @property
    def text(self) -> str:
        """The magnitude as a formula."""
        return f"(-{self.id})" if self.value is not None and self.value < 0 else self.id

    def enclosure(self) -> arb:
        """Return a ball that holds the magnitude. It is not finite if there is no value."""
        if self.exact:
            return self.exact.enclosure()
        return arb.nan() if self.value is None else signomials.ball(abs(self.value))
