"""Reactions as a textbook writes them, put into Antimony. Every line stays where it was."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ...equations.formula.parsing import NAME

_TWO_WAY = re.compile(r"<-+>|<=+>|[⇌⇋⇄⇆↔⟷⇔⟺]")
_ARROW = re.compile(rf"({_TWO_WAY.pattern}|-+>|=+>|<-+|[→⟶⇒⟹←⟵])")
_NUMBERING = re.compile(r"\A\s*(?:[0-9]+\.|\(?\w+\))\s+")
_LABEL = re.compile(rf"\s*{NAME}(?:\s+in\s+{NAME})?\s*:(?!=)")
_TERM = re.compile(rf"\s*(?:([0-9]*\.?[0-9]+)\s*\*?)?\s*(\$?{NAME}(?:\.{NAME})*)\s*")
_NOTHING = re.compile(r"\s*(?:0|[∅Øø⌀]|\*|\{\s*\}|\(\s*\))?\s*")
_STATEMENT = re.compile(r"(?<![<>=!])=(?!=)|\b(?:end|model|is|species|compartment)\b")


def has_one_way_arrows(code: str) -> bool:
    """Tell whether -> means one way. Whoever writes => and no two-way arrow follows Antimony, where it does not."""
    return bool(_TWO_WAY.search(code)) or not re.search("=>|[⇒⟹]", code)


def in_antimony(code: str) -> tuple[str, list[str]]:
    """Return `code` with its reactions in Antimony's spelling, and a note on what its arrows were taken to mean.

    >>> in_antimony("A + B <-> C -> 0")[0]
    'A + B -> C;; C => ;'
    """
    one_way = has_one_way_arrows(code)
    lines = [_line(line, one_way) for line in code.split("\n")]
    assumed = one_way and any(re.search(r"=>[^;]*;\s*(?:;|$)", line) for line in lines)
    note = (
        "This is not Antimony, so it was read as a typed network: a reaction with no law runs one way, "
        "unless its arrow is <->."
    )
    return "\n".join(lines), [note] if assumed else []


def _line(line: str, one_way: bool) -> str:
    if not _ARROW.search(line):
        return line
    pieces = [part for piece in _NUMBERING.sub("", line).split(";") for part in _listed(piece)]
    statements = []
    while pieces:
        piece = pieces.pop(0)
        has_law = bool(pieces and pieces[0].strip() and not (_ARROW.search(pieces[0]) or _STATEMENT.search(pieces[0])))
        reactions = list(_reactions(piece, one_way and not has_law))
        if len(reactions) == 1 and has_law:
            statements.append(f"{reactions[0]};{pieces.pop(0)}")
        elif reactions and not has_law:
            statements += [f"{reaction};" for reaction in reactions]
        else:
            statements.append(piece)
    return "; ".join(statements)


def _listed(piece: str) -> list[str]:
    """Split reactions that stand between commas."""
    parts = piece.rstrip(" \t,.").split(",")
    return parts if all(_ARROW.search(part) for part in parts) else [piece]


def _reactions(piece: str, one_way: bool) -> Iterator[str]:
    """Yield each step of a chain such as A <-> B -> C, or nothing if the piece is not one."""
    label = match[0] + " " if (match := _LABEL.match(piece)) else ""
    parts = _ARROW.split(piece[match.end() if match else 0 :])
    sides = [_side(side) for side in parts[::2]]
    if None in sides:
        return
    for (left, right), arrow in zip(pairwise(sides), parts[1::2], strict=True):
        if _TWO_WAY.fullmatch(arrow):
            yield f"{label}{left} -> {right}"
        else:
            source, product = (right, left) if arrow[0] in "<←⟵" else (left, right)
            yield f"{label}{source} {'=>' if one_way or arrow[0] in '=⇒⟹' else '->'} {product}"
        label = ""


def _side(text: str) -> str | None:
    if _NOTHING.fullmatch(text):
        return ""
    terms = [_TERM.fullmatch(term) for term in text.split("+")]
    return " + ".join(" ".join(filter(None, term.groups())) for term in terms if term) if all(terms) else None
