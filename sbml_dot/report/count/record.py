"""A count as JSON values. steady-states.schema.json describes the record."""

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Any

from ...counting.multistationarity.verdict import AllParameters
from ...counting.results import State
from ...crn.notation import exact_text
from ...equations.model import Model
from ...version import FORMAT, VERSION
from ..record import Json
from . import advice, grounds, long_run, parameters
from .findings import CountFindings
from .outlook import OBSERVED, CompleteState

# The attributes of the findings that the record has under the same names.
_ANSWER = ("source", "status", "reason", "region", "at_least", "at_most", "continuum", "range")
_DETAILS = ("states", "estimate", "families", "totals", "methods", "units", "outlook", "simulation", "scan", "map")


def record_of(findings: CountFindings, general: AllParameters) -> Json:
    """Return the record of a count. It holds no timing, so the same input gives the same record."""
    return {
        "schema": FORMAT,
        "task": findings.options.task,
        **{name: as_json(getattr(findings, name)) for name in (*_ANSWER, *_DETAILS)},
        "long_run": long_run.record_of(findings.model),
        "method": grounds.method(findings),
        "assumptions": list(grounds.assumptions(findings)),
        "all_parameters": _all_parameters_record(findings, general),
        "model": _model_record(findings, findings.model) if findings.model else None,
        "options": findings.options.to_record(),
        "notes": list(advice.notes(findings)),
        "hints": list(advice.hints(findings, general)),
        "version": VERSION,
    }


def as_json(value: Any) -> Any:
    """Return plain values: exact numbers as text, None for an infinite float, a dataclass by the fields of its repr."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, complex):
        return as_json({"real": value.real, "imaginary": value.imag})
    if is_dataclass(value):
        zeros = {"zero": value.zeros} if isinstance(value, State) else {}
        more = {name: value[name] for name in OBSERVED} if isinstance(value, CompleteState) else {}
        value = {each.name: getattr(value, each.name) for each in fields(value) if each.repr} | zeros | more
    if isinstance(value, Mapping):
        return {name: as_json(part) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(part) for part in value]
    return exact_text(value) if isinstance(value, Fraction) else value


def _all_parameters_record(findings: CountFindings, general: AllParameters) -> Json:
    return {
        **{name: as_json(general[name]) for name in ("verdict", "method", "varying", "fixed", "states", "searched")},
        "set": as_json(general.set) if general.verdict == "several" else None,
        "message": " ".join(parameters.sentences(findings, general)),
    }


def _model_record(findings: CountFindings, model: Model) -> Json:
    field = findings.counted_field
    return {
        "id": model.id,
        "name": model.name,
        "checksum": model.origin.checksum,
        "species": list(findings.labels),
        "names": model.names,
        "held_constant": as_json(field.held if field else model.held_constant),
        "held_amounts": as_json(field.held_amounts if field else {}),
        "dropped_outputs": list(model.outputs) if model.adjustments.drop_outputs else [],
        "obstacles": as_json(findings.obstacles),
    }
