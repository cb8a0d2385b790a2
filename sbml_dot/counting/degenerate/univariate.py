"""The positive roots of a polynomial in one variable, whose coefficients are balls.

Each function works at FLINT's working precision, and returns None where that is too low or a root is repeated.

Reference: G. E. Collins and A. G. Akritas, Polynomial real root isolation using Descartes' rule of signs (1976).
"""

from itertools import pairwise

from flint import arb, arb_poly, ctx

from ...runtime import clock

# Exact ends, at which the polynomial has opposite signs, with one simple root between them.
Bracket = tuple[arb, arb]


def sign(ball: arb) -> int:
    """Return the sign, or 0 if the ball holds zero."""
    return 1 if ball > 0 else -1 if ball < 0 else 0


def brackets(polynomial: arb_poly) -> list[Bracket] | None:
    """Return a bracket for each positive root, in rising order."""
    coefficients = polynomial.coeffs()
    if not coefficients or not sign(coefficients[0]) or not sign(coefficients[-1]):
        return None
    changes = _sign_changes(coefficients)
    if changes == 0:
        return []
    whole = (1 / _bound(coefficients[::-1]), _bound(coefficients))
    if changes == 1:
        return [whole]
    found, waiting = [], [whole]
    while waiting:
        clock.check()
        low, high = waiting.pop()
        stretched = polynomial(arb_poly([low, high - low])).coeffs()
        changes = _sign_changes(arb_poly(stretched[::-1])(arb_poly([1, 1])).coeffs())
        if changes == 1:
            found.append((low, high))
        elif changes != 0:
            # The middle itself may be a root.
            cuts = (cut := _middle(low, high), _middle(cut, high), _middle(low, cut), (cut * 1.01).mid())
            clear = next((cut for cut in cuts if low < cut < high and sign(polynomial(cut))), None)
            if changes is None or clear is None:
                return None
            waiting += [(clear, high), (low, clear)]
    return found


def refine_root(polynomial: arb_poly, bracket: Bracket) -> arb | None:
    """Return a ball around the root in a bracket, good to half the working precision."""
    low, high = bracket
    slope, before, tolerance = polynomial.derivative(), sign(polynomial(low)), arb(2) ** -(ctx.prec // 2)
    x, last = _middle(low, high), high - low
    while side := sign(value := polynomial(x)):
        clock.check()
        low, high = (x, high) if side == before else (low, x)
        newton = (x - value / slope(x)).mid()
        if abs(newton - x) < tolerance * x / 4 or high - low < tolerance * x / 4:
            break
        moved = newton if low < newton < high and high < 4 * low and abs(newton - x) < last / 2 else _middle(low, high)
        if not low < moved < high:
            break
        x, last = moved, abs(moved - x)
    low, high = (x * (1 - tolerance)).mid().max(bracket[0]), (x * (1 + tolerance)).mid().min(bracket[1])
    return low.union(high) if sign(polynomial(low)) * sign(polynomial(high)) < 0 else None


def _sign_changes(coefficients: list[arb]) -> int | None:
    """Return the number of sign changes if it is surely 0 or 1, and else 2; None if most signs are in doubt."""
    signs = [sign(c) for c in coefficients if not c.is_zero()]
    sure = [s for s in signs if s]
    changes = sum(a != b for a, b in pairwise(sure))
    if len(sure) == len(signs) or changes > 1:
        return min(changes, 2)
    return 2 if 2 * len(sure) > len(signs) else None


def _bound(coefficients: list[arb]) -> arb:
    """Return a power of 2 above the size of every root (Fujiwara's bound)."""
    *rest, lead = coefficients
    largest = max((c / lead).abs_upper().root(len(rest) - i).upper() for i, c in enumerate(rest) if not c.is_zero())
    mantissa, exponent = largest.man_exp()
    return arb(2) ** (int(exponent) + mantissa.bit_length() + 2)


def _middle(low: arb, high: arb) -> arb:
    if high > 4 * low:
        exponents = [
            int(exponent) + mantissa.bit_length() - 1 for mantissa, exponent in (low.man_exp(), high.man_exp())
        ]
        return arb(2) ** (sum(exponents) // 2)
    return ((low + high) / 2).mid()
