"""Reactions as a textbook writes them, put into Antimony. Every line stays where it was."""

import re
from itertools import pairwise

from ...equations.formula.parsing import NAME
from ...errors import InputError

_TWO_WAY = re.compile(r"<-+>|<=+>|[⇌⇋⇄⇆↔⟷⇔⟺]")
_ARROW = re.compile(rf"({_TWO_WAY.pattern}|-+>|=+>|<-+|[→⟶⇒⟹←⟵])")
_NUMBERING = re.compile(r"\A\s*(?:[0-9]+\.|\(?\w+\))\s+")
_LABEL = re.compile(rf"\s*{NAME}(?:\s+in\s+{NAME})?\s*:(?!=)")
_TERM = re.compile(rf"\s*(?:([0-9]*\.?[0-9]+)\s*\*?)?\s*(\$?{NAME}(?:\.{NAME})*)([*']*)\s*")
_NOTHING = re.compile(r"\s*(?:0|[∅Øø⌀]|\*|\{\s*\}|\(\s*\))?\s*")
_CONSTANT = re.compile(rf"\s*(?:{NAME}|[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?)\s*")
_STATEMENT = re.compile(r"(?<![<>=!])=(?!=)|\b(?:end|model|is|species|compartment)\b")
_MARKS = {ord("*"): "_star", ord("'"): "_prime"}

# The count and the id of each species.
_ReactionSide = list[tuple[str, str]]


class TypedNetwork:
    """Code with its reactions in Antimony's spelling.

    >>> TypedNetwork("A + B <-> C -> 0").code
    'A + B -> C;; C => ;'

    Attributes:
        one_way: Whether -> means one way. Whoever writes => and no two-way arrow follows Antimony, where it does not.
        notes: What was assumed.
    """

    def __init__(self, code: str) -> None:
        self.one_way = bool(_TWO_WAY.search(code)) or not re.search("=>|[⇒⟹]", code)
        self.notes: list[str] = []
        self._has_laws = False
        self._unclear: list[str] = []
        self.code = "\n".join(self._line(line) for line in code.split("\n"))
        if self._unclear and not self._has_laws and _ARROW.search(code):
            raise InputError(
                f"it is unclear whether {self._unclear[0]} is a reaction or gives a value. For a reaction, write <->",
                "ambiguous",
            )

    def _line(self, line: str) -> str:
        pieces = [self._with_arrow(piece) for piece in _NUMBERING.sub("", line).split(";")]
        if not any(map(_ARROW.search, pieces)):
            return line
        pieces = [part for piece in pieces for part in _split_at_commas(piece)]
        statements = []
        while pieces:
            piece = pieces.pop(0)
            follows = pieces and pieces[0].strip() and not (_ARROW.search(pieces[0]) or _STATEMENT.search(pieces[0]))
            law = pieces[0] if follows else ""
            if (reactions := self._reactions(piece, law)) is None:
                statements.append(piece)
            else:
                statements += reactions
                del pieces[: bool(law)]
        return "; ".join(statements)

    def _with_arrow(self, piece: str) -> str:
        """Read A + B = C as COPASI does."""
        left, _, right = piece.partition("=")
        sides = [] if _ARROW.search(piece) else [_side(left), _side(right)]
        if not (sides and sides[0] and sides[1]):
            return piece
        if len(sides[0]) > 1 or sides[0][0][0]:
            return f"{left}<->{right}"
        self._unclear.append(piece.strip())
        return piece

    def _reactions(self, piece: str, law: str) -> list[str] | None:
        """Return each step of a chain such as A <-> B -> C, or None if the piece is not one."""
        label = match[0] + " " if (match := _LABEL.match(piece)) else ""
        chain, *constants = piece[match.end() if match else 0 :].split(",")
        parts = _ARROW.split(chain)
        arrows = parts[1::2]
        sides = [side for text in parts[::2] if (side := _side(text)) is not None]
        if not arrows or len(sides) <= len(arrows) or (law and (constants or len(arrows) > 1)):
            return None
        directions = len(arrows) + sum(bool(_TWO_WAY.fullmatch(arrow)) for arrow in arrows)
        if constants and (len(constants) != directions or not all(map(_CONSTANT.fullmatch, constants))):
            return None
        if constants:
            self.notes.append("What follows a reaction after a comma is taken as its mass-action rate constant.")
        self._has_laws |= bool(law or constants)
        steps: list[str] = []
        for (left, right), arrow in zip(pairwise(sides), arrows, strict=True):
            both_ways = bool(_TWO_WAY.fullmatch(arrow))
            source, product = (right, left) if arrow[0] in "<←⟵" and not both_ways else (left, right)
            sign = "->" if both_ways else self._sign(arrow, law, bool(constants))
            rated = (source, product)[: 1 + both_ways] if constants else ()
            rate = " - ".join(_mass_action(constants.pop(0), side) for side in rated) or law
            steps.append(f"{'' if steps else label}{_text(source)} {sign} {_text(product)};{rate}")
        return steps

    def _sign(self, arrow: str, law: str, has_constant: bool) -> str:
        """Return Antimony's arrow for one that points one way. Where there is a law, that says how it runs."""
        if arrow[0] in "=⇒⟹" or has_constant:
            return "=>"
        if law or not self.one_way:
            return "->"
        self.notes.append(
            "This is not Antimony, so it was read as a typed network: a reaction with no law runs one way, "
            "unless its arrow is <->."
        )
        return "=>"


def _split_at_commas(piece: str) -> list[str]:
    """Split reactions that stand between commas."""
    parts = piece.rstrip(" \t,.").split(",")
    return parts if all(_ARROW.search(part) for part in parts) else [piece]


def _side(text: str) -> _ReactionSide | None:
    if _NOTHING.fullmatch(text):
        return []
    terms = [_TERM.fullmatch(term) for term in text.split("+")]
    return [(term[1] or "", term[2] + term[3].translate(_MARKS)) for term in terms if term] if all(terms) else None


def _text(side: _ReactionSide) -> str:
    return " + ".join(f"{count} {name}".strip() for count, name in side)


def _mass_action(constant: str, side: _ReactionSide) -> str:
    return "*".join([constant, *(name.lstrip("$") + (count and f"^{count}") for count, name in side)])
