"""Findings as JSON values. record.schema.json describes the record of a conversion."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, fields
from fractions import Fraction

from ...crn.complexes import Complex
from ...crn.network import Reaction
from ...crn.notation import exact_text
from ...crn.structure import Structure, conditions, satisfies
from ...crn.system import System
from ...equations.model import Model
from ...options import Options
from ...simulate.comparison import Simulation
from ...version import FORMAT, VERSION
from ..record import Json
from .findings import Comparison, Findings, OtherRates, Parametric, SteadyState, Survey


def record_of(findings: Findings) -> Json:
    """Return the record of a conversion. It holds no timing, so the same input gives the same record."""
    model, options, structure = findings.model, findings.options, findings.structure
    return {
        "schema": FORMAT,
        "source": findings.source,
        "status": findings.status,
        "target": findings.target,
        "reason": asdict(findings.reason) if findings.reason else None,
        "any_complexes": findings.any_complexes,
        "ode": _ode(model.system) if model and model.system else None,
        "scale": _exact(findings.scale),
        "reactions": None if findings.reactions is None else [_reaction(r) for r in findings.reactions],
        "steady_state": _steady_state(findings.steady_state),
        "all_rates": findings.all_rates,
        "any_rates": findings.any_rates,
        "parametric": _parametric(findings.parametric) if findings.parametric else None,
        "other_rates": _other_rates(findings.other_rates) if findings.other_rates else None,
        "output": findings.output,
        "deficiency": findings.deficiency,
        "own_network": findings.own_network,
        "tier": findings.tier,
        "added_complexes": _complexes(findings.added_complexes),
        "catalysts": list(findings.catalysts),
        "before": _summary(findings.own_structure, options) if findings.own_structure else None,
        "after": _summary(structure, options) | {"linkage_classes": _classes(structure)} if structure else None,
        "simulation": _simulation(findings.simulation),
        "model": _model(model) if model else None,
        "options": options.to_record(),
        "notes": list(findings.notes),
        "hints": list(findings.hints),
        "version": VERSION,
    }


def survey_record(survey: Survey) -> Json:
    """Return what `analyze --json` prints."""
    model, structure, general = survey.model, survey.structure, survey.all_parameters
    return {
        "schema": FORMAT,
        "source": model.origin.source,
        "mass_action": survey.mass_action,
        "basis": survey.basis,
        "species": list(model.species),
        **_network(structure),
        "conservation_laws": [_exact(law) for law in survey.conservation_laws],
        "theorems": {name: _theorem(structure, name) | {"satisfied": met} for name, met in survey.theorems.items()},
        "implied": _network(survey.implied) if survey.implied else None,
        "obstacles": [asdict(obstacle) for obstacle in model.obstacles],
        "ode": _ode(model.system) if model.system else None,
        "steady_state": _steady_state(survey.steady_state),
        "all_rates": survey.all_rates,
        "all_parameters": {"verdict": general.verdict, "method": general.method, "varying": list(general.varying)},
        "model": _model(model),
        "notes": list(survey.notes),
        "hints": list(survey.hints),
    }


def comparison_record(comparison: Comparison) -> Json:
    """Return what `verify --json` prints."""
    return {
        "schema": FORMAT,
        "original": comparison.original,
        "target": comparison.target,
        "status": comparison.status,
        "theorem": comparison.theorem,
        "checks": {name: asdict(check) for name, check in comparison.checks.items()},
        "scale": _exact(comparison.scale),
        "values": _exact(comparison.values),
        "faulty_reactions": list(comparison.faulty_reactions),
        "simulation": _simulation(comparison.simulation),
        "notes": list(comparison.notes),
    }


def _exact(numbers: Mapping[str, Fraction | None] | None) -> Json | None:
    return None if numbers is None else {name: _text(value) for name, value in numbers.items()}


def _text(number: Fraction | None) -> str | None:
    return None if number is None else exact_text(number)


def _complex(y: Complex) -> Json:
    return {name: n if isinstance(n, int) else exact_text(n) for name, n in y.terms}


def _complexes(listed: Iterable[Complex]) -> list[Json]:
    return [_complex(y) for y in listed]


def _reaction(reaction: Reaction) -> Json:
    return {
        "reactants": _complex(reaction.reactants),
        "products": _complex(reaction.products),
        "rate": _text(reaction.rate),
        "id": reaction.id,
    }


def _ode(system: System) -> Json:
    return {
        name: [{"coefficient": exact_text(value), "monomial": _complex(y)} for y, value in terms.items()]
        for name, terms in system.equations().items()
    }


def _steady_state(state: SteadyState) -> Json:
    totals = [
        {"weights": _exact(total.weights), "value": _text(total.value), "accidental": total.accidental}
        for total in state.totals
    ]
    values = None if state.values is None else dict(state.values)
    return vars(state) | {"witness": _exact(state.witness), "values": values, "totals": totals}


def _parametric(parametric: Parametric) -> Json:
    shown = {each.name: parametric[each.name] for each in fields(parametric) if each.repr}
    return {name: list(value) if isinstance(value, tuple) else value for name, value in shown.items()}


def _other_rates(other: OtherRates) -> Json:
    return vars(other) | {"set": _exact(other.set), "before": _exact(other.before)}


def _simulation(outcome: Simulation | None) -> Json | None:
    return {"verdict": outcome.verdict, "error": outcome.error, "message": outcome.message} if outcome else None


def _network(structure: Structure) -> Json:
    return {
        "complexes": _complexes(structure.network.complexes),
        "reactions": [_reaction(reaction) for reaction in structure.network.reactions],
        "linkage_classes": _classes(structure),
        "rank": structure.rank,
        "deficiency": structure.deficiency,
        "weakly_reversible": structure.weakly_reversible,
    }


def _theorem(structure: Structure, name: str, weakly_reversible: bool = False) -> Json:
    return {
        "satisfied": satisfies(structure, name, weakly_reversible),
        "conditions": [asdict(condition) for condition in conditions(structure, name, weakly_reversible)],
    }


def _summary(structure: Structure, options: Options) -> Json:
    return {
        "deficiency": structure.deficiency,
        "rank": structure.rank,
        "weakly_reversible": structure.weakly_reversible,
        **_theorem(structure, options.target, options.weakly_reversible),
    }


def _classes(structure: Structure) -> list[Json]:
    return [
        {
            "complexes": _complexes(linkage.complexes),
            "strong_classes": [_complexes(part) for part in linkage.strong_classes],
            "terminal_classes": [_complexes(part) for part in linkage.terminal_classes],
            "rank": linkage.rank,
            "deficiency": linkage.deficiency,
        }
        for linkage in structure.classes
    ]


def _model(model: Model) -> Json:
    return {
        "id": model.id,
        "name": model.name,
        "checksum": model.origin.checksum,
        "mass_action": model.mass_action,
        "species": list(model.species),
        "names": model.names,
        "held_constant": _exact(model.held_constant),
        "turned_off": [{"id": off.origin, "whole": off.whole, "zeros": list(off.zeros)} for off in model.turned_off],
        "dropped_outputs": list(model.outputs) if model.adjustments.drop_outputs else [],
        "obstacles": [asdict(obstacle) for obstacle in model.obstacles],
    }
