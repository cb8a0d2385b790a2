"""A first pass over XML, before any native library sees it."""

import re
from typing import NamedTuple
from xml.parsers import expat

from ...errors import InputError
from ...runtime import limits

_PROSE = frozenset({"notes", "annotation", "layout:listOfLayouts"})


class Screened(NamedTuple):
    """Well-formed XML within the limits. `bare` is the text without notes and annotations, line for line."""

    root: str
    bare: str


def screen(text: str) -> Screened:
    """Refuse XML that is malformed, declares entities or is nested too deeply."""
    data = text.encode()
    try:
        scan = _Screening(data)
    except expat.ExpatError as error:
        raise InputError(_malformed(error, text), "malformed") from None
    pieces, position = [], 0
    for first, last in scan.prose:
        pieces += [data[position:first], b"\n" * data.count(b"\n", first, last)]
        position = last
    return Screened(scan.root, b"".join([*pieces, data[position:]]).decode())


class _Screening:
    """One pass of expat. Most elements are in notes and annotations, which get handlers that only count."""

    def __init__(self, data: bytes) -> None:
        self.root = ""
        self.prose: list[tuple[int, int]] = []
        self._data = data
        # The depth that libsbml's trees would reach at each open element. A negative one marks an operator,
        # each of whose operands counts as one more level.
        self._depths = [0]
        self._prose_depth = self._prose_start = 0
        self._parser = parser = expat.ParserCreate("UTF-8", intern=None)
        # Names and values in turn, which are quicker to make than a dict.
        parser.ordered_attributes = True
        parser.StartDoctypeDeclHandler = self._doctype
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        try:
            parser.Parse(data, True)
        finally:
            # The parser and its handlers would keep each other, and the data, alive.
            del self._parser

    def _start(self, name: str, attributes: list[str]) -> None:
        depths = self._depths
        if (depth := depths[-1] + 1) <= 0:
            depths[-1] -= 1
            depth = -depths[-1]
        if attributes and "formula" in attributes:
            named = dict(zip(attributes[::2], attributes[1::2], strict=True))
            depth += len(re.findall(r"[-+*/^(]", named.get("formula", "")))
        if depth > limits.XML_DEPTH:
            raise self._too_deep()
        if name in _PROSE:
            parser = self._parser
            self._prose_depth, self._prose_start = 1, parser.CurrentByteIndex
            parser.StartElementHandler, parser.EndElementHandler = self._start_in_prose, self._end_in_prose
        else:
            if not self.root:
                self.root = name.rpartition(":")[2]
            depths.append(-depth if "apply" in name and name.endswith("apply") else depth)

    def _end(self, _: str) -> None:
        self._depths.pop()

    def _start_in_prose(self, _: str, __: list[str]) -> None:
        self._prose_depth += 1
        if self._prose_depth > limits.XML_DEPTH:
            raise self._too_deep()

    def _end_in_prose(self, name: str) -> None:
        self._prose_depth -= 1
        if not self._prose_depth:
            parser = self._parser
            parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
            if self._data.startswith(b"</" + name.encode(), parser.CurrentByteIndex):
                self.prose.append((self._prose_start, self._data.index(b">", parser.CurrentByteIndex) + 1))

    def _doctype(self, name: str, system: str | None, public: str | None, has_subset: int) -> None:
        if has_subset:
            raise InputError(
                f"line {self._parser.CurrentLineNumber} declares XML entities, which are not read", "limit"
            )

    def _too_deep(self) -> InputError:
        line = self._parser.CurrentLineNumber
        return limits.past_limit(f"line {line} is nested, or has operands, more than {limits.XML_DEPTH} deep")


def _malformed(error: expat.ExpatError, text: str) -> str:
    cause = expat.errors.messages[error.code]
    if cause in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN):
        return f"the XML ends early, at line {text.rstrip().count(chr(10)) + 1}: the file is truncated"
    return f"the XML is malformed at line {error.lineno}, column {error.offset + 1}: {cause}"
