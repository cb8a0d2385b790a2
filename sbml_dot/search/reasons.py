"""Why there is no target, in a modeller's words."""

from collections.abc import Iterable, Sequence

from ..crn.balance import Combination, conservation_laws, falling_combination, in_whole_numbers, upright
from ..crn.notation import combination_text, count_text, listing, monomial_text, number_text
from .decision import Conflict
from .impossibility import TOO_MANY_RELATIONS
from .problem import Problem, bits_of

# Past this, finding the moieties could take longer than the search did.
_FEW_SPECIES = 100
_CLASS = "one connected part of the network (linkage class)"


def cause(problem: Problem, conflict: Conflict) -> str:
    """Return whole sentences on a conflict."""
    sources, goal = conflict.sources, problem.goal
    named = _terms(problem, sources)
    fixed = len(goal.scale) == len(problem.species)
    if conflict.code == TOO_MANY_RELATIONS:
        return _too_many_relations(problem, sources)
    if conflict.code == "no-return":
        total, rises = _one_way(problem)
        return (
            f"In a weakly reversible network every change can be undone, but nothing undoes {named}: "
            f"{total} can only {'rise' if rises else 'fall'}."
        )
    if conflict.code == "conservation":
        return _conservation(problem, conflict, fixed)
    effects = _effects(problem, sources)
    if conflict.code == "no-scale":
        scale = "With the given c" if fixed else "Whatever the scaling c"
        return (
            f"{scale}, the reactions that the theorem allows cannot change the species in the same proportions as "
            f"{named} {'do' if len(sources) > 1 else 'does'}. {effects}"
        )
    shape = "in which every reaction can be undone" if goal.weakly_reversible else "that runs to a single end"
    shape += "" if goal.cap is None else f" and has deficiency at most {goal.cap - 1}"
    if conflict.code == "no-class" and len(sources) == 1:
        return f"No reactions give {named} within {_CLASS} {shape}, as the theorem needs. {effects}"
    if conflict.code == "no-class":
        return (
            f"The effects of {named} depend on one another, so the theorem needs their reactions in {_CLASS} "
            f"{shape}. No such reactions give them all. {effects}"
        )
    return (
        f"Every way to divide the reactions into connected parts (linkage classes) breaks a condition of the "
        f"theorem, or fails to give the equations. The conflict lies among {named}."
    )


def _too_many_relations(problem: Problem, sources: Sequence[int]) -> str:
    nullity = problem.weights[problem.block_of[sources[0]]]
    return (
        f"There are too many ways for the rates to balance: {_terms(problem, sources)} are {len(sources)} terms, but "
        f"move the species in only {count_text(len(sources) - nullity, 'independent direction')}. Their reactions must "
        f"lie in {_CLASS}, whose deficiency is then at least {nullity - 1}; the theorem allows "
        f"{(problem.goal.cap or 1) - 1}."
    )


def _conservation(problem: Problem, conflict: Conflict, fixed: bool) -> str:
    groups: dict[int, list[int]] = {}
    for i in conflict.sources:
        groups.setdefault(problem.block_of[i], []).append(i)
    chains = "; and ".join(_together(f"'{problem.complexes[i]}'" for i in group) for group in list(groups.values())[:3])
    need = (
        f"The theorem needs a chain of reactions, in either direction, that links the complexes {chains}"
        f"{'; and so on' if len(groups) > 3 else ''}. That is because they are the reactants of steps that can "
        f"offset one another, as the steps of a cycle do."
    )
    if moiety := _telling_moiety(problem, conflict):
        ends = (problem.complexes[i] for i in conflict.sources)
        amounts = (f"'{y}' holds {number_text(sum(moiety.get(k, 0) * n for k, n in y.terms))}" for y in ends)
        return (
            f"{need} No such chain exists: no reaction can change the conserved total {combination_text(moiety)}, "
            f"and of that, {' but '.join(amounts)}. Rescaling the species does not help."
        )
    laws = [combination_text(in_whole_numbers(problem.species, law)) for law in conflict.laws]
    return (
        f"{need} No reaction can change the conserved total{'s' * (len(laws) > 1)} {_together(laws, 3)}, so "
        f"complexes that are linked must hold equal amounts. "
        f"{'With the given c' if fixed else 'However the species are rescaled'}, these do not."
    )


def _terms(problem: Problem, sources: Sequence[int]) -> str:
    """Name terms of the equations by what their rates are proportional to."""
    monomials = [monomial_text(y) for i in sources if (y := problem.complexes[i])]
    named = [f"the term{'s' * (len(monomials) > 1)} in {listing(monomials)}"] if monomials else []
    return " and ".join(named + ["the constant term"] * (len(monomials) < len(sources)))


def _together(items: Iterable[object], most: int = 6) -> str:
    *others, last = texts = [str(item) for item in items]
    if len(texts) > most + 1 or not others:
        return listing(texts, most)
    return f"{', '.join(others)} and {last}"


def _one_way(problem: Problem) -> tuple[str, bool]:
    falling = falling_combination(problem.species, problem.system.columns.values()) or {}
    shown, rises = upright(falling)
    return combination_text(shown), rises


def _telling_moiety(problem: Problem, conflict: Conflict) -> Combination | None:
    """Return a conserved total that alone tells the two complexes of a conflict apart, whatever c is."""
    if len(conflict.sources) == 2 and len(problem.species) <= _FEW_SPECIES:
        one, other = (problem.complexes[i] for i in conflict.sources)
        change = one.towards(other)
        for law in sorted(conservation_laws(problem.species, problem.system.columns.values()), key=len):
            if len({law[name] * n > 0 for name, n in change.items() if name in law}) == 1:
                return law
    return None


def _effects(problem: Problem, sources: Sequence[int]) -> str:
    clauses = []
    for i in sources[:4]:
        ways = (("lowers", problem.falls[i]), ("raises", problem.rises[i]))
        moves = (f"{verb} {listing((problem.species[k] for k in bits_of(mask)), 4)}" for verb, mask in ways if mask)
        clauses.append(f"{_terms(problem, [i])} {' and '.join(moves)}")
    return f"Here {'; '.join(clauses)}{'; and so on' if len(sources) > 4 else ''}."
