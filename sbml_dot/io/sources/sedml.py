"""Which models a SED-ML experiment runs: each a file, with the changes that are made to it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from lxml import etree

from ...errors import InputError
from ...runtime import clock, limits
from ..sbml.screening import screen
from .decoding import decode, gunzipped, with_declaration

_MOST_RUNS = 10_000


def tree_of(data: bytes) -> Any:
    """Return the root element of XML that has passed the screening."""
    text = with_declaration(decode(gunzipped(data)).text)
    screen(text)
    parser = etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True, huge_tree=True)
    try:
        return etree.fromstring(text.encode(), parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"the XML is malformed: {error.msg}", "malformed") from None


def kind_of(element: Any) -> str:
    """Return the name of an element without its namespace."""
    return str(element.tag).rpartition("}")[2]


@dataclass(frozen=True)
class TaskModel:
    """A model as a task runs it. `source` is as the SED-ML file `name` spells it, and `changes` are its elements."""

    name: str
    task: str
    source: str
    changes: tuple[Any, ...]
    experiment: "Experiment" = field(compare=False)

    @property
    def is_scan(self) -> bool:
        """Whether the task steps through several values, and so runs no one model."""
        return any(is_stepped(change) for change in self.changes)


class Experiment:
    """The models and tasks of one SED-ML file."""

    def __init__(self, name: str, data: bytes) -> None:
        self._name = name
        self._root = tree_of(data)
        self._models = {model.get("id", ""): model for model in self._root.iterfind("{*}listOfModels/*")}
        self._tasks = {task.get("id", ""): task for task in self._root.iterfind("{*}listOfTasks/*")}

    def runs(self) -> list[TaskModel]:
        """Return what the tasks run whose results are used; failing those, all tasks; failing those, the models."""
        used = {variable.get("taskReference") for variable in self._root.iterfind(".//{*}dataGenerator//{*}variable")}
        inner = {part.get("task") for part in self._root.iterfind(".//{*}subTask")}
        tasks = [task for task in self._tasks if task in used] or [task for task in self._tasks if task not in inner]
        nested = (run for task in tasks or self._tasks for run in self._runs_of(task, (task,), ()))
        runs = list(islice(nested, _MOST_RUNS + 1))
        if len(runs) > _MOST_RUNS:
            raise limits.exceeded(f"with their subtasks written out, there are more than {_MOST_RUNS} tasks")
        if runs:
            return runs
        return [self.model(name) for name, model in self._models.items() if self._parent(model) is None]

    def model(self, name: str, task: str = "", later: tuple[Any, ...] = ()) -> TaskModel:
        """Return a model with the changes of those that it derives from, its own, and then `later`."""
        changes, seen = list(later), []
        current: str | None = name
        while current is not None:
            if current in seen:
                raise InputError(f"model {current} derives from itself", "invalid")
            if current not in self._models:
                raise InputError(f"there is no model {current!r}, which {task or name} needs", "invalid")
            seen.append(current)
            model = self._models[current]
            changes[:0] = _changes(model)
            current = self._parent(model)
        return TaskModel(self._name, task, model.get("source", ""), tuple(changes), self)

    def _parent(self, model: Any) -> str | None:
        source: str = model.get("source", "")
        is_other = source in self._models and source != model.get("id")
        return source.removeprefix("#") if source.startswith("#") or is_other else None

    def _runs_of(self, name: str, trail: tuple[str, ...], outer: tuple[Any, ...]) -> Iterator[TaskModel]:
        clock.check()
        if name not in self._tasks or name in trail[:-1] or len(trail) > limits.INCLUDE_DEPTH:
            raise InputError(f"task {name!r} is missing, or is a part of itself", "invalid")
        task = self._tasks[name]
        if (model := task.get("modelReference")) and kind_of(task) != "repeatedTask":
            own = tuple(change for change in outer if change.get("modelReference", model) == model)
            yield self.model(model, trail[0], own)
        for part in task.iterfind("{*}listOfSubTasks/{*}subTask"):
            inner = part.get("task", "")
            yield from self._runs_of(inner, (*trail, inner), (*outer, *_changes(task), *_changes(part)))


def _changes(element: Any) -> list[Any]:
    return [each for each in element.iterfind("{*}listOfChanges/*") if kind_of(each) not in ("notes", "annotation")]


def ranges_of(change: Any) -> dict[str, str | None]:
    """Return the ranges that a change may use, each with its value if it has just one."""
    ranges: dict[str, str | None] = {}
    for task in change.iterancestors("{*}repeatedTask"):
        for each in task.iterfind("{*}listOfRanges/*"):
            values = {(value.text or "").strip() for value in each.iterfind("{*}value")}
            if kind_of(each) == "uniformRange":
                values = {each.get("start", ""), each.get("end", "")}
            ranges[each.get("id", "")] = values.pop() if len(values) == 1 else None
    return ranges


def is_stepped(change: Any) -> bool:
    """Tell whether a change takes its value from a range of several."""
    names = [(name.text or "").strip() for name in change.iterfind(".//{*}ci")]
    if change.find("{*}math") is None:
        names = [change.get("range", "")]
    ranges = ranges_of(change)
    return any(name in ranges and ranges[name] is None for name in names)
