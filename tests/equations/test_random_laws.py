"""Random rational and real-power laws, against libRoadRunner and at other values of their parameters."""

import math
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import roadrunner

import sbml_dot
from sbml_dot.equations.symbols import Parameter
from tests.fields import adds_up_to, terms_of
from tests.written import derivatives

VALUES = {"k": "1.3", "K": "0.3", "q": "2", "low": "-0.7", "off": "0", "n": "2.5", "m": "3", "S": "1.7"}
DECLARATIONS = "; ".join(f"{name} = {value}" for name, value in VALUES.items())
CONSTANTS = ["1", "2", "0.25", "exp(-k)", "sqrt(2)", "pi", "K^n", "ln(q)", "10^low", "piecewise(k, q > 1, K)"]
EXPONENTS = ["2", "4", "-1", "-2", "0.5", "1.5", "-0.5", "n", "m", "(1/3)"]


def random_law(draw, depth):
    if not depth:
        return draw.choice([*"AABBC" * 3, *VALUES, *CONSTANTS])
    left, right = random_law(draw, depth - 1), random_law(draw, draw.randrange(depth))
    power = f"({left})^{draw.choice(EXPONENTS)}"
    return draw.choice([f"({left} {sign} {right})" for sign in "++-**//"] + [power, power, f"hill({left}, {right})"])


def text_of(laws):
    """Each law makes a species of its own, so that one without a value spoils no other."""
    return "\n".join(
        [
            "function hill(x, y) x^2/(y^2 + x^2) end",
            "compartment inner = 0.4, outer = 3; species A in inner, B in outer, $S in inner",
            "substanceOnly species C in outer",
            "A -> B; k*A; B -> 2 C; q*B; C -> A; S*C; A = 0.5; B = 1.5; C = 1",
            *(f"species Y{i} in inner = 1; -> Y{i}; {law}" for i, law in enumerate(laws)),
            DECLARATIONS,
        ]
    )


def random_model(seed, count):
    """A model of those laws that have a value somewhere."""
    draw = random.Random(seed)
    laws = [random_law(draw, draw.randint(2, 4)) for _ in range(count)]
    model = sbml_dot.read(text_of(laws))
    assert {obstacle.code for obstacle in model.field_obstacles} <= {"undefined", "limit"}
    refused = {obstacle.place for obstacle in model.field_obstacles}
    places = [process.id for process in model.description.processes[3:]]
    return sbml_dot.read(text_of(law for law, place in zip(laws, places, strict=True) if place not in refused))


def test_the_field_is_libroadrunners_right_hand_side(seeds=(0, 2)):
    reached = Counter()
    for seed in seeds:
        model, draw = random_model(seed, 80), random.Random(seed)
        runner, field = roadrunner.RoadRunner(model.origin.sbml), model.field
        for _ in range(4):
            state = {name: draw.uniform(0.1, 3) for name in model.species}
            theirs = derivatives(runner, model, state)
            for name, terms in terms_of(field, state).items():
                if math.isfinite(theirs[name]):
                    assert adds_up_to(terms, theirs[name], 1e-7), (seed, name)
                    reached["values"] += 1
        reached.update(
            signed=len(field.signed + field.either_sign), roots=len(field.radicands), constants=len(field.symbols)
        )
    assert reached["values"] > 400
    assert min(reached.values()) > 10


def at_values(symbol, magnitudes):
    if isinstance(symbol, Parameter):
        return Parameter(symbol.id, magnitudes[symbol.id])
    return replace(symbol, symbols={name: at_values(inner, magnitudes) for name, inner in symbol.symbols.items()})


def test_the_symbolic_form_at_new_values_is_the_field_with_those_values_set(seeds=range(20)):
    reached = Counter()
    for seed in seeds:
        model, draw = random_model(seed, 6), random.Random(seed)
        general = model.symbolic
        varying = sorted(set().union(*(symbol.ids for symbol in general.symbols.values())))
        assert not general.fixed.keys() & varying
        values = {name: Fraction(VALUES[name]) * Fraction(draw.randint(10, 999), 100) for name in varying}
        field, obstacles = model.field_at(values)
        if field is None:
            assert {obstacle.code for obstacle in obstacles} <= {"undefined", "limit"}
            continue
        symbols = {name: float(at_values(symbol, values).enclosure()) for name, symbol in general.symbols.items()}
        assert min(symbols.values()) > 0
        state = {name: draw.uniform(0.1, 3) for name in general.variables}
        ours = terms_of(general, state, symbols)
        for name, terms in terms_of(field, state).items():
            if math.isfinite(sum(terms)):
                assert adds_up_to([*ours[name], *(-term for term in terms)], 0, 1e-7), (seed, name)
                reached["values"] += 1
        reached.update({*general.fixed.values(), *(["varied"] * (len(varying) > 3))})
    assert reached["values"] > 120
    assert all(reached[kind] > 3 for kind in ("exponent", "volume", "condition", "function", "zero", "varied"))
