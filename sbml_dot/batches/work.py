"""One model's work, and what comes of it."""

from dataclasses import dataclass, replace
from typing import Any

from ..api import pipeline
from ..api.result import Result
from ..errors import InternalError, SbmlDotError
from ..io.sources.bundle import Bundle
from ..options import Options


@dataclass(frozen=True)
class Task:
    """A model with all that is needed to convert it on another machine. `output` is its target's file name."""

    bundle: Bundle
    options: Options
    output: str
    memory_limit: int


@dataclass(frozen=True)
class Outcome:
    """A record, and for a find the target and its report."""

    record: dict[str, Any]
    sbml: str | None = None
    report: str | None = None


def convert(task: Task) -> Outcome:
    """Return the outcome of a task, whatever is wrong with its model."""
    try:
        result = pipeline.run(task.bundle, task.options)
        if result.status != "found":
            return Outcome(result.to_record())
        result = replace(result, output=task.output)
        return Outcome(result.to_record(), result.to_sbml(), result.to_html())
    except Exception as error:
        return failed(task.bundle.source, task.options, error)


def failed(source: str, options: Options, error: Exception) -> Outcome:
    """Return the outcome of an error."""
    known = error if isinstance(error, SbmlDotError) else InternalError.of(error)
    return Outcome(Result.of_error(source, options, known).to_record())
