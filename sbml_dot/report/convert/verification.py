"""The report of `verify`."""

from collections.abc import Sequence

from ...crn.certification import Difference
from ...crn.notation import listing, monomial_text, number_text
from ...crn.structure import THEOREM_NAMES
from ..outline import Outline, Section
from .findings import Comparison

_OUTCOMES = {True: "passed", False: "FAILED", None: "not checked"}


def outline_of(comparison: Comparison) -> Outline:
    """Return the verdict, and each check with its outcome."""
    failed = [name for name, check in comparison.checks.items() if check.passed is False]
    summary = f"the target is linearly conjugate to the original and satisfies {THEOREM_NAMES[comparison.theorem]}."
    values = listing((f"{name} = {number_text(value)}" for name, value in comparison.values.items()), 3)
    return Outline.of(
        comparison.status,
        f"with {values} in both, " * bool(values)
        + (f"the target fails the check of its {' and '.join(failed)}." if failed else summary),
        f"{comparison.original} against {comparison.target}",
        *(
            Section(f"{name.title()}: {_OUTCOMES[check.passed]}", [check.message])
            for name, check in comparison.checks.items()
        ),
        Section("Species", table=[("species", "c"), *((k, number_text(c)) for k, c in comparison.scale.items())]),
        Section("Notes", comparison.notes),
    )


def differences_text(differences: Sequence[Difference]) -> str:
    """Return sentences on the first of the terms in which the equations differ."""
    first = differences[0]
    text = f"The equations differ{f' in {len(differences)} terms;' if len(differences) > 1 else ':'} {first}."
    gap = first.original - first.mapped
    if abs(gap) * 10**5 < abs(first.original):
        text += (
            f" The gap of {number_text(abs(gap))} is small, but no rounding of the rate constants explains it: "
            f"a term in {monomial_text(first.source)} is missing or altered in one of the models."
        )
    return text
