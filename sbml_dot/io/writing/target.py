"""A target as a model: its ids, its values, and what its annotation and notes say."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import count
from typing import Any
from xml.etree.ElementTree import Element

from ...crn.network import Conjugacy, Network, Reaction
from ...crn.notation import exact_text, listing, number_text
from ...crn.structure import THEOREM_NAMES, Structure
from ...equations.description import Description, Quantity, mass_action
from ...equations.formula.evaluation import Definition
from ...equations.formula.expression import ONE, ZERO, Apply, Expression, apply
from ...equations.formula.infix import decimal_text, in_short_numbers, infix
from ...equations.inlining import Inliner
from ...equations.model import Model, Variable
from ...equations.parametric import Expressions
from ...errors import OutputError
from ...version import FORMAT
from ..annotation import element
from ..sbml import library
from ..sbml.building import sbml_of
from .carrying import CarriedConstants

_LARGEST = Fraction(10) ** 305


class FreshIds:
    """Hands out ids that differ from all that are taken."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)

    def new(self, wanted: str) -> str:
        """Return `wanted`, with as many underscores after it as it takes."""
        while wanted in self._taken:
            wanted += "_"
        self._taken.add(wanted)
        return wanted


def with_ids(conjugacy: Conjugacy, model: Model, parametric: bool = False) -> Conjugacy:
    """Give every reaction an id: that of the model's own reaction between the same complexes, or a new one."""
    own = {(r.reactants, r.products): r.id for r in model.kinetics.own.network.reactions} if model.kinetics else {}
    names = FreshIds(_kept_ids(model, parametric))
    reactions = conjugacy.network.reactions
    # One law can imply several reactions, which then share its id.
    inherited = [own.get((r.reactants, r.products)) for r in reactions]
    ids = [names.new(name) if name else "" for name in inherited]
    stem, numbers = "new" if any(own.values()) else "r", count(1)
    ids = [name or names.new(f"{stem}{next(numbers)}") for name in ids]
    named = tuple(replace(reaction, id=name) for reaction, name in zip(reactions, ids, strict=True))
    return Conjugacy(conjugacy.scale, Network(conjugacy.network.species, named))


def _kept_ids(model: Model, parametric: bool) -> list[str]:
    return Inliner(model).ids if parametric else [*model.species, *model.compartments]


@dataclass(frozen=True)
class Target:
    """A certified target of `model`, whose reactions have ids. `conclusion` is whole sentences.

    With `formulas`, it is written with the model's constants, and follows them.
    """

    model: Model
    conjugacy: Conjugacy
    structure: Structure
    theorem: str
    weakly_reversible: bool
    conclusion: str
    formulas: Expressions | None = None

    @property
    def reactions(self) -> tuple[Reaction, ...]:
        """The reactions, with their rates."""
        return self.conjugacy.network.reactions

    @cached_property
    def _names(self) -> FreshIds:
        return FreshIds([*_kept_ids(self.model, bool(self.formulas)), *(r.id for r in self.reactions)])

    @cached_property
    def id(self) -> str:
        """The id of the written model."""
        return self._names.new(f"{self.model.id or 'model'}_target")

    @property
    def name(self) -> str:
        """The name of the written model."""
        return f"Linearly conjugate network of {self.model.name or self.model.id or 'a mass-action model'}"

    @cached_property
    def compartment(self) -> tuple[str, Fraction]:
        """The id and size of the one compartment: the model's own if it has one."""
        places = {variable.compartment for variable in self.model.variables} - {None}
        own = [(name, size) for name, size in self.model.compartments.items() if {name} == places and size > 0]
        own = [each for each in own if not self.carried or each[0] in self.carried.quantities]
        return own[0] if own else (self._names.new("unit_volume"), Fraction(1))

    @cached_property
    def parameters(self) -> dict[str, str]:
        """The id of each reaction's rate constant."""
        return {reaction.id: self._names.new(f"k_{reaction.id}") for reaction in self.reactions}

    @cached_property
    def scales(self) -> dict[str, str]:
        """The id of each species' entry of c, if the file has formulas."""
        return {name: self._names.new(f"c_{name}") for name in self.model.species} if self.formulas else {}

    @cached_property
    def carried(self) -> CarriedConstants | None:
        """The model's constants, if the file has formulas."""
        if self.formulas is None:
            return None
        source = self.source()
        return CarriedConstants(self.model, self.formulas.scale, source.getModel())

    def source(self) -> Any:
        """Return the model's libsbml document. It is parsed again only if it has links, units or local parameters."""
        sbml = self.model.origin.sbml
        wanted = ("rdf-syntax-ns", "nitDefinition", "nits=", *["Parameter"] * bool(self.formulas))
        return library.restore().readSBMLFromString(sbml if any(w in sbml for w in wanted) else sbml_of(Description()))

    @cached_property
    def description(self) -> Description:
        """The written model. Its compartment comes first."""
        (place, size), formulas, carried = self.compartment, self.formulas, self.carried
        own = self.model.description.quantities.get(place)
        quantities = [
            Quantity(place, own.name if own and place in self.model.compartments else "", initial=size),
            *(Quantity(v.id, v.name, "concentration", self._start(v), place) for v in self.model.variables),
            *(carried.quantities.values() if carried else ()),
        ]
        rules = dict(carried.rules) if carried else {}
        values: dict[str, Expression] = {self.parameters[r.id]: r.rate or ZERO for r in self.reactions}
        if formulas:
            values = {self.scales[name]: c for name, c in formulas.scale.items()}
            values |= {self.parameters[name]: rate for name, rate in formulas.rates.items()}
        for name, value in values.items():
            is_rule = bool(formulas) and not (isinstance(value, Fraction) and decimal_text(value))
            quantities.append(Quantity(name, initial=None if is_rule else value))
            rules |= {name: value} if is_rule else {}
        # COPASI knows mass action only as volume * k * species, even where the volume is 1.
        processes = tuple(mass_action(r, place, self.parameters[r.id]) for r in self.reactions)
        exact = {name: Definition(in_short_numbers(rule)) for name, rule in rules.items()}
        return Description(self.id, self.name, {each.id: each for each in quantities}, processes, exact)

    @property
    def compartments(self) -> set[str]:
        """The ids in `description` that are compartments."""
        places = {each.compartment for each in self.model.description.quantities.values()}
        return {
            self.compartment[0],
            *(name for name in (self.carried.quantities if self.carried else ()) if name in places),
        }

    @property
    def conditions(self) -> tuple[Apply, ...]:
        """The comparisons under which the formulas are a target."""
        return self.formulas.conditions if self.formulas else ()

    def _start(self, variable: Variable) -> Expression | None:
        if not (self.formulas and self.carried) or (start := self.carried.start(variable.id)) is None:
            return self.initial(variable)
        c = self.formulas.scale[variable.id]
        if not start or (isinstance(c, Fraction) and isinstance(start, Fraction)):
            return self.initial(variable)
        return start if c == ONE else apply("divide", start, self.scales[variable.id])

    def initial(self, variable: Variable) -> Fraction | None:
        """Return x0/c."""
        return None if variable.initial is None else variable.initial / self.conjugacy.scale[variable.id]

    def require_doubles(self) -> None:
        """Refuse a target with a number that a model file cannot hold."""
        numbers = [(f"the rate constant of {r}", r.rate) for r in self.reactions]
        numbers += [(f"the initial value of {v.id}", self.initial(v)) for v in self.model.variables]
        for what, number in numbers:
            if number and not 1 / _LARGEST < abs(number) < _LARGEST:
                raise OutputError(f"the target cannot be written: {what} is past the range of a double")

    def model_annotation(self, spelling: Callable[[str], str] = str) -> Element:
        """Return the annotation of the model, in a file that has this `spelling` of each id."""
        model, structure = self.model, self.structure
        carried = self.carried.set_ids if self.carried else {}
        value = Inliner(model).value if carried else model.initial
        return element(
            "conjugacy",
            element("source", id=model.id, checksum=model.origin.checksum),
            *(element("set", id=name, value=exact_text(v)) for name, v in sorted(model.adjustments.set.items())),
            *(
                element("linkageClass", number=n, complexes=len(each.complexes), deficiency=each.deficiency)
                for n, each in enumerate(structure.classes, 1)
            ),
            *(
                element("constant", id=spelling(name), original=full, positive=(value(name) or 0) > 0)
                for name, full in carried.items()
            ),
            *(element("scale", id=spelling(c), species=name) for name, c in self.scales.items()),
            *(element("condition", formula=infix(in_short_numbers(each))) for each in self.conditions),
            format=FORMAT,
            target=self.theorem,
            weaklyReversible=self.weakly_reversible,
            deficiency=structure.deficiency,
            ignoreEvents=model.adjustments.ignore_events,
            dropOutputs=model.adjustments.drop_outputs,
            atTime=None if model.adjustments.at_time is None else exact_text(model.adjustments.at_time),
        )

    def species_annotation(self, variable: Variable, written_as: str) -> Element:
        """Return the annotation of a species."""
        return element(
            "species",
            id=written_as,
            scale=exact_text(self.conjugacy.scale[variable.id]),
            kind=variable.kind,
            compartment=variable.compartment,
            original=None if written_as == variable.id else variable.id,
        )

    def reaction_annotation(self, reaction: Reaction, written_as: str) -> Element:
        """Return the annotation of a reaction."""
        rate = exact_text(reaction.rate or 0)
        return element("reaction", id=written_as, rate=rate, linkageClass=self.structure.numbers[reaction.reactants])

    def model_notes(self) -> list[str]:
        """Return the paragraphs that tell a person what the file is."""
        model, structure = self.model, self.structure
        source = " ".join(filter(None, [model.id, f"({model.name})" if model.name else ""])) or "its source"
        deficiencies = listing((each.deficiency for each in structure.classes), 40)
        return [
            f"A mass-action network that is linearly conjugate to {source} and satisfies "
            f"{THEOREM_NAMES[self.theorem]}, written by sbml-dot. It is a mathematical aid, not a mechanism.",
            "Each species here is x* = x/c, where x is the source's variable of the same id. Time is the source's.",
            f"Its deficiency is {structure.deficiency}; by linkage class: {deficiencies}.",
            *self._formula_notes(),
            self.conclusion,
            *model.adjustment_notes(),
            f"The source's checksum is {model.origin.checksum}. Check this file with: sbml-dot verify SOURCE FILE",
        ]

    def _formula_notes(self) -> Iterator[str]:
        if self.formulas:
            conditions = "; ".join(map(infix, self.conditions))
            yield (
                "It follows the source's parameters, which have their ids here: c_ and k_ before an id give c and k*. "
                "Change a parameter in both models, start both again, and x = c x* still holds. Values that are "
                f"positive must stay so{f', and these conditions must hold: {conditions}' if conditions else ''}."
            )

    def species_note(self, variable: Variable) -> str:
        """Return what a species stands for."""
        place = f" in {variable.compartment}" if variable.compartment else ""
        name = f"{variable.name} ({variable.id})" if variable.name else variable.id
        c = infix(self.formulas.scale[variable.id]) if self.formulas else number_text(self.conjugacy.scale[variable.id])
        return f"The {variable.kind} of {name}{place} in the source is c = {c} times this."

    def reaction_note(self, reaction: Reaction) -> str:
        """Return a reaction's rate and class in words."""
        number = self.structure.numbers[reaction.reactants]
        rate = infix(self.formulas.rates[reaction.id]) if self.formulas else number_text(reaction.rate or 0)
        return f"{reaction} with k* = {rate}, in linkage class {number}."
