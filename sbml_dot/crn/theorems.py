"""The hypotheses of the three theorems, each checked on a network's structure."""

from dataclasses import dataclass

from .structure import Structure

THEOREM_NAMES = {
    "deficiency-one": "the Deficiency One Theorem",
    "boros": "Boros's theorem",
    "deficiency-zero": "the Deficiency Zero Theorem",
}


@dataclass(frozen=True)
class Condition:
    """One hypothesis, whether it holds, and the figures that decide it."""

    statement: str
    holds: bool
    detail: str


def conditions(structure: Structure, target: str, weakly_reversible: bool = False) -> tuple[Condition, ...]:
    """Return the hypotheses of the theorem `target`, with weak reversibility among them if asked for."""
    deficiencies = [linkage.deficiency for linkage in structure.classes]
    terminal = sum(len(linkage.terminal_classes) for linkage in structure.classes)
    largest, total, count = max(deficiencies, default=0), sum(deficiencies), len(deficiencies)
    small = Condition("each linkage class has deficiency at most 1", largest <= 1, f"largest {largest}")
    additive = Condition(
        "class deficiencies add up to the network's",
        total == structure.deficiency,
        f"sum {total}, network {structure.deficiency}",
    )
    single = Condition("each linkage class has one terminal class", terminal == count, f"{terminal} in {count}")
    zero = Condition("the deficiency is zero", structure.deficiency == 0, f"deficiency {structure.deficiency}")
    strong = sum(len(linkage.strong_classes) == 1 for linkage in structure.classes)
    reversible = Condition("the network is weakly reversible", strong == count, f"{strong} of {count} classes")
    if target == "deficiency-zero":
        return zero, reversible
    listed = (additive, single) if target == "boros" else (small, additive, single)
    return (*listed, reversible) if weakly_reversible else listed


def satisfies(structure: Structure, target: str, weakly_reversible: bool = False) -> bool:
    """Tell whether every hypothesis holds."""
    return all(condition.holds for condition in conditions(structure, target, weakly_reversible))
