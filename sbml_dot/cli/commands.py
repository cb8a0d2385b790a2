"""What each command does. Each returns the text to print and the exit status."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from ..api.convert import analysis, pipeline, verification
from ..api.convert.result import MILP_SUFFIXES, PICTURE_SUFFIXES, Result
from ..api.count import pipeline as count_pipeline
from ..api.count.result import IMAGE_SUFFIXES, SteadyStates
from ..api.displayed import Displayed, suffix_of
from ..errors import OptionError, SbmlDotError
from ..io import files
from ..io.sources import examples
from ..options import CountOptions, Options
from ..report.count.run import news
from ..report.findings import Reason
from ..report.record import to_json
from ..report.terminal import printable
from ..version import FORMAT
from .arguments import keywords_of
from .progress import status_line

_EXIT_STATUS = {"found": 0, "counted": 0, "none": 1, "error": 2, "unsupported": 3, "undecided": 4}


def _steady_states(arguments: Namespace) -> tuple[str, int]:
    _check_outputs(arguments, IMAGE_SUFFIXES)
    options = CountOptions.from_keywords(keywords_of(arguments))
    with status_line() as say:
        result = count_pipeline.run(arguments.model, options, listener=say and (lambda *found: say(news(*found))))
        text = _text_or_record(result, arguments)
        if arguments.plot and result.has_picture:
            result.write_plot(arguments.plot)
        if arguments.report:
            result.write_report(arguments.report)
    _say_unwritten([None if result.has_picture else arguments.plot], "there is no state to show")
    return text, _EXIT_STATUS[result.status]


def _convert(arguments: Namespace) -> tuple[str, int]:
    if arguments.write_milp:
        suffix_of(arguments.write_milp, MILP_SUFFIXES, "a MILP")
    _check_outputs(arguments, PICTURE_SUFFIXES, arguments.output, arguments.write_milp)
    with status_line():
        result = pipeline.convert(arguments.model, arguments.output, **keywords_of(arguments))
        extras = (
            (arguments.plot, result.write_plot, result.model is not None),
            (arguments.report, result.write_report, True),
            (arguments.write_milp, result.write_milp, bool(result.model and result.model.kinetics)),
        )
        for path, write, possible in extras:
            if path and possible:
                write(path)
    unwritten = [None if result.output else arguments.output, *(path for path, _, possible in extras if not possible)]
    _say_unwritten(unwritten, f"the status is {result.status}")
    return _text_or_record(result, arguments), _EXIT_STATUS[result.status]


def _say_unwritten(paths: Sequence[str | None], cause: str) -> None:
    for path in filter(None, paths):
        print(f"sbml-dot: {harmless(path)} was not written, since {cause}", file=sys.stderr)


def _check_outputs(arguments: Namespace, pictures: tuple[str, ...], *more: str | None) -> None:
    """Refuse a bad output before the work is done, not after."""
    if arguments.plot:
        suffix_of(arguments.plot, pictures, "a picture")
    paths = [Path(name).expanduser() for name in (*more, arguments.plot, arguments.report) if name is not None]
    for path in paths:
        files.require_writable(path, [Path(arguments.model)] if os.path.lexists(arguments.model) else [])
    if len({path.resolve() for path in paths}) < len(paths):
        raise OptionError("two outputs have the same name, and one would be lost")


def _analyze(arguments: Namespace) -> tuple[str, int]:
    with status_line():
        return _text_or_record(analysis.analyze(arguments.model, **keywords_of(arguments)), arguments), 0


def _verify(arguments: Namespace) -> tuple[str, int]:
    with status_line():
        outcome = verification.verify(arguments.original, arguments.written, **keywords_of(arguments))
    return _text_or_record(outcome, arguments), 0 if outcome else 1


def _batch(arguments: Namespace) -> tuple[str, int]:
    from ..batches.run import batch

    try:
        records = batch(
            arguments.paths,
            arguments.output,
            task=arguments.task,
            jobs=arguments.jobs,
            scheduler=arguments.scheduler,
            memory_limit=arguments.memory_limit,
            progress=sys.stderr.isatty(),
            **keywords_of(arguments),
        )
    except KeyboardInterrupt:
        print("sbml-dot: the same command resumes from here", file=sys.stderr)
        raise
    index = Path(arguments.output, "index.html")
    return f"{records}\n\nOpen {index}; results.csv and results.jsonl are beside it.", 0


def _examples(_: Namespace) -> tuple[str, int]:
    summaries = {name: examples.summary(path) for name, path in examples.example_files().items()}
    return "\n".join(f"{examples.PREFIX}{name:<18}{summary}" for name, summary in summaries.items()), 0


def _text_or_record(outcome: Displayed, arguments: Namespace) -> str:
    return outcome.to_json() if arguments.json else str(outcome)


def harmless(text: str) -> str:
    """Return text whose only control characters are line ends."""
    return "\n".join(map(printable, text.split("\n")))


def error_record(arguments: Namespace, error: SbmlDotError) -> str:
    """Return what `--json` prints when a command fails."""
    if arguments.command == "steady-states":
        asked = CountOptions.from_keywords({"region": getattr(arguments, "region", None)})
        with suppress(OptionError):
            asked = CountOptions.from_keywords(keywords_of(arguments))
        return SteadyStates(arguments.model, asked, "error", Reason(error.code, str(error))).to_json()
    if arguments.command != "convert":
        return to_json({"schema": FORMAT, "status": "error", "reason": {"code": error.code, "message": str(error)}})
    options = Options(target=getattr(arguments, "target", Options.target))
    with suppress(OptionError):
        options = Options(**keywords_of(arguments))
    return Result.of_error(arguments.model, options, error).to_json()


COMMANDS: dict[str, Callable[[Namespace], tuple[str, int]]] = {
    "steady-states": _steady_states,
    "convert": _convert,
    "analyze": _analyze,
    "verify": _verify,
    "batch": _batch,
    "examples": _examples,
}
