"""What is claimed of small random models with catalysts, volumes, zeros, shared constants and cancelling quotients."""

import random
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import sbml_dot
from sbml_dot.crn.complexes import Complex
from sbml_dot.crn.notation import monomial_text
from sbml_dot.crn.system import Flux, System
from tests.search.brute_force import least_deficiencies

SEEDS = range(160)
PARAMETERS = ("k0", "k1", "k2", "k3", "p", "q")


@dataclass(frozen=True)
class Drawn:
    """Antimony text, and what it means: each step is (reactants, products, constant)."""

    text: str
    steps: list
    values: dict
    volumes: dict

    def system(self, keep):
        """The equations, worked out here from the steps, with the catalyst E in or out of the complexes."""
        fluxes = []
        for left, right, k in self.steps:
            rate = self.values[k] * (1 if keep else self.values["E"] ** left.get("E", 0))
            change = {name: rate * n / self.volumes[name] for name, n in left.towards(right).items()}
            fluxes.append(Flux("", Complex({name: n for name, n in left.terms if keep or name != "E"}), change))
        return System.from_fluxes([*self.volumes, *"E" * keep], fluxes)


@cache
def drawn(seed):
    draw = random.Random(seed)
    volumes = {name: Fraction(draw.choice([1, 1, 1, 4])) for name in "AB"[: draw.choice([1, 2, 2])]}
    values = {k: Fraction(draw.choice([0] + [1, 1, 2, 3] * 4)) for k in PARAMETERS[:4]}
    values |= {"p": 1, "q": 1, "E": Fraction(draw.choice([0] + [1, 2] * 5))}
    pool = [Complex({name: draw.choice([0, 0, 1, 1, 2, 3]) for name in volumes}) for _ in range(5)]
    steps = []
    for _ in range(draw.randint(1, 4)):
        catalyst = {"E": draw.random() < 0.3}
        left, right = (Complex({**y, **catalyst}) for y in draw.sample(pool, 2))
        pairs = [(left, right), (right, left)][: draw.choice([1, 2, 2])] if left != right else []
        steps += [(*pair, draw.choice(PARAMETERS[:4])) for pair in pairs]
    lines = [f"compartment in_{name} = {size}; species {name} in in_{name} = 1" for name, size in volumes.items()]
    lines.append("compartment in_E = 1; species E in in_E")
    for left, right, k in steps:
        quotient = "*(p + q*A^2)/(1 + A^2)" * (draw.random() < 0.08)
        lines.append(f"{left or ''} => {right or ''}; {k}*{monomial_text(left)}{quotient}")
    text = "\n".join([*lines, *(f"{name} = {value}" for name, value in values.items())])
    return Drawn(text, steps, values, volumes)


@cache
def read(seed):
    return sbml_dot.read(drawn(seed).text)


@cache
def converted(seed):
    return sbml_dot.convert(read(seed), simulate=False, max_degree=3)


def test_where_all_rates_is_true_new_values_keep_the_verdict():
    reached = Counter()
    for seed in SEEDS:
        first, draw = converted(seed), random.Random(seed)
        reached[first.status, first.all_rates] += 1
        for _ in range(2 * first.all_rates):
            values = {k: Fraction(draw.randint(1, 99), 10 ** draw.randint(0, 3)) for k in PARAMETERS}
            again = sbml_dot.convert(read(seed), set=values, simulate=False, max_degree=3)
            assert (again.status, again.steady_state.verdict) == ("found", first.steady_state.verdict), seed
    assert min(reached["found", True], reached["found", False]) >= 20


def test_where_any_complexes_is_true_brute_force_finds_no_target_with_the_catalyst_in_or_out():
    reached = Counter()
    for seed in filter(lambda seed: converted(seed).any_complexes, SEEDS):
        model = drawn(seed)
        for keep in (False, True):
            system = model.system(keep)
            products = (Complex({k: n for k, n in right.terms if keep or k != "E"}) for _, right, _ in model.steps)
            sinks = [y for y in dict.fromkeys([*products, Complex()]) if y not in system.columns]
            if len(system.columns) <= 6:
                least = least_deficiencies(system, sinks[: 6 - len(system.columns)], equivalent=False)
                assert ("deficiency-one", False) not in least, seed
                reached[keep and any("E" in y for y in system.columns)] += 1
    assert min(reached[True], reached[False]) >= 5


def test_where_analyze_says_that_a_theorem_is_met_convert_agrees():
    reached = Counter()
    for seed in SEEDS:
        result, analysis = converted(seed), sbml_dot.analyze(read(seed))
        verdict, met = result.steady_state.verdict, analysis.theorems
        assert "unknown" in (verdict, analysis.steady_state.verdict) or verdict == analysis.steady_state.verdict, seed
        if met["deficiency-one"]:
            assert result.status == "found", seed
            assert verdict == "unique" or not analysis.weakly_reversible, seed
        if met["deficiency-zero"]:
            assert (verdict, result.steady_state.stability) == ("unique", "local"), seed
        reached.update(name for name in met if met[name])
        reached["drawing only"] += analysis.deficiency == 0 and analysis.weakly_reversible and not met["boros"]
    assert min(reached["deficiency-zero"], reached["deficiency-one"]) >= 15
    assert reached["drawing only"] >= 3
