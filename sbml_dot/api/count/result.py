"""The result of a count, and all that can be made of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...counting.multistationarity.verdict import AllParameters
from ...counting.results import State
from ...equations.formula.expression import rate_symbol
from ...equations.model import Model
from ...errors import OutputError
from ...io import files
from ...io.sbml.building import counted_sbml
from ...report import html
from ...report.count import advice, grounds, headline, record, text
from ...report.count.findings import CountFindings
from ...report.count.plotted import check_species
from ...report.outline import Outline
from ...runtime import clock
from ...version import FORMAT
from ..displayed import AnyPath, Displayed, suffix_of
from . import generality

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

IMAGE_SUFFIXES = (".png", ".svg", ".pdf")


@dataclass(frozen=True, repr=False, eq=False)
class SteadyStates(CountFindings, Displayed):
    """What `steady_states` returns. Its attributes have the names of the record's fields; exact numbers are Fractions.

    >>> import sbml_dot
    >>> result = sbml_dot.steady_states("example:toggle-switch")
    >>> result.status, result.at_least, result.at_most, result.all_parameters.verdict
    ('counted', 3, 3, 'several')
    >>> list(result.to_frame()["stability"])
    ['stable', 'unstable', 'stable']
    """

    # The verdict for all parameters if a scan or a search has settled it.
    _general: AllParameters | None = None

    @property
    def schema(self) -> int:
        """The format of the record."""
        return FORMAT

    @property
    def task(self) -> str:
        """The task that the record is of."""
        return self.options.task

    @property
    def method(self) -> str | None:
        """What the upper bound rests on."""
        return grounds.method(self)

    @property
    def assumptions(self) -> tuple[str, ...]:
        """Sentences on what the count takes as given."""
        return tuple(grounds.assumptions(self))

    @cached_property
    def all_parameters(self) -> AllParameters:
        """What holds of the positive states for other values. It is proved on first use, so a count does not wait."""
        with clock.limit(self.spare_seconds):
            return self._general or generality.all_parameters_of(self)

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on how the model was read."""
        return advice.notes(self)

    @property
    def hints(self) -> tuple[str, ...]:
        """Sentences on what to try next."""
        return advice.hints(self, self.all_parameters)

    @property
    def has_picture(self) -> bool:
        """Whether `plot` has anything to show."""
        return self.diagram is not None or self._has_states

    def to_record(self) -> dict[str, Any]:
        """Return what `steady-states --json` prints, as plain values."""
        return record.record_of(self, self.all_parameters)

    def to_frame(self, scan: bool = False, complete: bool = False) -> "pd.DataFrame":
        """Return a row for each state, with a column for each variable by id, and then "stability".

        With `scan`, the rows are the states at every value of the scan or the map, which is their index.
        With `complete`, they are all the states of the outlook, and further columns have modes, values of rules,
        fluxes, and the rate of each growing variable, as "P'". `attrs["units"]` has the units, by column.
        """
        import pandas as pd

        if scan:
            if self.diagram is None:
                raise OutputError('there is no scan. Ask for one with scan="ID=LOW:HIGH"')
            diagram = (complete and self.diagram.outlook) or self.diagram
            rows = [(values, state) for values, census in sorted(diagram.counted.items()) for state in census.states]
            levels = {axis.id: [float(values[k]) for values, _ in rows] for k, axis in enumerate(diagram.axes)}
            states, index = [state for _, state in rows], pd.DataFrame(levels).set_index(list(levels)).index
        else:
            states = list(self.shown_states if complete else self.states)
            index = pd.RangeIndex(len(states))
        names = list(dict.fromkeys(name for state in states for name in state.values)) or list(self.labels)
        frame = pd.DataFrame([dict(state.values) for state in states], index, names, dtype=float)
        frame.insert(len(names), "stability", [state.stability for state in states], allow_duplicates=True)
        if complete and not scan:
            rates = [{rate_symbol(name): rate for name, rate in s.growth.items()} for s in self.shown_states]
            more = [{**s.mode, **s.derived, **s.fluxes, **own} for s, own in zip(self.shown_states, rates, strict=True)]
            frame = pd.concat([frame, pd.DataFrame(more, index, dtype=float)], axis=1)
        frame.attrs["units"] = {name: unit for name, unit in self.units.items() if name in frame.columns}
        return frame

    def to_tellurium(self, i: int = 0) -> Any:
        """Return the model in Tellurium, placed at `outlook.states[i]`, which is `states[i]` if there is one.

        It has the equations that were counted, so those of the long run. `reset()` goes back to their initial state.
        """
        model, state = self._state(i)
        sbml = counted_sbml(model)
        import tellurium

        from ...simulate.runner import place

        runner = tellurium.loadSBMLModel(sbml)
        place(runner, [variable for variable in model.variables if variable.id in state.values], state.values)
        return runner

    def put_state(self, simulator: Any, i: int = 0) -> Any:
        """Put `outlook.states[i]` into your own Tellurium or RoadRunner model, and return that.

        It gets the constants of the count too, and volumes before concentrations. A growing variable keeps its value.
        If the model has a schedule, its clock is put past that: simulate on from `simulator.model.getTime()`.
        """
        from ...simulate.runner import put

        model, state = self._state(i)
        put(simulator, model, state.values)
        return simulator

    def plot(self, species: Sequence[str] | str = (), scan: bool = True) -> "Figure":
        """Return a matplotlib figure: the diagram of a scan or a map if there is one, else the states.

        Args:
            species: The variables, rules or reactions to show; by default the option's, or what differs most.
            scan: False gives the states even if there is a scan.
        """
        from ...report.count.figures import map_figure, scan_figure, states_figure

        chosen = [species] if isinstance(species, str) else list(species or self.options.species)
        if self.model:
            check_species(self.model, chosen)
        if scan and self.map:
            return map_figure(self, self.map)
        if scan and self.scan:
            return scan_figure(self, self.scan, chosen)
        if not self._has_states:
            raise OutputError("there is nothing to plot: no steady state was certified")
        return states_figure(self, chosen)

    def to_html(self) -> str:
        """Return a self-contained page with the answer and its pictures."""
        figures = {"Map" if self.map else "Bifurcation diagram": self.plot()} if self.diagram else {}
        if self._has_states:
            figures["The states at the model's own values" if self.diagram else "Side by side"] = self.plot(scan=False)
        outline = text.outline_of(self, self.all_parameters, full=True)
        if not figures:
            return html.as_page(outline, {})
        from ...report.pictures.figures import as_inline_svg

        return html.as_page(outline, {title: as_inline_svg(each) for title, each in figures.items()})

    def write_plot(self, path: AnyPath) -> None:
        """Write `plot()` as .png, .svg or .pdf."""
        from ...report.pictures.figures import as_bytes

        suffix = suffix_of(path, IMAGE_SUFFIXES, "a picture")
        self._write(path, as_bytes(self.plot(), suffix[1:]))

    def write_report(self, path: AnyPath) -> None:
        """Write `to_html()`."""
        self._write(path, self.to_html())

    def __repr__(self) -> str:
        return f"<SteadyStates {self.status}: {headline.of_region(self)}>"

    @property
    def _has_states(self) -> bool:
        shown = self.shown
        return shown is not None and (bool(shown.states) or any(family.example for family in shown.families))

    def _outline(self) -> Outline:
        return text.outline_of(self, self.all_parameters)

    def _state(self, i: int) -> tuple[Model, State]:
        """Return a state of the outlook, whose first states are `states`. A negative index counts from their end."""
        is_index = isinstance(i, int)
        own = is_index and self.states and i < len(self.states)
        states = self.states if own else self.shown_states
        if self.model is None or not (is_index and -len(states) <= i < len(states)):
            raise OutputError(f"there is no states[{i!r}]: {len(states)} were certified, and the first is 0")
        return self.model.in_mode(states[i].mode), states[i]

    def _write(self, path: AnyPath, content: str | bytes) -> None:
        files.write(Path(path).expanduser(), content, self.model.origin.files if self.model else ())
