"""A first pass over XML, before any native library sees it."""

import re
from dataclasses import dataclass
from xml.parsers import expat

from ...errors import InputError
from .. import limits

_PROSE = frozenset({"notes", "annotation", "layout:listOfLayouts"})


@dataclass(frozen=True)
class Screened:
    """Well-formed XML within the limits. `bare` is the text without notes and annotations, line for line."""

    root: str
    bare: str


def screen(text: str) -> Screened:
    """Refuse XML that is malformed, declares entities or is nested too deeply."""
    data = text.encode()
    parser = expat.ParserCreate("UTF-8")
    # The depth that libsbml's trees would reach at each open element.
    depths = [0]
    roots: list[str] = []
    cuts: list[tuple[int, int]] = []
    prose_level = prose_start = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal prose_level, prose_start
        depth = depths[-1] + 1
        if depths[-1] < 0:
            depths[-1] -= 1
            depth = -depths[-1]
        if "formula" in attributes:
            depth += len(re.findall(r"[-+*/^(]", attributes["formula"]))
        if depth > limits.XML_DEPTH:
            raise limits.exceeded(
                f"line {parser.CurrentLineNumber} is nested, or has operands, more than {limits.XML_DEPTH} deep"
            )
        if name in _PROSE and not prose_level:
            prose_level, prose_start = len(depths), parser.CurrentByteIndex
        elif not roots:
            roots.append(name.rpartition(":")[2])
        # A negative depth marks an operator, each of whose operands counts as one more level.
        depths.append(-depth if name.endswith("apply") else depth)

    def end(name: str) -> None:
        nonlocal prose_level
        depths.pop()
        if prose_level == len(depths):
            prose_level = 0
            if data.startswith(b"</" + name.encode(), parser.CurrentByteIndex):
                cuts.append((prose_start, data.index(b">", parser.CurrentByteIndex) + 1))

    def doctype(name: str, system: str | None, public: str | None, has_subset: int) -> None:
        if has_subset:
            raise InputError(f"line {parser.CurrentLineNumber} declares XML entities, which are not read", "limit")

    parser.StartElementHandler, parser.EndElementHandler, parser.StartDoctypeDeclHandler = start, end, doctype
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        raise InputError(_malformed(error, text), "malformed") from None
    pieces, position = [], 0
    for first, last in cuts:
        pieces += [data[position:first], b"\n" * data.count(b"\n", first, last)]
        position = last
    return Screened(roots[0] if roots else "", b"".join([*pieces, data[position:]]).decode())


def _malformed(error: expat.ExpatError, text: str) -> str:
    cause = expat.errors.messages[error.code]
    if cause in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN):
        return f"the XML ends early, at line {text.rstrip().count(chr(10)) + 1}: the file is truncated"
    return f"the XML is malformed at line {error.lineno}, column {error.offset + 1}: {cause}"
