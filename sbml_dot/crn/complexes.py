"""Complexes: the sums of species on either side of a reaction."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

Coefficient = int | Fraction


class Complex(Mapping[str, Coefficient]):
    """An immutable map from species to positive coefficients, which is also the monomial of its rate.

    >>> print(Complex({"B": 2, "A": 1}), "and", Complex())
    A + 2 B and 0
    """

    __slots__ = ("_coefficients", "_hash", "terms")

    def __init__(self, coefficients: Mapping[str, Coefficient] | Iterable[tuple[str, Coefficient]] = ()) -> None:
        pairs = coefficients.items() if isinstance(coefficients, Mapping) else coefficients
        self.terms = tuple(sorted((name, int(n) if n.denominator == 1 else n) for name, n in pairs if n))
        if any(n < 0 for _, n in self.terms):
            raise ValueError(f"a complex has no negative coefficient: {self.terms}")
        self._coefficients: dict[str, Coefficient] = dict(self.terms)
        self._hash = hash(self.terms)

    @property
    def degree(self) -> Coefficient:
        """The sum of the coefficients."""
        return sum(self._coefficients.values())

    def order(self) -> tuple[Coefficient, tuple[tuple[str, Coefficient], ...]]:
        """Return a sort key that puts simple complexes first."""
        return self.degree, self.terms

    def towards(self, other: "Complex") -> dict[str, Coefficient]:
        """Return the nonzero entries of the reaction vector from this complex to `other`."""
        vector = dict(other.terms)
        for name, n in self.terms:
            vector[name] = vector.get(name, 0) - n
        return {name: n for name, n in vector.items() if n}

    def shifted(self, change: Mapping[str, Coefficient]) -> "Complex | None":
        """Return this complex plus `change`, or None if a coefficient would be negative."""
        total = dict(self.terms)
        for name, n in change.items():
            total[name] = total.get(name, 0) + n
        return None if any(n < 0 for n in total.values()) else Complex(total)

    def monomial(self, values: Mapping[str, Fraction]) -> Fraction:
        """Return Ψ(values), for a complex with whole coefficients."""
        product = Fraction(1)
        for name, n in self.terms:
            product *= values[name] ** int(n)
        return product

    def __getitem__(self, name: str) -> Coefficient:
        return self._coefficients[name]

    def __contains__(self, name: object) -> bool:
        return name in self._coefficients

    def __iter__(self) -> Iterator[str]:
        return iter(self._coefficients)

    def __len__(self) -> int:
        return len(self.terms)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self.terms == other.terms if isinstance(other, Complex) else self._coefficients == other

    def __reduce__(self) -> tuple[type["Complex"], tuple[object, ...]]:
        # String hashes differ between processes, so the cached one must not travel.
        return Complex, (self.terms,)

    def __str__(self) -> str:
        return " + ".join(name if n == 1 else f"{n} {name}" for name, n in self.terms) or "0"

    def __repr__(self) -> str:
        return f"Complex({self._coefficients!r})"
