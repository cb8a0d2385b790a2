"""Our annotation of a written target: what `verify` needs to check it exactly. docs/formats.md describes it."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ..crn.notation import from_exact_text
from ..equations.formula.expression import Apply, substitute
from ..equations.formula.infix import COMPARISONS
from ..equations.model import Adjustments
from ..errors import InputError
from ..options import TARGETS
from ..runtime import limits
from ..version import FORMAT
from .sbml import library
from .sbml.mathml import expression_of
from .sbml.screening import screen
from .sources.decoding import is_xml, with_declaration

NAMESPACE = "urn:sbml-dot:conjugacy"
# In Antimony, which has no annotations, each element is a comment line that starts so.
COMMENT = "# sbml-dot: "
_NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*(?![\w(])")


@dataclass(frozen=True)
class Annotation:
    """What a target says of itself. A file that is not ours says nothing, and gets the defaults.

    Attributes:
        scale: c, by the target's id of each species.
        originals: The original's id of each species that the target had to rename.
        rates: k*, by reaction id.
        constants: Of a target with formulas, what `--set` calls each of the original's constants, by its id here.
        positive: Those of its ids that were positive when it was written.
        scale_ids: The id of each entry of c in such a target, by the original's id of the species.
        conditions: Its comparisons, in the original's ids.
    """

    target: str = "deficiency-one"
    weakly_reversible: bool = False
    checksum: str | None = None
    adjustments: Adjustments = field(default_factory=Adjustments)
    scale: Mapping[str, Fraction] = field(default_factory=dict)
    originals: Mapping[str, str] = field(default_factory=dict)
    rates: Mapping[str, Fraction] = field(default_factory=dict)
    constants: Mapping[str, str] = field(default_factory=dict)
    positive: tuple[str, ...] = ()
    scale_ids: Mapping[str, str] = field(default_factory=dict)
    conditions: tuple[Apply, ...] = ()


def element(tag: str, *children: Element, **attributes: object) -> Element:
    """Build an element of ours, without the attributes that are None."""
    given = {key: value for key, value in attributes.items() if value is not None}
    node = Element(tag, {key: str(v).lower() if isinstance(v, bool) else str(v) for key, v in given.items()})
    node.extend(children)
    return node


def as_text(node: Element) -> str:
    """Return an element on one line, in our namespace."""
    top = Element(node.tag, {"xmlns": NAMESPACE, **node.attrib})
    top.extend(node)
    return ElementTree.tostring(top, encoding="unicode")


def read_annotation(text: str, sbml: str) -> Annotation:
    """Return the annotation of a model, from its own `text` if that is Antimony, else from its `sbml`."""
    comments = [] if is_xml(text) else [line for line in text.splitlines() if line.startswith(COMMENT)]
    markup = "<all>" + "\n".join(line.removeprefix(COMMENT) for line in comments) + "</all>" if comments else sbml
    if NAMESPACE not in markup:
        return Annotation()
    try:
        screen(markup := with_declaration(markup))
        return _from_tree(ElementTree.fromstring(markup))
    except KeyError as error:
        raise InputError(f"its sbml-dot annotation lacks the attribute {error}", "invalid") from None
    except (ValueError, ElementTree.ParseError) as error:
        raise InputError(f"its sbml-dot annotation is damaged: {error}", "invalid") from None


def _from_tree(root: Element) -> Annotation:
    def named(tag: str) -> list[dict[str, str]]:
        return [node.attrib for node in root.iter(f"{{{NAMESPACE}}}{tag}")]

    model = next(iter(named("conjugacy")), {"format": str(FORMAT), "target": TARGETS[0]})
    if int(model["format"]) > FORMAT:
        raise InputError(f"it is in format {model['format']}, which needs a later sbml-dot", "newer-format")
    if model["target"] not in TARGETS:
        raise ValueError(f"{model['target']!r} is not a theorem")
    return Annotation(
        target=model["target"],
        weakly_reversible=model.get("weaklyReversible") == "true",
        checksum=next((source["checksum"] for source in named("source")), None),
        adjustments=Adjustments(
            {each["id"]: from_exact_text(each["value"]) for each in named("set")},
            model.get("ignoreEvents") == "true",
            model.get("dropOutputs") == "true",
            from_exact_text(model["atTime"]) if "atTime" in model else None,
        ),
        scale={each["id"]: from_exact_text(each["scale"]) for each in named("species")},
        originals={each["id"]: each["original"] for each in named("species") if "original" in each},
        rates={each["id"]: from_exact_text(each["rate"]) for each in named("reaction")},
        constants={each["id"]: each["original"] for each in named("constant")},
        positive=tuple(each["id"] for each in named("constant") if each.get("positive") == "true"),
        scale_ids={each["species"]: each["id"] for each in named("scale")},
        conditions=tuple(
            _condition(each["formula"], [c["id"] for c in named("constant")]) for each in named("condition")
        ),
    )


def _condition(text: str, ids: Collection[str]) -> Apply:
    """Parse a comparison. libsbml would take ids such as Pi for its own, so each gets a prefix for the while."""
    names = {f"_{name}": name for name in _NAME.findall(text) if name in ids or name not in ("pi", "exponentiale")}
    hidden = _NAME.sub(lambda name: "_" * (f"_{name[0]}" in names) + name[0], text)
    node = library.restore().parseL3Formula(hidden) if len(re.findall("[-(^/!%]", text)) < limits.XML_DEPTH else None
    condition = None if node is None else substitute(expression_of(node), names)
    if not (isinstance(condition, Apply) and condition.operator in COMPARISONS and len(condition.operands) == 2):
        raise ValueError(f"{text[:40]!r} is not a comparison")
    return condition
