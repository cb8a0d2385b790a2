"""A target as a model: its ids, its values, and what its annotation and notes say."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import count
from xml.etree.ElementTree import Element

from ...crn.network import Conjugacy, Network, Reaction
from ...crn.notation import exact_text, listing, number_text
from ...crn.structure import THEOREM_NAMES, Structure
from ...equations.model import Model, Variable
from ...errors import OutputError
from ...version import FORMAT
from ..annotation import element

_LARGEST = Fraction(10) ** 305


class Names:
    """Hands out ids that differ from all that are taken."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)

    def new(self, wanted: str) -> str:
        """Return `wanted`, with as many underscores after it as it takes."""
        while wanted in self._taken:
            wanted += "_"
        self._taken.add(wanted)
        return wanted


def with_ids(conjugacy: Conjugacy, model: Model) -> Conjugacy:
    """Give every reaction an id: that of the model's own reaction between the same complexes, or a new one."""
    own = {(r.reactants, r.products): r.id for r in model.kinetics.own.network.reactions} if model.kinetics else {}
    names = Names([*model.species, *model.compartments])
    reactions = conjugacy.network.reactions
    # One law can imply several reactions, which then share its id.
    inherited = [own.get((r.reactants, r.products)) for r in reactions]
    ids = [names.new(name) if name else "" for name in inherited]
    stem, numbers = "new" if any(own.values()) else "r", count(1)
    ids = [name or names.new(f"{stem}{next(numbers)}") for name in ids]
    named = tuple(replace(reaction, id=name) for reaction, name in zip(reactions, ids, strict=True))
    return Conjugacy(conjugacy.scale, Network(conjugacy.network.species, named))


@dataclass(frozen=True)
class Target:
    """A certified target of `model`, whose reactions have ids. `conclusion` is whole sentences."""

    model: Model
    conjugacy: Conjugacy
    structure: Structure
    theorem: str
    weakly_reversible: bool
    conclusion: str

    @property
    def reactions(self) -> tuple[Reaction, ...]:
        """The reactions, with their rates."""
        return self.conjugacy.network.reactions

    @cached_property
    def _names(self) -> Names:
        return Names([*self.model.species, *self.model.compartments, *(r.id for r in self.reactions)])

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
        return own[0] if own else (self._names.new("unit_volume"), Fraction(1))

    @cached_property
    def parameters(self) -> dict[str, str]:
        """The id of each reaction's rate constant."""
        return {reaction.id: self._names.new(f"k_{reaction.id}") for reaction in self.reactions}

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

    def model_annotation(self) -> Element:
        """Return the annotation of the model."""
        model, structure = self.model, self.structure
        return element(
            "conjugacy",
            element("source", id=model.id, checksum=model.origin.checksum),
            *(element("set", id=name, value=exact_text(v)) for name, v in sorted(model.adjustments.set.items())),
            *(
                element("linkageClass", number=n, complexes=len(each.complexes), deficiency=each.deficiency)
                for n, each in enumerate(structure.classes, 1)
            ),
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
            self.conclusion,
            *model.adjustment_notes(),
            f"The source's checksum is {model.origin.checksum}. Check this file with: sbml-dot verify SOURCE FILE",
        ]

    def species_note(self, variable: Variable) -> str:
        """Return what a species stands for."""
        place = f" in {variable.compartment}" if variable.compartment else ""
        name = f"{variable.name} ({variable.id})" if variable.name else variable.id
        c = number_text(self.conjugacy.scale[variable.id])
        return f"The {variable.kind} of {name}{place} in the source is c = {c} times this."

    def reaction_note(self, reaction: Reaction) -> str:
        """Return a reaction's rate and class in words."""
        number = self.structure.numbers[reaction.reactants]
        return f"{reaction} with k* = {number_text(reaction.rate or 0)}, in linkage class {number}."
