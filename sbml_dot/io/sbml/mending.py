"""SBML that breaks the specification, and that simulators run all the same.

They run whatever libsbml makes of the text. So do we, unless libsbml drops a part of the model on the way.
"""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ...crn.notation import listing
from ...equations.formula.parsing import NAME
from . import library
from .digits import LongNumbers, with_regular_constants
from .library import members
from .screening import screen

_MATHML = "http://www.w3.org/1998/Math/MathML"
_ROOT = re.compile(r"<!--.*?-->|<sbml\b([^<>]*)>", re.DOTALL)
_CORE = re.compile(r"""\sxmlns\s*=\s*["'][^"']*?(?:level(\d)(?:/version(\d))?[^"']*)?["']""")
_TAG = re.compile(r"<!--.*?-->|<(?:\w+:)?(\w+)([^<>]*)>", re.DOTALL)
_PART = re.compile(r"\s(?:id|species?|variable|symbol|formula)\s*=")
_ID = re.compile(r"""(\sid\s*=\s*)(["'])([^"']+)\2""")
_REACTION_ID = re.compile(r"""<reaction\s(?:[^<>]*?\s)?id\s*=\s*["']([^"']+)""")
_USE = re.compile(
    r"""(\s(?:id|species|compartment|outside|variable|symbol|conversionFactor)\s*=\s*["']|<ci>\s*)([^"'<]+?)(?=["']|\s*</ci>)"""
)


def parse(text: str, bare: str, numbers: LongNumbers, needs_model: bool = True) -> tuple[Any, str, list[str]]:
    """Return the document of screened SBML, its text, and a note for each assumption that made them valid.

    `bare` is the same text without notes and annotations. The document has stand-ins for the long `numbers`.
    """
    regular = with_regular_constants(bare)
    text = text if regular == bare else with_regular_constants(text)
    document = library.restore().readSBMLFromString(numbers.hide(regular))
    is_faulty = library.faults_of(document) or _may_clash(bare)
    document, text, notes = _mend(text, numbers) if is_faulty else (document, text, [])
    if needs_model and document.getModel() is None:
        raise library.invalid("the document holds no model")
    return document, text, notes


def _may_clash(bare: str) -> bool:
    """Tell quickly whether a reaction could share its id with something else, which libsbml does not look for."""
    counts = Counter(re.findall(r""" id=["']([^"']+)""", bare))
    return any(counts[name] > 1 for name in _REACTION_ID.findall(bare))


def _mend(text: str, numbers: LongNumbers) -> tuple[Any, str, list[str]]:
    libsbml = library.restore()
    notes = []
    for respell in (_with_one_level, _with_math_namespace, _with_lower_case_truth, _with_valid_ids):
        text, note = respell(text)
        notes += [note] if note else []
    document = libsbml.readSBMLFromString(numbers.hide(text))
    faults = library.faults_of(document)
    if unreadable := [fault for fault in faults if library.loses_a_value(fault)]:
        raise library.refusal(unreadable)
    notes += [*_fill_defaults(document), *_name_reactions(document.getModel())]
    written = numbers.restore(library.to_text(document))
    bare = screen(written).bare
    if _drops_a_part(screen(text).bare, bare):
        raise library.refusal([fault for fault in faults if not library.is_about_attributes(fault)] or faults)
    again = libsbml.readSBMLFromString(numbers.hide(bare))
    if lasting := {fault.getErrorId() for fault in library.faults_of(again) if not library.is_newer_math(fault)}:
        raise library.refusal([fault for fault in faults if fault.getErrorId() in lasting] or library.faults_of(again))
    others = dict.fromkeys(library.explanation(f) for f in faults if not library.is_missing_attribute(f))
    if others:
        notes.append(f"The SBML is not valid, and was read as simulators read it: {listing(others, 5)}.")
    return again, written, notes


def _with_one_level(text: str) -> tuple[str, str]:
    """Make the root's namespace, level and version agree. The attributes count for more."""
    root = next((match for match in _ROOT.finditer(text) if match[1] is not None), None)
    if root is None:
        return text, ""
    declared = _CORE.search(root[1])
    patterns = [re.compile(rf"""\s{key}\s*=\s*["']\s*(\d)\s*["']""") for key in ("level", "version")]
    given = [match[1] if (match := pattern.search(root[1])) else None for pattern in patterns]
    level = given[0] or (declared and declared[1])
    version = given[1] or (declared and declared[2]) or "1"
    uri = level and library.restore().SBMLNamespaces.getSBMLNamespaceURI(int(level), int(version))
    if not uri or (all(given) and declared and declared[0][:-1].endswith(uri)):
        return text, ""
    rest = root[1]
    for pattern in (_CORE, *patterns):
        rest = pattern.sub("", rest)
    opening = f'<sbml xmlns="{uri}" level="{level}" version="{version}"{rest}>'
    note = f"The <sbml> element does not state one level and version; it is taken as Level {level} Version {version}."
    return text[: root.start()] + opening + text[root.end() :], note


def _with_math_namespace(text: str) -> tuple[str, str]:
    text, count = re.subn(r"<math\b(?![^<>]*\sxmlns\s*=)", f'<math xmlns="{_MATHML}"', text)
    return text, "Formulas that declare no namespace are taken as MathML." if count else ""


def _with_lower_case_truth(text: str) -> tuple[str, str]:
    """Respell True and False, except where simulators, which read both as false, would run another model."""

    def respelled(tag: re.Match[str]) -> str:
        keys = "reversible|constant" if tag[1] != "species" else "reversible"
        pattern = rf"""(\s(?:{keys})\s*=\s*["'])(true)\b|(\s(?!name|id)\w+\s*=\s*["'])(false)(?=["'])"""
        return re.sub(pattern, lambda m: (m[1] or m[3]) + (m[2] or m[4]).lower(), tag[0], flags=re.IGNORECASE)

    lowered = _TAG.sub(respelled, text)
    return lowered, "True and False are taken as true and false." if lowered != text else ""


def _with_valid_ids(text: str) -> tuple[str, str]:
    ids = dict.fromkeys(match[3] for match in _ID.finditer(screen(text).bare))
    taken = set(ids)
    renamed = {}
    for name in (name for name in ids if not re.fullmatch(NAME, name)):
        new = re.sub(r"\W|^(?=\d)", "_", name, flags=re.ASCII)
        while new in taken:
            new += "_"
        taken.add(new)
        renamed[name] = new
    if not renamed:
        return text, ""
    note = f"Ids that SBML does not allow were changed: {listing(f'{old} to {new}' for old, new in renamed.items())}."
    return _USE.sub(lambda use: use[1] + renamed.get(use[2], use[2]), text), note


def _fill_defaults(document: Any) -> Iterator[str]:
    """Give each attribute that Level 3 requires, and the file lacks, its default of Level 2."""
    if document.getLevel() < 3:
        return
    plugin = document.getPlugin("comp")
    models = [document.getModel(), *(members(plugin.getListOfModelDefinitions()) if plugin else ())]
    filled: Counter[str] = Counter()
    for model in (model for model in models if model is not None):
        for element, attribute, value in _defaults(model):
            method = attribute[0].upper() + attribute[1:]
            if not getattr(element, f"isSet{method}")():
                getattr(element, f"set{method}")(value)
                filled[f'{attribute}="{str(value).lower()}" on <{element.getElementName()}>'] += 1
    if plugin and not plugin.isSetRequired():
        plugin.setRequired(True)
    if filled:
        yield f"Required attributes are missing, and take their usual defaults: {listing(filled, 20)}."


def _name_reactions(model: Any) -> Iterator[str]:
    """Give an id to each reaction that has none, or that of a quantity. In a formula, that id means the quantity."""
    if model is None:
        return
    lists = (model.getListOfSpecies(), model.getListOfParameters(), model.getListOfCompartments())
    quantities = {each.getId() for listed in lists for each in members(listed)}
    taken = quantities | {reaction.getId() for reaction in members(model.getListOfReactions())}
    named = []
    for number, reaction in enumerate(members(model.getListOfReactions()), 1):
        if not reaction.getId() or reaction.getId() in quantities:
            name = reaction.getId() or f"reaction{number}"
            while name in taken:
                name += "_"
            taken.add(name)
            reaction.setId(name)
            named.append(name)
    if named:
        yield f"Reactions that had no id of their own were given one: {listing(named)}."


def _defaults(model: Any) -> Iterator[tuple[Any, str, bool]]:
    changed = {rule.getVariable() for rule in members(model.getListOfRules())}
    for event in members(model.getListOfEvents()):
        changed |= {assignment.getVariable() for assignment in members(event.getListOfEventAssignments())}
        yield event, "useValuesFromTriggerTime", True
        if event.isSetTrigger():
            yield from ((event.getTrigger(), attribute, True) for attribute in ("initialValue", "persistent"))
    for species in members(model.getListOfSpecies()):
        yield from ((species, key, False) for key in ("hasOnlySubstanceUnits", "boundaryCondition", "constant"))
    lists = [model.getListOfCompartments(), model.getListOfParameters()]
    for reaction in members(model.getListOfReactions()):
        yield reaction, "reversible", True
        if model.getVersion() == 1:
            yield reaction, "fast", False
        lists += [reaction.getListOfReactants(), reaction.getListOfProducts()]
    yield from ((each, "constant", each.getId() not in changed) for listed in lists for each in members(listed))


def _drops_a_part(before: str, after: str) -> bool:
    """Tell whether an element that names or computes something is in one text and not in the other."""
    tags = _TAG.findall(before)
    lost = Counter(tag for tag, _ in tags) - Counter(tag for tag, _ in _TAG.findall(after))
    return any(tag in lost and (tag in ("ci", "cn") or _PART.search(attributes)) for tag, attributes in tags)
