"""Seeded random networks and systems."""

import random
from fractions import Fraction

import sbml_dot
from sbml_dot.crn.complexes import Complex
from sbml_dot.crn.network import Network, Reaction
from sbml_dot.crn.structure import satisfies, structure_of
from sbml_dot.crn.system import System
from sbml_dot.equations.formula.parsing import parse_complex


def network(*reactions):
    """A network from ("A + B", "C", rate) triples."""
    parsed = tuple(Reaction(parse_complex(a), parse_complex(b), Fraction(k)) for a, b, k in reactions)
    return Network(tuple(sorted({name for r in parsed for name in (*r.reactants, *r.products)})), parsed)


def random_network(draw, species, complexes, decades=0):
    """A network in which every species changes."""
    names = [f"S{k}" for k in range(species)]
    while True:
        ys = list(dict.fromkeys(Complex({n: draw.choice([0, 0, 0, 1, 1, 2]) for n in names}) for _ in range(complexes)))
        if len(ys) < 2:
            continue
        pairs = sorted({tuple(draw.sample(range(len(ys)), 2)) for _ in range(draw.randint(len(ys) - 1, len(ys) + 2))})
        pairs += [(j, i) for i, j in pairs if (j, i) not in pairs and draw.random() < 0.25]
        rates = (draw.randint(1, 4) * Fraction(10) ** draw.randint(-decades // 2, decades // 2) for _ in pairs)
        made = Network(tuple(names), tuple(Reaction(ys[i], ys[j], k) for (i, j), k in zip(pairs, rates, strict=True)))
        if all(System.from_network(made).equations().values()):
            return made


def planted(seed, decades=0):
    """A network that satisfies the Deficiency One Theorem, and its equations with the species rescaled."""
    draw = random.Random(seed)
    while True:
        made = random_network(draw, draw.randint(2, 5), draw.randint(3, 8), decades)
        if satisfies(structure_of(made), "deficiency-one"):
            scale = {name: Fraction(draw.randint(1, 9), draw.randint(1, 9)) for name in made.species}
            return made, rescaled(System.from_network(made), scale)


def small_system(seed):
    """A small system, often with a target in disguise, and a few complexes that are not sources."""
    draw = random.Random(seed)
    made = random_network(draw, draw.randint(1, 3), draw.randint(3, 6))
    scale = {name: Fraction(draw.choice([1, 1, 1, 2, 3])) for name in made.species}
    system = rescaled(System.from_network(made), scale)
    steps = [reaction.products for reaction in system.canonical_network().reactions]
    pool = [*made.complexes, *draw.sample(steps, min(2, len(steps))), Complex()]
    return system, [y for y in dict.fromkeys(pool) if y not in system.columns][: 6 - len(system.columns)]


def rescaled(system, scale, speed=1):
    """The equations of x = scale·x*, given those of x*."""
    columns = {
        y: {name: speed * value * scale[name] / y.monomial(scale) for name, value in column.items()}
        for y, column in system.columns.items()
    }
    return System(system.species, columns)


def model_of(system, complexes=(), initial=None):
    """A system as the matrices Y and M, with more complexes as columns of zeros."""
    ys = list(dict.fromkeys([*system.columns, *complexes]))
    y = [[each.get(name, 0) for each in ys] for name in system.species]
    m = [[system.columns.get(each, {}).get(name, 0) for each in ys] for name in system.species]
    return sbml_dot.from_matrices(y, m, system.species, initial)


def with_constants(system):
    """Antimony in which each term of a system is a reaction with a constant of its own."""
    return "\n".join(
        f"{r.reactants or ''} => {r.products or ''}; k{n}{''.join(f'*{name}^{m}' for name, m in r.reactants.terms)}; "
        f"k{n} = {r.rate}"
        for n, r in enumerate(system.canonical_network().reactions)
    )


def with_target(draw, species, most):
    """A network of up to `most` sources that satisfies the theorem, grown so that large ones are as likely as small."""
    names, wanted = tuple(f"S{k}" for k in range(species)), draw.randint(most // 2, most)
    while True:
        wanted, reactions = wanted - (draw.random() < 0.02), []
        for _ in range(150):
            ys = Network(names, tuple(reactions)).complexes
            new = Complex({n: draw.choice([0, 0, 0, 1, 1, 2]) for n in names})
            a, b, c = (draw.choice(ys) for _ in range(3)) if ys else (new, new, new)
            # A step that is parallel to one in hand adds no rank.
            first = draw.choice([new, a, a])
            other = draw.choice(
                [Complex({n: draw.choice([0, 0, 1, 2]) for n in names}), b, first.shifted(b.towards(c))]
            )
            pairs = [(first, other), (other, first)][draw.choice([slice(1), slice(1, 2), slice(2)])]
            if other is None or other == first or {*pairs} & Network(names, tuple(reactions)).arrows:
                continue
            made = Network(names, (*reactions, *(Reaction(*pair, Fraction(draw.randint(1, 5))) for pair in pairs)))
            system = System.from_network(made)
            if len(system.columns) <= most and satisfies(structure_of(made), "deficiency-one"):
                reactions = list(made.reactions)
                if len(system.columns) >= wanted and len(system.moving) == species:
                    return made


def spoiled(seed, species=4, most=10):
    """Antimony with no target, which has one at other values of its constants."""
    draw = random.Random(seed)
    while True:
        system = System.from_network(with_target(draw, species, most))
        if sbml_dot.convert(with_constants(system), simulate=False, time_limit=5).status != "found":
            continue
        for _ in range(8):
            for column in system.columns.values():
                for name in column:
                    column[name] *= Fraction(draw.randint(1, 9), draw.randint(1, 9)) if draw.random() < 0.3 else 1
            if sbml_dot.convert(with_constants(system), simulate=False, time_limit=5).status == "none":
                return with_constants(system)
