"""The public `convert`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ...io import files
from ...options import Options
from ..displayed import AnyPath
from . import pipeline
from .result import Result


def convert(source: Any, output: AnyPath | None = None, **options: Any) -> Result:
    """Find a linearly conjugate network that satisfies the Deficiency One Theorem, or prove that there is none.

    Args:
        source: Anything that `read` takes.
        output: A file for the target, as `Result.write` takes it. Nothing is written without a target.
        **options: The command's flags with underscores: `target`, `weakly_reversible`, `equivalent`,
            `complexes`, `max_degree`, `add_complex` (a list), `formulation`, `epsilon`, `seed`, `set` and
            `scale` (mappings), `ignore_events`, `drop_outputs`, `sbml_level`, `time_limit`, and `simulate`.

    Returns:
        A result whose `status` is "found", "none", "unsupported" or "undecided".

    Raises:
        SbmlDotError: The source cannot be read, an option is wrong, or the output cannot be written.

    >>> convert("example:johnston-2").steady_state.verdict
    'unique'
    >>> convert("example:johnston-2", equivalent=True).status
    'none'
    """
    checked = Options.from_keywords(options)
    if output is not None:
        files.require_writable(Path(output).expanduser())
    result = pipeline.run(source, checked)
    if output is None or result.status != "found":
        return result
    result.write(output)
    return replace(result, output=str(output))
