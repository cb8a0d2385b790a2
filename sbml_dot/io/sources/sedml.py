"""The model that a SED-ML experiment runs: a file with its changes made, or one of them refused by name."""

import copy
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice
from typing import Any

from lxml import etree

from ...equations.derivatives import Derivatives
from ...equations.description import Description, Quantity
from ...equations.formula.parsing import parse_number
from ...errors import InputError, OptionError
from ...runtime import clock, limits
from ..sbml import library
from ..sbml.mathml import double_of, expression_of
from .decoding import xml_of

_STARTS = ("initialConcentration", "initialAmount")
_VALUES = {
    "parameter": ("value",),
    "localParameter": ("value",),
    "compartment": ("size", "volume"),
    "species": _STARTS,
    "speciesReference": ("stoichiometry",),
}
_NUMERIC = {name for names in _VALUES.values() for name in names}
_ATTRIBUTE = re.compile(r"(.*)/(?:@|attribute::)(?:\w+:)?(\w+)\s*", re.DOTALL)
_MOST_MODELS = 8


def tree_of(data: bytes) -> Any:
    """Return the root element of XML that has passed the screening."""
    parser = etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True, huge_tree=True)
    try:
        return etree.fromstring(xml_of(data).encode(), parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"the XML is malformed: {error.msg}", "malformed") from None


def _tag(element: Any) -> str:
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
        return any(_is_stepped(change) for change in self.changes)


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
        runs = list(islice(nested, limits.SEDML_TASKS + 1))
        if len(runs) > limits.SEDML_TASKS:
            raise limits.past_limit(f"with their subtasks written out, there are more than {limits.SEDML_TASKS} tasks")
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
        if (model := task.get("modelReference")) and _tag(task) != "repeatedTask":
            own = tuple(change for change in outer if change.get("modelReference", model) == model)
            yield self.model(model, trail[0], own)
        for part in task.iterfind("{*}listOfSubTasks/{*}subTask"):
            inner = part.get("task", "")
            yield from self._runs_of(inner, (*trail, inner), (*outer, *_changes(task), *_changes(part)))


def _changes(element: Any) -> list[Any]:
    return [each for each in element.iterfind("{*}listOfChanges/*") if _tag(each) not in ("notes", "annotation")]


def _ranges(change: Any) -> dict[str, str | None]:
    """Return the ranges that a change may use, each with its value if it has just one."""
    ranges: dict[str, str | None] = {}
    for task in change.iterancestors("{*}repeatedTask"):
        for each in task.iterfind("{*}listOfRanges/*"):
            values = {(value.text or "").strip() for value in each.iterfind("{*}value")}
            if _tag(each) == "uniformRange":
                values = {each.get("start", ""), each.get("end", "")}
            ranges[each.get("id", "")] = values.pop() if len(values) == 1 else None
    return ranges


def _is_stepped(change: Any) -> bool:
    """Tell whether a change takes its value from a range of several."""
    names = [(name.text or "").strip() for name in change.iterfind(".//{*}ci")]
    if change.find("{*}math") is None:
        names = [change.get("range", "")]
    ranges = _ranges(change)
    return any(name in ranges and ranges[name] is None for name in names)


class _UnclearError(Exception):
    """Why a change cannot be made."""


def apply_changes(run: TaskModel, fetch: Callable[[TaskModel], bytes]) -> tuple[bytes, list[str]]:
    """Return the model that a task runs, and a few words on each change. `fetch` gives a task's file."""
    model = _ModelTree(run, fetch)
    return etree.tostring(model.root, encoding="UTF-8"), model.made


class _ModelTree:
    def __init__(self, run: TaskModel, fetch: Callable[[TaskModel], bytes], depth: int = 0) -> None:
        self._run, self._fetch, self._depth = run, fetch, depth
        self._set: list[tuple[Any, Any]] = []
        self.made: list[str] = []
        with limits.prefix_errors(f"{run.name} changes {run.source}, and"):
            self.root = tree_of(fetch(run))
        self._core = etree.QName(self.root).namespace
        change = None
        try:
            for change in run.changes:
                clock.check()
                self._make(change)
            for change, element in self._set:
                self._require_effect(change, element)
        except _UnclearError as error:
            assert change is not None
            raise InputError(
                f"{run.name} has a {_tag(change)} of {change.get('target') or change.get('symbol')} that cannot be "
                f"applied: {error}. Unpack the archive, read {run.source}, and give any values with --set",
                "invalid",
            ) from None

    def _make(self, change: Any) -> None:
        kind = _tag(change)
        if _tag(self.root) != "sbml":
            raise _UnclearError("the model is not SBML")
        if kind not in ("changeAttribute", "computeChange", "setValue", "addXML", "changeXML", "removeXML"):
            raise _UnclearError("SED-ML has no such change")
        element, attribute = self._select(change)
        if kind == "changeAttribute":
            self._set_attribute(change, element, attribute, change.get("newValue"))
        elif kind in ("computeChange", "setValue"):
            self._set_attribute(change, element, attribute, repr(double_of(self._compute(change))).removesuffix(".0"))
        else:
            self._edit(change, element, attribute)

    def _select(self, pointer: Any) -> tuple[Any, str | None]:
        """Return the one element that a target selects, and the attribute of it that the target names, if any."""
        target = pointer.get("target", "")
        path, attribute = match.groups() if (match := _ATTRIBUTE.fullmatch(target)) else (target, None)
        # Simulators overlook a prefix that is declared for another level of SBML, or not at all.
        declared = {"sbml": None, **self.root.nsmap, **pointer.nsmap}
        prefixes = {
            prefix: self._core if uri is None or _is_core(uri) else uri for prefix, uri in declared.items() if prefix
        }
        try:
            found = self.root.getroottree().xpath(path, namespaces=prefixes)
            if found == [] and ":" not in path:
                found = self.root.xpath(re.sub(r"/(?=[A-Za-z])", "/sbml:", path), namespaces=prefixes)
        except (etree.XPathError, TypeError, ValueError):
            raise _UnclearError(f"{target!r} is not an XPath that can be followed") from None
        if not isinstance(found, list) or len(found) != 1 or not etree.iselement(found[0]):
            count = len(found) if isinstance(found, list) and len(found) > 1 else "no"
            raise _UnclearError(f"it selects {count} elements of the model")
        return found[0], attribute

    def _set_attribute(self, change: Any, element: Any, attribute: str | None, value: str | None) -> None:
        attribute = attribute or _value_attribute(element)
        if value is None:
            raise _UnclearError("it gives no new value")
        if attribute not in element.attrib and attribute not in _VALUES.get(_tag(element), ()):
            raise _UnclearError(f"a {_tag(element)} there has no attribute {attribute}")
        if attribute in _NUMERIC:
            if "/" in value:
                raise _UnclearError(f"{value!r} is not a number")
            _number(value)
            self._set.append((change, element))
        for rival in _STARTS if attribute in _STARTS else ():
            element.attrib.pop(rival, None)
        element.set(attribute, value)
        self.made.append(f"{_label(element)}{'' if attribute in _NUMERIC else f'.{attribute}'} = {value}")

    def _require_effect(self, change: Any, element: Any) -> None:
        if self._is_computed(element):
            raise _UnclearError("the model computes that value, and simulators disagree on which of the two holds")
        users = self.root.iterfind(".//{*}initialAssignment//{*}ci")
        if _tag(change) == "setValue" and any((user.text or "").strip() == element.get("id") for user in users):
            raise _UnclearError("other values are computed from it, and simulators disagree on whether they follow")

    def _is_computed(self, element: Any) -> bool:
        setters = self.root.iter("{*}initialAssignment", "{*}assignmentRule")
        computed = {setter.get("symbol") or setter.get("variable") for setter in setters}
        return element.get("id", "") in computed and not list(element.iterancestors("{*}kineticLaw"))

    def _edit(self, change: Any, element: Any, attribute: str | None) -> None:
        kind, parent = _tag(change), element.getparent()
        new = [self._adopt(each) for each in change.iterfind("{*}newXML/*")]
        if kind == "removeXML" and attribute and attribute in element.attrib:
            del element.attrib[attribute]
        elif attribute or parent is None or (kind != "removeXML" and not new):
            raise _UnclearError("it needs an element inside the model, and new XML unless it removes")
        elif kind == "addXML":
            element.extend(new)
        else:
            place = parent.index(element)
            parent[place : place + 1] = new if kind == "changeXML" else []
        verb = {"addXML": "added", "changeXML": "replaced", "removeXML": "removed"}[kind]
        self.made += [f"{_label(each)} {verb}" for each in (new if kind == "addXML" else [element])]

    def _adopt(self, element: Any) -> Any:
        """Copy new XML into the model's namespace, which its author often leaves to be inherited."""
        uri = etree.QName(element).namespace
        own = self._core if uri is None or _is_core(uri) or "sed-ml.org" in uri else uri
        if own != self._core:
            return copy.deepcopy(element)
        adopted = etree.Element(etree.QName(own, _tag(element)), element.attrib, nsmap={None: own})
        adopted.text = element.text
        adopted.extend(self._adopt(child) for child in element)
        return adopted

    def _compute(self, change: Any) -> Fraction:
        if _is_stepped(change):
            raise _UnclearError("it steps through a range of values, so the task runs no one model")
        values = {name: _number(value) for name, value in _ranges(change).items() if value is not None}
        for each in change.iterfind("{*}listOfParameters/{*}parameter"):
            values[each.get("id")] = _number(each.get("value"))
        for each in change.iterfind("{*}listOfVariables/{*}variable"):
            if _tag(change) == "setValue":
                raise _UnclearError("its value depends on the state of the simulation")
            values[each.get("id")] = self._owner(change, each)._value(each)
        math = change.find("{*}math")
        if math is None and change.get("range") in values:
            return values[change.get("range")]
        node = None if math is None else library.restore().readMathMLFromString(etree.tostring(math).decode())
        if node is None:
            raise _UnclearError("it has no formula that can be read")
        quantities = {name: Quantity(name, initial=value) for name, value in values.items()}
        value = Derivatives(Description(quantities=quantities)).initial(expression_of(node))
        if value is None:
            raise _UnclearError("its formula has no finite value")
        return value

    def _owner(self, change: Any, variable: Any) -> "_ModelTree":
        """Return the model that a variable points into. Its own is as the changes so far have left it."""
        own = next(change.iterancestors("{*}model")).get("id")
        name = variable.get("modelReference", own)
        if name == own:
            return self
        if self._depth >= _MOST_MODELS:
            raise _UnclearError("its value is computed from other models, in a circle or too deeply")
        return _ModelTree(self._run.experiment.model(name), self._fetch, self._depth + 1)

    def _value(self, variable: Any) -> Fraction:
        element, attribute = self._select(variable)
        if attribute is None and self._is_computed(element):
            raise _UnclearError(f"it uses {_label(element)}, which the model computes")
        return _number(element.get(attribute or _value_attribute(element)))


def _is_core(uri: str) -> bool:
    return re.fullmatch(r"https?://www\.sbml\.org/sbml/level\d(?:/version\d)?(?:/core)?/?", uri) is not None


def _value_attribute(element: Any) -> str:
    """Return the attribute that holds what an element's id means in formulas."""
    names = _VALUES.get(_tag(element))
    if names is None:
        raise _UnclearError(f"a {_tag(element)} has no value")
    if names == _STARTS:
        return names[element.get("hasOnlySubstanceUnits") in ("true", "1")]
    return next((name for name in names if name in element.attrib), names[0])


def _number(text: str | None) -> Fraction:
    try:
        return parse_number(text, "")
    except OptionError:
        raise _UnclearError(f"{text!r} is not a number" if text else "a value that it needs is not given") from None


def _label(element: Any) -> str:
    """Return an element's id, or else what it is and where."""
    owner = next((each.get("id") for each in element.iterancestors("{*}reaction")), None)
    if name := element.get("id"):
        return f"{owner}.{name}" if owner else str(name)
    subject = element.get("species") or element.get("variable") or element.get("symbol") or element.get("name")
    return " ".join(filter(None, ["the", _tag(element), subject and f"for {subject}", owner and f"of {owner}"]))
