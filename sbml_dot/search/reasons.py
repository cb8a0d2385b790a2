"""Why there is no target, in a modeller's words."""

from collections.abc import Sequence

from ..crn.balance import Combination, conservation_laws, falling_combination, in_whole_numbers, upright
from ..crn.notation import counted, listing, monomial_text, sum_text
from .decision import Conflict
from .impossibility import TOO_MANY_RELATIONS
from .problem import Problem, bits_of
from .request import Request

# Past this, finding the moieties could take longer than the search did.
_FEW_SPECIES = 100
_TIERS = (
    "the source complexes",
    "the model's own complexes",
    "those one species away from a source",
    "every complex up to degree {degree}",
)


def cause(problem: Problem, conflict: Conflict) -> str:
    """Return whole sentences on a conflict."""
    sources, goal = conflict.sources, problem.goal
    terms = listing(monomial_text(problem.complexes[i]) for i in sources)
    named = f"the terms in {terms}" if len(sources) > 1 else f"the term in {terms}"
    scale = "the given c cannot" if len(goal.scale) == len(problem.species) else "no choice of c can"
    if conflict.code == TOO_MANY_RELATIONS:
        nullity = problem.weights[problem.block_of[sources[0]]]
        return (
            f"The {len(sources)} terms in {terms} move the species in only "
            f"{counted(len(sources) - nullity, 'independent direction')}, and do not split into independent "
            f"groups. They must therefore share a linkage class, whose deficiency is at least {nullity - 1}."
        )
    if conflict.code == "no-return":
        total, rises = _one_way(problem)
        return (
            f"In a weakly reversible network every change can be undone, but nothing undoes {named}: "
            f"{total} can only {'rise' if rises else 'fall'}."
        )
    if conflict.code == "conservation":
        laws = listing(map(_sum, _plainest_laws(problem, conflict)), 3)
        return (
            f"The model conserves {laws}, so all complexes of a linkage class must hold the same amount of it. "
            f"The terms in {terms} are tied to one another by the equations, which puts them in shared "
            f"classes, and {scale} make their complexes equal in it."
        )
    effects = _effects(problem, sources)
    if conflict.code == "no-scale":
        return f"With the reactions that a target could have, {scale} give the proportions of {named}. {effects}"
    kind = "class that is strongly connected" if goal.weakly_reversible else "class with one terminal class"
    kind += "" if goal.cap is None else f", of deficiency at most {goal.cap - 1},"
    if conflict.code == "no-class" and len(sources) == 1:
        return f"No linkage {kind} has reactions that give {named}. {effects}"
    if conflict.code == "no-class":
        return (
            f"The terms in {terms} depend on one another and must share a linkage class, but no {kind} has "
            f"reactions that give them all. {effects}"
        )
    return (
        f"Every way to divide the complexes into linkage classes breaks a condition of the theorem, or fails to "
        f"give the equations. The conflict lies among {named}."
    )


def coverage(request: Request, tier: int, any_complexes: bool) -> str:
    """Return a sentence on the complexes that a "none" holds for."""
    if any_complexes:
        return "This holds for every set of complexes."
    *others, last = [
        *(text.format(degree=request.max_degree) for text in _TIERS[:tier]),
        *(["those that were added"] if request.added else []),
    ]
    return f"This covers {', '.join(others)}{' and ' if others else ''}{last}; others might give a target."


def _one_way(problem: Problem) -> tuple[str, bool]:
    falling = falling_combination(problem.species, problem.system.columns.values()) or {}
    shown, rises = upright(falling)
    return _sum(shown), rises


def _plainest_laws(problem: Problem, conflict: Conflict) -> list[Combination]:
    """Return a moiety that alone tells two complexes apart if there is one, else the laws of the proof."""
    if len(conflict.sources) == 2 and len(problem.species) <= _FEW_SPECIES:
        one, other = (problem.complexes[i] for i in conflict.sources)
        change = one.towards(other)
        for law in sorted(conservation_laws(problem.species, problem.system.columns.values()), key=len):
            if len({law[name] * n > 0 for name, n in change.items() if name in law}) == 1:
                return [law]
    return [in_whole_numbers(problem.species, law) for law in conflict.laws]


def _sum(combination: Combination) -> str:
    terms = [(weight, name) for name, weight in combination.items()]
    return sum_text(terms[:10]) + (" + ..." if len(terms) > 10 else "")


def _effects(problem: Problem, sources: Sequence[int]) -> str:
    clauses = []
    for i in sources[:4]:
        ways = (("lowers", problem.falls[i]), ("raises", problem.rises[i]))
        moves = (f"{verb} {listing((problem.species[k] for k in bits_of(mask)), 4)}" for verb, mask in ways if mask)
        clauses.append(f"the term in {monomial_text(problem.complexes[i])} {' and '.join(moves)}")
    return f"Here {'; '.join(clauses)}{'; and so on' if len(sources) > 4 else ''}."
