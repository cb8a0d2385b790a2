"""A count as JSON values. steady-states.schema.json describes the record."""

import math
from collections.abc import Mapping
from dataclasses import asdict, fields, replace
from fractions import Fraction

from ...counting.multistationarity.verdict import AllParameters
from ...counting.results import Family, State
from ...counting.scan.branches import zeros_of
from ...crn.notation import exact_text
from ...equations.model import Model
from ...options import CountOptions
from ...version import FORMAT, VERSION
from ..record import Json
from . import advice, grounds, parameters
from .findings import ClassTotal, CountFindings, Scan, ScanPoint


def record_of(findings: CountFindings, general: AllParameters) -> Json:
    """Return the record of a count. It holds no timing, so the same input gives the same record."""
    return {
        "schema": FORMAT,
        "task": findings.options.task,
        "source": findings.source,
        "status": findings.status,
        "reason": asdict(findings.reason) if findings.reason else None,
        "region": findings.region,
        "at_least": findings.at_least,
        "at_most": findings.at_most,
        "continuum": findings.continuum,
        "states": [_state(state) for state in findings.states],
        "estimate": _values(findings.estimate) if findings.estimate else None,
        "families": [_family(family) for family in findings.families],
        "totals": [_total(total) for total in findings.totals],
        "method": grounds.method(findings),
        "methods": list(findings.census.methods) if findings.census else [],
        "assumptions": list(grounds.assumptions(findings)),
        "all_parameters": _general(findings, general),
        "scan": _scan(findings.scan) if findings.scan else None,
        "model": _model(findings, findings.model) if findings.model else None,
        "options": options_record(findings.options),
        "notes": list(advice.notes(findings)),
        "hints": list(advice.hints(findings, general)),
        "version": VERSION,
    }


def options_record(options: CountOptions) -> Json:
    """Return the options as JSON values, with numbers that are exact as they were given."""
    plain = replace(options, set={name: str(value) for name, value in options.set.items()})
    return asdict(plain) | {"time_limit": _finite(options.time_limit)}


def _finite(number: float) -> float | None:
    return float(number) if math.isfinite(number) else None


def _values(values: Mapping[str, float]) -> Json:
    return {name: _finite(value) for name, value in values.items()}


def _state(state: State) -> Json:
    return {
        "values": _values(state.values),
        "stability": state.stability,
        "eigenvalues": [{"real": _finite(z.real), "imaginary": _finite(z.imag)} for z in state.eigenvalues],
        "zero": list(zeros_of(state)),
    }


def _family(family: Family) -> Json:
    example = _state(family.example) if family.example else None
    return {"zero": list(family.zero), "free": list(family.free), "example": example}


def _exact(numbers: Mapping[str, Fraction | None]) -> Json:
    return {name: None if value is None else exact_text(value) for name, value in numbers.items()}


def _total(total: ClassTotal) -> Json:
    value = None if total.value is None else exact_text(total.value)
    return {"weights": _exact(total.weights), "value": value, "exact": total.exact, "accidental": total.accidental}


def _general(findings: CountFindings, general: AllParameters) -> Json:
    return {
        "verdict": general.verdict,
        "set": _exact(general.set) if general.verdict == "several" else None,
        "method": general.method,
        "varying": list(general.varying),
        "states": [_values(values) for values in general.states],
        "searched": general.searched,
        "message": " ".join(parameters.sentences(findings, general)),
    }


def _scan(scan: Scan) -> Json:
    return {
        "id": scan.id,
        "logarithmic": scan.logarithmic,
        "points": [_point(point) for point in scan.points],
        "refinements": [_point(point) for point in scan.refinements],
        "changes": [
            {"between": list(each.between), "counts": list(each.counts), "stable": list(each.stable), "kind": each.kind}
            for each in scan.changes
        ],
    }


def _point(point: ScanPoint) -> Json:
    return {f.name: point[f.name] for f in fields(point)} | {"states": [_state(state) for state in point.states]}


def _model(findings: CountFindings, model: Model) -> Json:
    field = findings.counted_field
    return {
        "id": model.id,
        "name": model.name,
        "checksum": model.origin.checksum,
        "species": list(findings.labels),
        "names": model.names,
        "held_constant": _exact(field.held if field else model.held_constant),
        "dropped_outputs": list(model.outputs) if model.adjustments.drop_outputs else [],
        "obstacles": [asdict(obstacle) for obstacle in findings.obstacles],
    }
