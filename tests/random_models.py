"""Seeded random models with rules, initial assignments, held and dropped species, and several volumes."""

import random
from fractions import Fraction
from typing import NamedTuple

MASS_ACTION = ["{k}*{x}", "{k}*{x}", "{k}*{x}*{y}", "{k}*{x}^2"]
SATURATING = ["{k}*{x}/({K} + {x})", "{k}*{x}/(1 + {y}/{K})", "{k}*{x}*{y}/({K} + {y})"]
SOURCES = ["{k}", "{k}*{y}"]
REGULATED = ["{k}/(1 + ({K}/{y})^2)", "{k}/(1 + {y}^n)", "{k}*{y}^n/({K}^n + {y}^n)", "{k}*sqrt({y}*{K})"]


class RandomModel(NamedTuple):
    """Antimony text, the ids that it gives a number and no formula, and whether to drop its outputs."""

    text: str
    values: dict[str, Fraction]
    drop_outputs: bool


def random_value(draw):
    return Fraction(draw.randint(2, 40), 10)


def random_model(seed, mass_action=False):
    """Return a model of two to four variables. Each feature is in about a third of the seeds or more."""
    draw = random.Random(seed)
    values = {"inner": Fraction(draw.choice([1, 2, 5]), 2), "outer": random_value(draw), "n": Fraction(2)}
    homes = {"A": "inner", "B": draw.choice(["inner", "outer"])}
    lines, computed = [], {}

    def has(chance=0.4):
        return draw.random() < chance

    def number(name=None):
        name = name or f"k{len(values)}"
        values[name] = random_value(draw)
        return name

    def reaction(arrow, laws, x="A", home="inner"):
        k = constants.pop() if constants else number()
        law = draw.choice(laws)
        law = law.format(k=k, x=x, y=draw.choice(modifiers), K=number() if "{K}" in law else "")
        lines.append(f"{arrow}; {home}*{law}")

    number("A"), number("B")
    modifiers, constants, drop_outputs = ["A", "B"], [], has(0.3)
    if has():
        homes["$S"] = "outer"
        modifiers.append(number("S"))
    if has():
        # Held still by a zero, and read once at the start.
        homes["E"], values["decay"] = "inner", Fraction(0)
        computed |= {"E": number("Etot"), "Vmax": f"{number('kcat')}*E"}
        lines.append("E => ; inner*decay*E")
        constants.append("Vmax")
    if has():
        computed["T"] = draw.choice(["A + B", f"{number()}*A", *(["P + " + number()] * drop_outputs)])
        constants.append("T")
    if has(0.3):
        del values["B"]
        computed["B"] = f"A*{number()}"
    if has():
        lines.append(f"q := {number()}/{number()}")
        constants.append("q")
    if has(0.3):
        homes |= {"L": "inner", "C": "inner"}
        values["C"] = Fraction(draw.choice([0, 1]), 10)
        lines += [f"L := {number('Lt')} - C", f"=> C; inner*{number()}*L*{draw.choice('AL')}", "C => ; inner*C"]
        modifiers += ["L", "C"]
    if not mass_action and has(0.2):
        lines.append(f"inner' = {number('size')} - inner")
    draw.shuffle(constants)
    uses = MASS_ACTION if mass_action else MASS_ACTION + SATURATING
    reaction("A => B", uses)
    reaction("B => A", uses, "B")
    if drop_outputs or has(0.6):
        homes |= {"P": "outer"} if drop_outputs else {}
        values |= {"P": random_value(draw)} if drop_outputs else {}
        reaction("=> A", SOURCES if mass_action else SOURCES + REGULATED)
        reaction("B => P" if drop_outputs else "B => ", uses, "B", homes["B"])
    species = ", ".join(f"{name} in {home}" for name, home in homes.items())
    lines += [f"{name} = {formula}" for name, formula in computed.items()]
    lines += [f"{name} = {float(value)}" for name, value in values.items()]
    return RandomModel("\n".join([f"compartment inner, outer; species {species}", *lines]), values, drop_outputs)
