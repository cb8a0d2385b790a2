"""Read a model, or build one from equations, matrices or reactions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..equations.formula.parsing import parse_number
from ..equations.model import Adjustments, Model, assemble
from ..errors import InputError
from ..io import reading
from ..io.sources import builders, odes
from ..io.sources.spelling import ascii_id
from ..options import CountOptions, Number, Options, TaskOptions
from ..simulate.schedule import values_at


def read(
    source: Any,
    *,
    set: Mapping[str, Number] | None = None,
    ignore_events: bool = False,
    drop_outputs: bool = False,
    at_time: Number | None = None,
) -> Model:
    """Read a model and derive its equations. A model that is not mass action is read too, with its obstacles.

    Args:
        source: A path; a BioModels id; "example:NAME"; SBML, Antimony or ODE text; a libsbml document; a
            Tellurium model, with its current values; a pair of matrices (Y, M); or a model already read.
        set: New values for parameters, compartment sizes and initial values, by id.
        ignore_events: Take the equations that hold before any event.
        drop_outputs: Leave out the species that no rate depends on.
        at_time: Take the equations as they stand at this time, after the timed events so far.

    >>> model = read("A + B -> C; k*A*B; k = 0.1", set={"k": "1/3"})
    >>> print(model.ode_text())
    dA/dt = -1/3 A*B
    dB/dt = -1/3 A*B
    dC/dt = 1/3 A*B
    """
    return read_with(
        source, Options(set=set or {}, ignore_events=ignore_events, drop_outputs=drop_outputs, at_time=at_time)
    )


def read_with(source: Any, options: TaskOptions) -> Model:
    """Read a source under the options that bear on reading. For a count, that gives its long run."""
    if isinstance(source, tuple) and len(source) == 2:
        source = builders.from_matrices(source[0], source[1], None, {})
    adjustments = adjustments_of(options)
    if isinstance(source, Model) and not source.description.may_have_long_run:
        adjustments = replace(adjustments, long_run=False)
    elif isinstance(source, Model) and source.adjustments.long_run and not adjustments.long_run:
        # Only its steady states are those of the model.
        adjustments = replace(source.adjustments, long_run=False, mode={}).then(adjustments)
        return assemble(source.description, source.origin, adjustments)
    return reading.read(source, adjustments)


def adjustments_of(options: TaskOptions) -> Adjustments:
    """Return the options that bear on reading, with their numbers parsed."""
    values = {ascii_id(name): parse_number(value, f"--set {name}") for name, value in options.set.items()}
    return Adjustments(
        values,
        options.ignore_events,
        options.drop_outputs,
        None if options.at_time is None else parse_number(options.at_time, "--at-time"),
        long_run=isinstance(options, CountOptions),
        simulator=values_at,
    )


def from_odes(equations: str) -> Model:
    """Build a model from differential equations, one to a line, with any constants and initial values.

    >>> from_odes("dx/dt = 1 - k x^2; k = 2; x(0) = 3").species
    ('x',)
    """
    if not isinstance(equations, str):
        raise InputError(f'the equations must be text such as "dx/dt = 1 - x", not {type(equations).__name__}')
    return read(odes.describe(equations))


def from_matrices(
    Y: Any, M: Any, species: Sequence[str] | None = None, initial: Mapping[str, Number] | None = None
) -> Model:
    """Build the model dx/dt = M Ψ(x).

    Y and M have a row for each species and a column for each complex. A complex whose column of M is zero
    counts among the model's own, and may serve as a sink.

    >>> print(from_matrices([[1, 0], [0, 1]], [[-2, 0], [2, 0]], species=["A", "B"]).ode_text())
    dA/dt = -2 A
    dB/dt = 2 A
    """
    return read(builders.from_matrices(Y, M, species, initial or {}))


def from_reactions(reactions: Iterable[Sequence[Any]], initial: Mapping[str, Number] | None = None) -> Model:
    """Build a mass-action model from (reactants, products, rate constant) triples.

    >>> print(from_reactions([("2 A", "0", 0.5), ({}, {"A": 1}, "1/3")]).ode_text())
    dA/dt = -A^2 + 1/3
    """
    return read(builders.from_reactions(reactions, initial or {}))
