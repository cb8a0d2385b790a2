"""The public `verify`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from ...crn import matching
from ...crn.certification import differences, malformations
from ...crn.complexes import Complex
from ...crn.network import Conjugacy, Network, Reaction
from ...crn.notation import listing, number_text
from ...crn.structure import THEOREM_NAMES, conditions, satisfies, structure_of
from ...crn.system import Flux
from ...equations.model import Model, Variable, keeping
from ...io import reading
from ...io.annotation import Annotation
from ...io.sbml.building import counted_sbml
from ...options import Number, Options
from ...report.convert import verification
from ...report.convert.findings import Check, Comparison
from ...report.convert.record import comparison_record
from ...report.outline import Outline
from ...runtime import clock
from ...simulate.comparison import Side, Simulation, compare
from ..displayed import Displayed
from ..sources import adjustments_of, read_with
from .following import Follower
from .result import Result

_READING = ("set", "ignore_events", "drop_outputs", "at_time")
_STARTS_ELSEWHERE = "The target's initial state is not the original's divided by c."
_SKIPPED = Check(None, "This was not reached.")


@dataclass(frozen=True, repr=False, eq=False)
class Verification(Comparison, Displayed):
    """What `verify` returns. It is true if `status` is "match".

    >>> verification = verify("example:johnston-1", "example:johnston-1", simulate=False)
    >>> bool(verification), verification.checks["equations"].passed, verification.checks["theorem"].passed
    (False, True, False)
    """

    def to_record(self) -> dict[str, Any]:
        """Return what `verify --json` prints, as plain values."""
        return comparison_record(self)

    def __bool__(self) -> bool:
        return self.status == "match"

    def _outline(self) -> Outline:
        return verification.outline_of(self)


def verify(
    original: Any,
    target: Any,
    *,
    set: Mapping[str, Number] | None = None,
    ignore_events: bool = False,
    drop_outputs: bool = False,
    at_time: Number | None = None,
    simulate: bool = True,
    time_limit: float = 60.0,
) -> Verification:
    """Check a target against its original: the equations, the theorem and the trajectories.

    The target's annotation gives c, the theorem, and how the original was read; the keywords add to that.
    Without one, c is inferred and the theorem is Deficiency One. The rates are always the file's own.
    A target with formulas is checked as an identity, and at the values of the parameters that its file has.

    Args:
        original: Anything that `read` takes.
        target: The same, or a result of `convert`.

    >>> from sbml_dot import convert
    >>> verify("example:johnston-2", convert("example:johnston-2").to_sbml()).status
    'match'
    """
    options = Options(
        set=set or {}, ignore_events=ignore_events, drop_outputs=drop_outputs, at_time=at_time, time_limit=time_limit
    )
    with clock.limit(time_limit):
        written, annotation = reading.read_target(target.to_sbml() if isinstance(target, Result) else target)
        recorded = vars(annotation.adjustments.then(adjustments_of(options)))
        model = read_with(original, replace(options, **{name: recorded[name] for name in _READING}))
        if model.kinetics and model.required_system.moving != model.species:
            # The model of a result can have catalysts among its variables.
            model = keeping(model, ())
        if annotation.scale_ids:
            return _verify_formulas(Follower(model, written, annotation, options.set), simulate)
        return _Verifier(model, written, annotation).verification(simulate)


def _verify_formulas(follower: Follower, simulate: bool) -> Verification:
    model, written, annotation = follower.model, follower.written, follower.annotation
    if (conditions := follower.conditions()).passed:
        outcome = _Verifier(model, written, annotation).verification(simulate)
        identity, notes = _identity(follower)
        outcome = outcome if _STARTS_ELSEWHERE in outcome.notes else replace(outcome, notes=(*outcome.notes, *notes))
        more = {"identity": identity, "conditions": conditions}
    else:
        outcome = Verification(model.origin.source, written.origin.source, annotation.target, {})
        more = {"conditions": conditions} | dict.fromkeys(
            ("equations", "theorem", "trajectories", "identity"), _SKIPPED
        )
    return replace(outcome, checks={**outcome.checks, **more}, values=follower.changed)


def _identity(follower: Follower) -> tuple[Check, list[str]]:
    """Check the identity, with notes. Other values test what it takes as symbols, and all of it if it is left open."""
    identity, notes = follower.identity(), []
    for moved in follower.elsewhere({True: 1, False: 0, None: None}[identity.passed]):
        if edited := follower.edited(moved):
            return Check(False, f"The formula for {listing(edited, 3)} is not the original's."), []
        there = _Verifier(moved.model, moved.written, moved.annotation).verification(simulate=False)
        if identity.passed is None and not (equations := there.checks["equations"]).passed:
            return Check(False, f"The formulas fail at other values. {equations.message}"), []
        if _STARTS_ELSEWHERE in there.notes:
            notes = ["At other values, the target's initial state is not the original's divided by c."]
    return identity, notes


class _Verifier:
    def __init__(self, model: Model, written: Model, annotation: Annotation) -> None:
        self._model, self._written, self._annotation = model, written, annotation
        self._system, self._fluxes = model.required_system, model.required_kinetics.fluxes
        self._original_id = {name: annotation.originals.get(name, name) for name in written.species}
        # The equations are compared with every catalyst folded away, so that its value counts too.
        drawn = written.drawn.species if written.kinetics else ()
        kept = [name for name in written.catalysts if name in drawn] if {*drawn} - {*written.species} else []
        self._with_catalysts = keeping(written, kept) if kept else written

    def verification(self, simulate: bool) -> Verification:
        model, written, annotation = self._model, self._written, self._annotation
        outcome = Verification(model.origin.source, written.origin.source, annotation.target, {})
        notes = model.adjustment_notes()
        if annotation.checksum not in (None, model.origin.checksum):
            notes.append("The target was made from a source with other bytes than this original.")
        if unfit := self._unfitness():
            checks = {"equations": Check(False, unfit), "theorem": _SKIPPED, "trajectories": _SKIPPED}
            return replace(outcome, checks=checks, faulty_reactions=tuple(self._edits), notes=tuple(notes))
        clock.announce("comparing the equations")
        network = self._network()
        scale = {self._original_id[k]: c for k, c in annotation.scale.items() if k in self._original_id and c > 0}
        volumes = {self._original_id[name]: c for name, c in written.required_kinetics.own.scale.items()}
        catalysts = {
            annotation.originals.get(k, k): c for k, c in annotation.scale.items() if k in written.held_constant
        }
        if inferred := len(scale) < len(volumes):
            notes.append("The target does not record c, so c was inferred from the equations.")
            scale = {k: c / volumes[k] for k, c in matching.inferred_scale(self._system, network).items()}
        conjugacy = Conjugacy({name: scale[name] * volumes[name] for name in model.species}, network)
        equations, faulty = self._equations(conjugacy, scale, inferred)
        starts_alike = self._starts_alike(scale)
        notes += [] if starts_alike else [_STARTS_ELSEWHERE]
        simulation = self._simulation(scale, starts_alike) if simulate else None
        checks = {"equations": equations, "theorem": self._theorem(network), "trajectories": _check_of(simulation)}
        return replace(
            outcome,
            checks=checks,
            scale=scale | catalysts,
            faulty_reactions=faulty,
            simulation=simulation,
            notes=tuple(notes),
        )

    def _unfitness(self) -> str | None:
        """Say why the equations cannot even be compared term by term."""
        if self._written.obstacles:
            return f"The target is not mass action. {self._written.obstacles[0].message}"
        ours, theirs = self._model.species, list(self._original_id.values())
        faults = [
            f"{listing(sorted(only))} {'changes' if len(only) == 1 else 'change'} only in the {where}"
            for only, where in (({*ours} - {*theirs}, "original"), ({*theirs} - {*ours}, "target"))
            if only
        ]
        faults += ["two species stand for one"] if len({*theirs}) < len(theirs) else []
        return " ".join([f"The species differ: {'; '.join(faults)}.", *self._edits.values()]) if faults else None

    def _network(self) -> Network:
        """Return the target's network in the original's ids, with exact numbers where the file rounded them."""

        def side(y: Complex) -> Complex:
            return Complex((self._original_id[name], matching.simplest(Fraction(n))) for name, n in y.terms)

        kinetics = self._written.required_kinetics
        # A reaction that was added beside one between the same complexes is merged with it, and must still count.
        merged = len(kinetics.fluxes) > len(kinetics.own.network.reactions)
        edited, exact = (
            self._edits,
            {} if merged or self._with_catalysts is not self._written else self._annotation.rates,
        )
        reactions = (
            Reaction(side(r.reactants), side(r.products), r.rate if r.id in edited else exact.get(r.id, r.rate), r.id)
            for r in kinetics.own.network.reactions
        )
        return Network(self._model.species, tuple(reactions))

    @cached_property
    def _edits(self) -> dict[str, str]:
        """A sentence on each reaction whose rate constant is not the one that the annotation records."""
        kinetics = self._with_catalysts.kinetics
        if kinetics is None:
            return {}
        found: dict[str, list[Fraction]] = {name: [] for name in self._annotation.rates}
        for reaction in kinetics.own.network.reactions:
            found.get(reaction.id, []).append(reaction.rate or Fraction(0))
        return {
            name: f"Reaction {name} has the rate constant {number_text(sum(found[name]))}, "
            f"but was written with {number_text(rate)}."
            for name, rate in self._annotation.rates.items()
            if len(found[name]) != 1 or not matching.agree(rate, found[name][0])
        }

    def _equations(
        self, conjugacy: Conjugacy, scale: Mapping[str, Fraction], inferred: bool
    ) -> tuple[Check, tuple[str, ...]]:
        if fault := next(malformations(self._system, conjugacy), None):
            return Check(False, f"The target is not a mass-action network: {fault}."), ()
        edits = self._edits
        found = differences(self._system, conjugacy)
        if not found:
            return Check(True, "With x = c x* the equations are the same, exactly."), ()
        sources = {d.source for d in found}
        if not edits:
            sources &= {*matching.beyond_rounding(self._fluxes, self._written_fluxes(), scale, inferred)}
        if not sources:
            return Check(True, "With x = c x* the equations are the same, to within the rounding of the files."), ()
        serious = sorted((d for d in found if d.source in sources), key=lambda d: matching.agree(d.original, d.mapped))
        faulty = tuple(edits) or tuple(r.id for r in conjugacy.network.reactions if r.reactants in sources and r.id)
        blame = list(edits.values())[:5] or ([f"The reactions to look at: {listing(faulty)}."] if faulty else [])
        return Check(False, " ".join([*blame, verification.differences_text(serious)])), faulty

    def _written_fluxes(self) -> Iterator[Flux]:
        """Yield the target's terms as its file has them, in the original's ids."""
        for flux in self._written.required_kinetics.fluxes:
            source = Complex((self._original_id[name], n) for name, n in flux.source.terms)
            yield Flux(flux.origin, source, {self._original_id[name]: value for name, value in flux.change.items()})

    def _theorem(self, network: Network) -> Check:
        theorem, strong = self._annotation.target, self._annotation.weakly_reversible
        structure = structure_of(network)
        if self._with_catalysts is not self._written and not satisfies(structure, theorem, strong):
            kinetics = self._with_catalysts.kinetics
            structure = structure_of(kinetics.own.network) if kinetics else structure
        listed = conditions(structure, theorem, strong)
        if failed := [f"{each.statement} ({each.detail})" for each in listed if not each.holds]:
            return Check(False, f"For {THEOREM_NAMES[theorem]}, it is false that {'; and that '.join(failed)}.")
        return Check(True, f"The target meets every condition of {THEOREM_NAMES[theorem]}.")

    def _pairs(self) -> Iterator[tuple[Variable, Variable]]:
        theirs = {self._original_id[variable.id]: variable for variable in self._written.variables}
        return ((ours, theirs[ours.id]) for ours in self._model.variables)

    def _starts_alike(self, scale: Mapping[str, Fraction]) -> bool:
        return all(
            ours.initial is None
            or (theirs.initial is not None and matching.agree(ours.initial, theirs.initial * scale[ours.id]))
            for ours, theirs in self._pairs()
        )

    def _simulation(self, scale: Mapping[str, Fraction], own_start: bool) -> Simulation:
        original = Side(counted_sbml(self._model), self._model.variables)
        target = Side(counted_sbml(self._written), [theirs for _, theirs in self._pairs()])
        return compare(self._system, original, target, scale, 0, own_start)


def _check_of(simulation: Simulation | None) -> Check:
    if simulation is None:
        return Check(None, "The trajectory check was skipped.")
    return Check({"match": True, "mismatch": False}.get(simulation.verdict), simulation.message)
