"""The smooth functions that a law may call. Each is written so that it is positive wherever it has a value.

So a call's name is one more positive unknown, and any proof that there are no roots, or at most one, still holds if it
takes that unknown to be free. A proof that there are roots does not.

    exp      e^p
    exprel   (e^p − 1)/p, which is 1 at 0. So x/(1 − e^−x) is 1/exprel(−x)
    logrel   ln(q)/(q − 1), which is 1 at 1, for one positive term q. So ln q is (q − 1)·logrel(q)
    sin, cos, atan    2 more than the function
    sinc, atanc       2 more than sin(p)/p or atan(p)/p, for counting near p = 0

Two more are for evaluating a law with pieces. No system that is counted holds them.

    step     1 above 0, and else 0
    saw      floor(x) + 1 − x
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from flint import arb

from ..runtime.arrays import Array
from .signomials import Signomial

Function = Literal["exp", "exprel", "logrel", "sin", "cos", "atan", "sinc", "atanc", "step", "saw"]

# A larger argument of exp counts as this in doubles, so that a saturated logistic curve is not ∞/∞.
_LARGEST_EXPONENT = 700.0
# Nearer to 0 than this, a quotient comes from its series.
_NEAR_ZERO = 0.01


@dataclass(frozen=True)
class Call:
    """A function of a signomial."""

    function: Function
    argument: Signomial

    @property
    def takes_log(self) -> bool:
        """Whether the argument is one positive term, which is best given by its logarithm."""
        return self.function == "logrel"

    def enclose(self, x: arb) -> tuple[arb, arb]:
        """Enclose the value and the derivative where the argument is x."""
        return BALLS[self.function](x)

    def enclose_log(self, x: arb) -> tuple[arb, arb]:
        """Enclose the value's logarithm and its derivative, where the argument is x."""
        if self.function == "exp":
            return x, arb(1)
        value, slope = self.enclose(x)
        return value.log(), slope / value

    def evaluate(self, x: Array) -> tuple[Array, Array]:
        """Return the value and the derivative where the argument is x."""
        return FLOATS[self.function](x)

    def evaluate_log(self, x: Array) -> tuple[Array, Array]:
        """Return the value's logarithm and its derivative, where x is the argument; with `takes_log`, its logarithm."""
        if self.function == "exp":
            return x, np.ones_like(x)
        if self.function not in ("exprel", "logrel"):
            value, slope = FLOATS[self.function](x)
            return np.log(value), slope / value
        # exprel(x) = e^x·exprel(−x), and only the latter is safe from overflow.
        value, slope = _exprel(-np.abs(x))
        sign = 1 if self.function == "exprel" else -1
        return sign * (np.maximum(x, 0) + np.log(value)), sign * np.where(x > 0, 1 - slope / value, slope / value)


def _enclose_exprel(x: arb) -> tuple[arb, arb]:
    if not abs(x) > _NEAR_ZERO:
        return x.hypgeom_1f1(1, 2), x.hypgeom_1f1(2, 3) / 2
    return x.expm1() / x, (x.exp() * (x - 1) + 1) / (x * x)


def _enclose_logrel(x: arb) -> tuple[arb, arb]:
    value, slope = _enclose_exprel(x.log())
    return 1 / value, -slope / (value * value * x)


def _enclose_sinc(x: arb) -> tuple[arb, arb]:
    return 2 + x.sinc(), (x.cos() - x.sinc()) / x if abs(x) > _NEAR_ZERO else -x / 3 * (-x * x / 4).hypgeom_0f1(2.5)


def _enclose_atanc(x: arb) -> tuple[arb, arb]:
    if abs(x) > _NEAR_ZERO:
        return 2 + x.atan() / x, (1 / (1 + x * x) - x.atan() / x) / x
    return 2 + (-x * x).hypgeom_2f1(0.5, 1, 1.5), -2 * x / 3 * (-x * x).hypgeom_2f1(1.5, 2, 2.5)


def _enclose_step(x: arb) -> tuple[arb, arb]:
    return arb(1) if x > 0 else arb(0) if x <= 0 else arb(0).union(arb(1)), arb(0) if abs(x) > 0 else arb.nan()


def _enclose_saw(x: arb) -> tuple[arb, arb]:
    below = x.floor()
    if not below.is_exact():
        return arb(0).union(arb(1)), arb.nan()
    return below + 1 - x, arb(-1) if x > below else arb.nan()


def _exp(x: Array) -> tuple[Array, Array]:
    value = np.exp(np.minimum(x, _LARGEST_EXPONENT))
    return value, value


def _exprel(x: Array) -> tuple[Array, Array]:
    near = np.abs(x) < _NEAR_ZERO
    divisor = np.where(near, 1.0, x)
    value = np.where(x == 0, 1.0, np.expm1(np.minimum(x, _LARGEST_EXPONENT)) / np.where(x == 0, 1.0, x))
    return value, np.where(near, 1 / 2 + x * (1 / 3 + x * (1 / 8 + x / 30)), (_exp(x)[0] - value) / divisor)


def _logrel(x: Array) -> tuple[Array, Array]:
    value, slope = _exprel(np.log(x))
    return 1 / value, -slope / (value * value * x)


def _over_argument(function: Function, series: tuple[float, float, float], x: Array) -> tuple[Array, Array]:
    """Return 2 + f(x)/x and its slope, given the coefficients of x², x⁴ and x⁶ in f(x)/x."""
    (a, b, c), near, square = series, np.abs(x) < _NEAR_ZERO, x * x
    far = np.where(near, 1.0, x)
    ratio = (np.sin(far) if function == "sin" else np.arctan(far)) / far
    value = np.where(near, 1 + square * (a + square * (b + square * c)), ratio)
    return 2 + value, np.where(
        near, x * (2 * a + square * (4 * b + square * 6 * c)), (FLOATS[function](far)[1] - ratio) / far
    )


# Each gives the value and the derivative.
BALLS: dict[Function, Callable[[arb], tuple[arb, arb]]] = {
    "exp": lambda x: (x.exp(), x.exp()),
    "exprel": _enclose_exprel,
    "logrel": _enclose_logrel,
    "sin": lambda x: (2 + x.sin(), x.cos()),
    "cos": lambda x: (2 + x.cos(), -x.sin()),
    "atan": lambda x: (2 + x.atan(), 1 / (1 + x * x)),
    "sinc": _enclose_sinc,
    "atanc": _enclose_atanc,
    "step": _enclose_step,
    "saw": _enclose_saw,
}
FLOATS: dict[Function, Callable[[Array], tuple[Array, Array]]] = {
    "exp": _exp,
    "exprel": _exprel,
    "logrel": _logrel,
    "sin": lambda x: (2 + np.sin(x), np.cos(x)),
    "cos": lambda x: (2 + np.cos(x), -np.sin(x)),
    "atan": lambda x: (2 + np.arctan(x), 1 / (1 + x * x)),
    "sinc": lambda x: _over_argument("sin", (-1 / 6, 1 / 120, -1 / 5040), x),
    "atanc": lambda x: _over_argument("atan", (-1 / 3, 1 / 5, -1 / 7), x),
    "step": lambda x: (np.heaviside(x, 0), np.zeros_like(x)),
    "saw": lambda x: (np.floor(x) + 1 - x, -np.ones_like(x)),
}
