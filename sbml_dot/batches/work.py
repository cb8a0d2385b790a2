"""One model's work, and what comes of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ..api.convert import pipeline as convert_pipeline
from ..api.convert.result import Result
from ..api.count import pipeline as count_pipeline
from ..api.count.result import SteadyStates
from ..errors import InternalError, SbmlDotError
from ..io.sources.bundle import Bundle
from ..options import CountOptions, Options
from ..report.findings import Reason

TARGET, REPORT = ".dot.xml", ".html"


@dataclass(frozen=True)
class Task:
    """A model with all that is needed to do it on another machine. The names of its files start with `stem`."""

    bundle: Bundle
    options: Options | CountOptions
    stem: str
    memory_limit: int


@dataclass(frozen=True)
class Products:
    """A record, and the text of each file that goes with it, by name."""

    record: dict[str, Any]
    files: Mapping[str, str] = field(default_factory=dict)


def do(task: Task) -> Products:
    """Return the products of a task, whatever is wrong with its model."""
    try:
        if isinstance(task.options, CountOptions):
            return _count(task.bundle, task.options, task.stem)
        return _convert(task.bundle, task.options, task.stem)
    except Exception as error:
        return error_products(task.bundle.source, task.options, error)


def _convert(bundle: Bundle, options: Options, stem: str) -> Products:
    result = convert_pipeline.run(bundle, options)
    if result.status != "found":
        return Products(result.to_record())
    result = replace(result, output=stem + TARGET)
    return Products(result.to_record(), {stem + TARGET: result.to_sbml(), stem + REPORT: result.to_html()})


def _count(bundle: Bundle, options: CountOptions, stem: str) -> Products:
    result = count_pipeline.run(bundle, options)
    # A model that cannot be counted may still have the run's answer.
    silent = result.status == "unsupported" and not (result.simulation and result.simulation.values)
    return Products(result.to_record(), {} if silent else {stem + REPORT: result.to_html()})


def error_products(source: str, options: Options | CountOptions, error: Exception) -> Products:
    """Return the products of an error."""
    known = error if isinstance(error, SbmlDotError) else InternalError.of(error)
    return empty_products(source, options, "error", Reason(known.code, str(known)))


def empty_products(
    source: str, options: Options | CountOptions, status: Literal["error", "undecided"], reason: Reason
) -> Products:
    """Return the products of a model of which nothing is known."""
    if isinstance(options, CountOptions):
        return Products(SteadyStates(source, options, status, reason).to_record())
    return Products(Result(source, options, status, reason).to_record())
