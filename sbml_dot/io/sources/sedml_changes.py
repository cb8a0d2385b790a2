"""Make the changes of a SED-ML experiment to an SBML model, or refuse by name one that cannot be made."""

import copy
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from lxml import etree

from ...equations.derivatives import Derivatives
from ...equations.description import Description, Quantity
from ...equations.formula.parsing import parse_number
from ...errors import InputError, OptionError
from ...runtime import clock
from ..sbml import library
from ..sbml.mathml import double_of, expression_of
from .sedml import TaskModel, is_stepped, kind_of, ranges_of, tree_of

# Gives the bytes of the file that a run starts from.
FetchModel = Callable[[TaskModel], bytes]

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


class _UnclearError(Exception):
    """Why a change cannot be made."""


def changed(run: TaskModel, fetch: FetchModel) -> tuple[bytes, list[str]]:
    """Return the model that a task runs, and a few words on each change."""
    model = _ModelTree(run, fetch)
    return etree.tostring(model.root, encoding="UTF-8"), model.made


class _ModelTree:
    def __init__(self, run: TaskModel, fetch: FetchModel, depth: int = 0) -> None:
        self._run, self._fetch, self._depth = run, fetch, depth
        self._set: list[tuple[Any, Any]] = []
        self.made: list[str] = []
        try:
            self.root = tree_of(fetch(run))
        except InputError as error:
            raise InputError(f"{run.name} changes {run.source}, and {error}", error.code) from None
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
                f"{run.name} has a {kind_of(change)} of {change.get('target') or change.get('symbol')} that cannot be "
                f"applied: {error}. Unpack the archive, read {run.source}, and give any values with --set",
                "invalid",
            ) from None

    def _make(self, change: Any) -> None:
        kind = kind_of(change)
        if kind_of(self.root) != "sbml":
            raise _UnclearError("the model is not SBML")
        if kind not in ("changeAttribute", "computeChange", "setValue", "addXML", "changeXML", "removeXML"):
            raise _UnclearError("SED-ML has no such change")
        element, attribute = self._select(change)
        if kind == "changeAttribute":
            self._set_attribute(change, element, attribute, change.get("newValue"))
        elif kind in ("computeChange", "setValue"):
            self._set_attribute(change, element, attribute, repr(double_of(self._computed(change))).removesuffix(".0"))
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
        if attribute not in element.attrib and attribute not in _VALUES.get(kind_of(element), ()):
            raise _UnclearError(f"a {kind_of(element)} there has no attribute {attribute}")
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
        if kind_of(change) == "setValue" and any((user.text or "").strip() == element.get("id") for user in users):
            raise _UnclearError("other values are computed from it, and simulators disagree on whether they follow")

    def _is_computed(self, element: Any) -> bool:
        setters = self.root.iter("{*}initialAssignment", "{*}assignmentRule")
        computed = {setter.get("symbol") or setter.get("variable") for setter in setters}
        return element.get("id", "") in computed and not list(element.iterancestors("{*}kineticLaw"))

    def _edit(self, change: Any, element: Any, attribute: str | None) -> None:
        kind, parent = kind_of(change), element.getparent()
        new = [self._adopted(each) for each in change.iterfind("{*}newXML/*")]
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

    def _adopted(self, element: Any) -> Any:
        """Copy new XML into the model's namespace, which its author often leaves to be inherited."""
        uri = etree.QName(element).namespace
        own = self._core if uri is None or _is_core(uri) or "sed-ml.org" in uri else uri
        if own != self._core:
            return copy.deepcopy(element)
        adopted = etree.Element(etree.QName(own, kind_of(element)), element.attrib, nsmap={None: own})
        adopted.text = element.text
        adopted.extend(self._adopted(child) for child in element)
        return adopted

    def _computed(self, change: Any) -> Fraction:
        if is_stepped(change):
            raise _UnclearError("it steps through a range of values, so the task runs no one model")
        values = {name: _number(value) for name, value in ranges_of(change).items() if value is not None}
        for each in change.iterfind("{*}listOfParameters/{*}parameter"):
            values[each.get("id")] = _number(each.get("value"))
        for each in change.iterfind("{*}listOfVariables/{*}variable"):
            if kind_of(change) == "setValue":
                raise _UnclearError("its value depends on the state of the simulation")
            values[each.get("id")] = self._owner(change, each)._value(each)
        math = change.find("{*}math")
        if math is None and change.get("range") in values:
            return values[change.get("range")]
        node = None if math is None else library.restored().readMathMLFromString(etree.tostring(math).decode())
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
    names = _VALUES.get(kind_of(element))
    if names is None:
        raise _UnclearError(f"a {kind_of(element)} has no value")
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
    return " ".join(filter(None, ["the", kind_of(element), subject and f"for {subject}", owner and f"of {owner}"]))
