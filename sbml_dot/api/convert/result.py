"""The result of a conversion, and all that can be made of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...crn.complexes import Complex
from ...crn.network import Conjugacy
from ...crn.structure import structure_of
from ...errors import OptionError, OutputError, SbmlDotError
from ...io import files
from ...io.writing import antimony_text, archive, sbml
from ...io.writing.target import Target
from ...options import Options
from ...report import graphs, html
from ...report.convert import text
from ...report.convert.findings import Findings
from ...report.convert.record import record_of
from ...report.findings import Reason
from ...report.graphs import Drawing
from ...report.outline import Outline
from ...runtime import clock
from ...simulate.comparison import starts
from ...version import FORMAT
from ..displayed import AnyPath, Displayed, suffix_of
from .searching import request_for

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from matplotlib.figure import Figure

PICTURE_SUFFIXES = (".png", ".svg", ".pdf", ".dot", ".gv")
MILP_SUFFIXES = (".lp", ".mps")


@dataclass(frozen=True, repr=False, eq=False)
class Result(Findings, Displayed):
    """What `convert` returns. Its attributes have the names of the record's fields; exact numbers are Fractions.

    The methods that need a target raise OutputError unless `status` is "found".

    >>> import sbml_dot
    >>> result = sbml_dot.convert("example:johnston-2", simulate=False)
    >>> result.status, result.deficiency, result.steady_state.verdict
    ('found', 1, 'unique')
    >>> result.to_original(result.to_target({"x1": 1.0}))
    {'x1': 1.0}
    """

    # By level. The text that was simulated is the text that is written.
    _sbml: dict[int, str] = field(default_factory=dict)

    @classmethod
    def of_error(cls, source: str, options: Options, error: SbmlDotError) -> "Result":
        """Return the result with status "error" that the command and a batch record in place of raising."""
        return cls(source, options, "error", Reason(error.code, str(error)))

    @property
    def schema(self) -> int:
        """The format of the record."""
        return FORMAT

    @property
    def ode(self) -> dict[str, list[dict[str, Any]]] | None:
        """The terms of each species' equation, each with its "coefficient" and "monomial"; None if not read."""
        if self.model is None or self.model.system is None:
            return None
        return {
            name: [{"coefficient": value, "monomial": source} for source, value in terms.items()]
            for name, terms in self.model.system.equations().items()
        }

    def to_record(self) -> dict[str, Any]:
        """Return what `convert --json` prints, as plain values."""
        return record_of(self)

    def to_sbml(self, level: int | None = None) -> str:
        """Return the target as annotated SBML, of the `sbml_level` that was asked for or of this `level`."""
        level = replace(self.options, sbml_level=level or self.options.sbml_level).sbml_level
        if level not in self._sbml:
            self._sbml[level] = sbml.to_sbml(self._target, level)
        return self._sbml[level]

    def to_antimony(self) -> str:
        """Return the target as Antimony."""
        return antimony_text.to_antimony(self._target)

    def to_tellurium(self) -> Any:
        """Return the target as a Tellurium model, ready to simulate."""
        import tellurium

        return tellurium.loadSBMLModel(self.to_sbml())

    def to_frame(self) -> "pd.DataFrame":
        """Return the target's reactions as a table, with each rate constant as a float and exactly."""
        import pandas as pd

        numbers = self._target.structure.numbers
        rows = [
            (r.id, str(r.reactants), str(r.products), float(r.rate or 0), r.rate, numbers[r.reactants])
            for r in self._target.reactions
        ]
        return pd.DataFrame(rows, columns=["id", "reactants", "products", "rate", "exact_rate", "linkage_class"])

    def to_original(self, state: Any) -> Any:
        """Return x = c·x* for a state or a time course of the target.

        It may be a mapping or a DataFrame by species id, a Tellurium result, or an array whose last axis runs
        over the species in the order of `scale`.
        """
        return _rescale(state, self._target.conjugacy.scale)

    def to_target(self, state: Any) -> Any:
        """Return x* = x/c for a state or a time course of the model, in any form that `to_original` takes."""
        return _rescale(state, {name: 1 / c for name, c in self._target.conjugacy.scale.items()})

    def to_networkx(self, original: bool = False) -> "nx.DiGraph[Complex]":
        """Return the reaction graph of the target, or of the `original`, with complexes for nodes."""
        own, *_ = self._drawings()
        return graphs.to_networkx(own if original else self._target_drawing())

    def to_dot(self) -> str:
        """Return both reaction graphs in Graphviz's DOT language."""
        return graphs.to_dot(self._drawings())

    def to_html(self) -> str:
        """Return a self-contained page with the verdict, the pictures, the target and the checks."""
        from ...report.pictures.figures import as_inline_svg

        figures = {"Networks": self.plot(trajectories=False)} if self.model else {}
        if self.simulation and self.simulation.runs:
            figures["Trajectories"] = self.plot(networks=False)
        return html.as_page(self._outline(), {title: as_inline_svg(each) for title, each in figures.items()})

    def plot(self, networks: bool = True, trajectories: bool = True) -> "Figure":
        """Return a matplotlib figure of both reaction graphs, and of x(t) over c·x*(t) if they were simulated."""
        from ...report.pictures.figures import figure_of

        runs = self.simulation.runs if self.simulation and trajectories else ()
        if not (networks or runs):
            raise OutputError("there is nothing to plot: no trajectories were simulated")
        return figure_of(self._drawings() if networks else [], runs, self._labels())

    def write(self, path: AnyPath) -> None:
        """Write the target: Antimony for .ant, a COMBINE archive with both models for .omex, else SBML."""
        suffix = Path(path).suffix.lower()
        if suffix in (".cps", ".gz"):
            raise OptionError(f"cannot write {path} in that format. Name it .xml for SBML, which COPASI imports")
        if suffix == ".omex":
            self._write(path, archive.to_omex(self._target, self.to_sbml(), self._horizon()))
        else:
            self._write(path, self.to_antimony() if suffix in (".ant", ".antimony") else self.to_sbml())

    def write_plot(self, path: AnyPath) -> None:
        """Write `plot()` as .png, .svg or .pdf, or `to_dot()` as .dot."""
        from ...report.pictures.figures import as_bytes

        suffix = suffix_of(path, PICTURE_SUFFIXES, "a picture")
        self._write(path, self.to_dot() if suffix in (".dot", ".gv") else as_bytes(self.plot(), suffix[1:]))

    def write_report(self, path: AnyPath) -> None:
        """Write `to_html()`."""
        self._write(path, self.to_html())

    def write_milp(self, path: AnyPath) -> None:
        """Write the published MILP as .lp or .mps, on the complexes of the answer, up to tier 3 for a "none"."""
        from ...search.published import milp_text

        suffix, options = suffix_of(path, MILP_SUFFIXES, "a MILP"), self.options
        if self.model is None or self.model.obstacles:
            raise OutputError(f"cannot write {path}: only a mass-action model has a MILP")
        request = request_for(self.model, options)
        sinks = request.sinks(self.tier or 1)
        if self.structure:
            sinks += [y for y in self.structure.network.complexes if y not in request.system.columns]
        with clock.limit(max(60.0, options.time_limit)):
            self._write(path, milp_text(request, sinks, options.epsilon, options.seed, suffix))

    @cached_property
    def _target(self) -> Target:
        if not (self.model and self.scale and self.structure):
            raise OutputError(f"there is no target, since the status is {self.status!r}. {self.reason}")
        conjugacy, options = Conjugacy(self.scale, self.structure.network), self.options
        conclusion = f"About the source: {self.steady_state.message}"
        formulas = self.parametric.written if self.parametric else None
        if self.parametric and formulas:
            conclusion = f"About the source, at the values written here: {self.steady_state.message}"
        theorem = options.target, options.weakly_reversible
        return Target(self.model, conjugacy, self.structure, *theorem, conclusion, formulas)

    def _target_drawing(self) -> Drawing:
        return Drawing("Target", self._target.structure, self._labels(), self.added_complexes)

    def _horizon(self) -> float:
        model = self._target.model
        runs = self.simulation.runs if self.simulation else ()
        return float((runs or starts(model.required_system, model.variables, self.options.seed, True))[0].times[-1])

    def _outline(self) -> Outline:
        return text.outline_of(self)

    def _labels(self) -> Mapping[str, str]:
        return graphs.labels_of(self.model.species, self.model.names) if self.model else {}

    def _drawings(self) -> list[Drawing]:
        if self.model is None:
            raise OutputError("there is no network to show, since the model was not read")
        own = Drawing("Model", self.own_structure or structure_of(self.model.drawn), self._labels())
        return [own, self._target_drawing()] if self.structure else [own]

    def _write(self, path: AnyPath, content: str | bytes) -> None:
        files.write(Path(path).expanduser(), content, self.model.origin.files if self.model else ())


def _rescale(state: Any, factors: Mapping[str, Fraction]) -> Any:
    """Return `state` with each species times its factor, and any time column as it is."""
    if isinstance(state, Mapping):
        return {key: _times(value, _factor(key, factors)) for key, value in state.items()}
    if hasattr(state, "iloc"):
        return state * [float(_factor(label, factors)) for label in state.axes[-1]]
    array = np.array(state, dtype=float)
    if labels := getattr(state, "colnames", None):
        # Tellurium's result, which keeps its column names only if it is changed in place.
        named = type(state)(array.shape)
        named[:] = array * [float(_factor(label, factors)) for label in labels]
        named.colnames = labels
        return named
    if array.shape[-1:] != (len(factors),):
        raise OptionError(f"a state needs a value for each of the {len(factors)} species, not the shape {array.shape}")
    return array * [float(factor) for factor in factors.values()]


def _factor(label: object, factors: Mapping[str, Fraction]) -> Fraction:
    name = str(label).strip("[]")
    if name not in factors and name.lower() != "time":
        raise OptionError(f"{label!r} is not a species of the target")
    return factors.get(name, Fraction(1))


def _times(value: Any, factor: Fraction) -> Any:
    if isinstance(value, int | Fraction):
        return value * factor
    return (np.asarray(value) if isinstance(value, list | tuple) else value) * float(factor)
