"""The statements of an XPPAUT file, with its includes read, its lines joined and its arrays written out."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ...equations.formula.parsing import plain
from ...errors import InputError
from ...runtime import clock, limits
from ..sources.bundle import INCLUDE, Bundle
from ..sources.decoding import text_of

_NAME = r"(?P<name>[^\s=/'(]+)"
# Each left side with its kind. The first that fits counts.
_LEFT_SIDES = [
    (re.compile(pattern + r"\s*=", re.IGNORECASE), kind)
    for pattern, kind in (
        (r"(?P<name>0)", "algebraic"),
        (rf"!{_NAME}\(0\)", "computed start"),
        (rf"!\s*{_NAME}", "derived"),
        (rf"d\s*{_NAME}\s*/\s*d\w*", "rate"),
        (rf"{_NAME}\s*'", "rate"),
        (rf"{_NAME}\s*\(\s*t\s*\+\s*1\s*\)", "map"),
        (rf"{_NAME}\s*\(\s*0\s*\)", "start"),
        (rf"{_NAME}\s*\((?P<arguments>[^()]*)\)", "function"),
        (_NAME, "fixed"),
    )
]
# A keyword is known by these first letters.
_KEYWORDS = {
    "p": "par",
    "n": "par",
    "i": "init",
    "au": "aux",
    "g": "global",
    "so": "solve",
    "d": "done",
    "w": "wiener",
    "ma": "markov",
    "ta": "table",
    "sp": "special",
    "v": "volterra",
    "ex": "export",
    "op": "options",
    "b": "",
    "se": "",
    "on": "",
}
_RANGE = re.compile(r"\[\s*(-?\d{1,18})\s*\.\.\s*(-?\d{1,18})\s*\]")
_INDEX = re.compile(r"(?<!\bint)\[([^\[\]]*)\]", re.IGNORECASE)
_COMMENT = ("#", '"', "%")


class Line(NamedTuple):
    """A line of the file, with its continuations, and how messages name it."""

    place: str
    text: str

    def error(self, cause: str, code: str = "malformed") -> InputError:
        """Build the error for a fault of this line."""
        return InputError(f"cannot read {self.place} as XPPAUT: {cause}\n    {self.text.strip()[:200]}", code)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Make each error within one of this line."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error), "limit" if error.code == "limit" else "malformed") from None


class Declaration(NamedTuple):
    """A statement. `kind` is that of a left side, a keyword in full, or "@". `body` is what follows either."""

    line: Line
    kind: str
    name: str
    body: str
    arguments: tuple[str, ...] = ()


def declarations_of(text: str, bundle: Bundle, surprises: list[str]) -> list[Declaration]:
    """Return the statements before `done`. `surprises` gains a sentence wherever a line is not what it seems."""
    found: list[Declaration] = []
    size = 0
    for line in _written_out(_lines(text, bundle, surprises)):
        clock.check()
        if (size := size + len(line.text) + 10) > limits.XPPAUT_CHARACTERS:
            raise limits.past_limit(f"by {line.place}, the file takes more than {limits.XPPAUT_CHARACTERS} characters")
        declaration = _declaration(line, surprises)
        if declaration.kind == "done":
            break
        found += [declaration] if declaration.kind else []
    return found


def _lines(text: str, bundle: Bundle, surprises: list[str]) -> Iterator[Line]:
    numbered = enumerate(plain(text).split("\n"), 1)
    for number, first in numbered:
        place = f"line {number}" + (f" of {bundle.name}" if bundle.trail else "")
        is_comment = first.lstrip().startswith(_COMMENT)
        parts = [first]
        # A backslash ends a line wherever it stands, except in the first.
        while "\\" in parts[-1] and not (is_comment and number == 1):
            parts[-1:] = parts[-1].partition("\\")[0], next(numbered, (0, ""))[1]
            if is_comment and "=" in parts[-1] and not parts[-1].lstrip().startswith(_COMMENT):
                surprises.append(
                    f"The comment on {place} has a backslash, so XPPAUT takes the next line as part of it."
                )
        line = Line(place, "".join(parts).strip())
        if bundle.trail and line.text.startswith(("done", "#done")):
            return
        if included := INCLUDE.match(first):
            other = bundle.follow(included[1])
            yield line
            yield from _lines(text_of(other.data), other, surprises)
        else:
            yield line


def _written_out(lines: Iterator[Line]) -> Iterator[Line]:
    for line in lines:
        is_block = re.fullmatch(rf"%\s*{_RANGE.pattern}\s*(?:#.*)?", line.text) is not None
        span = _RANGE.search(line.text if is_block else line.text.partition("#")[0])
        if span is None or (line.text.startswith(_COMMENT) and not is_block):
            yield line
            continue
        first, last = int(span[1]), int(span[2])
        if abs(last - first) >= limits.XPPAUT_ARRAY:
            raise limits.past_limit(f"the array on {line.place} has more than {limits.XPPAUT_ARRAY} elements")
        block = [] if is_block else [line._replace(text=line.text.replace(span[0], "[j]"))]
        while is_block and not (inner := next(lines, Line("", "%"))).text.startswith("%"):
            block.append(inner)
        # Only in this form does XPPAUT compute an initial value.
        prefix = "!" if not is_block and line.text.startswith("(0)", span.end()) else ""
        for j in range(first, last + 1) if first <= last else range(first, last - 1, -1):
            yield from (Line(each.place, prefix + _indexed(each, j)) for each in block)


def _indexed(line: Line, j: int | None) -> str:
    def digits(brackets: re.Match[str]) -> str:
        index = re.fullmatch(r"(-?\d{1,18})|j(?:([-+*])(\d{1,18}))?", "".join(brackets[1].split()))
        if index and index[1]:
            return str(int(index[1]))
        if index is None or j is None:
            raise line.error(f"expected [2], or in an array [j], [j+1], [j-1] or [j*2], but found {brackets[0][:40]}")
        return str(j * int(index[3]) if index[2] == "*" else j + int(index[2] + index[3] if index[2] else 0))

    code, *comment = re.split('([#%"])', line.text, maxsplit=1)
    return _INDEX.sub(digits, code) + "".join(comment)


def _declaration(line: Line, surprises: list[str]) -> Declaration:
    # Braces open the rows of a Markov variable.
    if not line.text or line.text.startswith((*_COMMENT, "//", "{")):
        return Declaration(line, "", "", "")
    if line.text.startswith("@"):
        return Declaration(line, "@", "", line.text[1:])
    text = _indexed(line, None)
    for pattern, kind in _LEFT_SIDES:
        if match := pattern.match(text):
            if kind == "rate" and " " in match[0][:-1].strip():
                surprises.append(
                    f"The equation on {line.place} is read, though XPPAUT needs its left side in one word."
                )
            arguments = match["arguments"].lower().replace(" ", "").split(",") if kind == "function" else []
            return Declaration(line, kind, match["name"], text[match.end() :], tuple(arguments))
    word, body = (*text.split(None, 1), "")[:2]
    if (re.search("[=/'(]", word) and "=" in text) or re.match("[^#%]*(->|=>)", text):
        raise line.error("expected x'=..., name=... or a keyword such as par")
    keyword = _KEYWORDS.get(word[:2].lower(), _KEYWORDS.get(word[0].lower()))
    if keyword is None and ("=" in text or text[0] in "+-*/^()"):
        surprises.append(f"XPPAUT passes over {line.place}, which starts with no keyword: {text[:60]}")
    if keyword == "done" and not re.fullmatch(r"(?i)(d|done\w*)\s*(#.*)?", text):
        surprises.append(f"XPPAUT stops reading at {line.place}, since it takes {word[:40]!r} for 'done'.")
    return Declaration(line, keyword or "", "", body)
