"""Antimony to SBML, with the text checked first for what would crash the parser or lead it to other files.

Antimony gets the text as it was written. Only if it cannot read that is the text put into its spelling.
"""

import re
import tempfile
from collections.abc import Callable
from enum import IntEnum
from itertools import accumulate
from pathlib import Path

from ...equations.formula.parsing import NAME, plain
from ...errors import InputError
from ...runtime import clock, limits
from .. import antimony_library
from ..sbml.digits import LongNumbers
from . import spelling
from .bundle import Bundle
from .decoding import is_xml, text_of
from .typed_networks import TypedNetwork

_PIECES = re.compile(
    r"""(?P<comment>(?:\#|//)[^\n]*|/\*.*?(?:\*/|\Z))
    |(?P<notes>```.*?```)
    |\bimport\s*["“](?P<file>[^"”\n]*)["”]
    |"(?P<string>(?:[^"\\\n]|\\.)*)"|“(?P<curly>[^"”\n]*)”""",
    re.DOTALL | re.VERBOSE,
)
# `model notes "..."` and `model creator1.name "..."` describe a module, and do not open one.
_MODULE = re.compile(rf"""\b(?:model|module)\s+\*?\s*({NAME})\b(?![ \t]*[".=])|\b(end)\b|({NAME})\s*\(|[;\n]""")
# Antimony reads 2E+3S as 2000 S.
_COUNT_OR_SPECIES = re.compile(rf"(?<![\w.])[0-9.]+([eE])\+[0-9]+[ \t]*\$?{NAME}")
# Stands for the word in comments and strings, so that the parser can meet no import that we did not.
_NO_IMPORT = "imp0rt_"
_UNNAMED = "__main"
# Constants, functions and units that Antimony knows, and that ODE text would take for names without a value.
OWN_WORDS = ("avogadro", "exponentiale", "true", "false", "rateOf", "mole", "second", "litre", "liter", "dimensionless")
_RESERVED = ("pi", "time", "gamma", "avogadro", "at", "in", "is", "has", "var", "formula", "species", "inf", "nan")


class _Respelling(IntEnum):
    """How far the text that Antimony gets may depart from what was written."""

    NONE = 0
    SIGNS = 1
    REACTIONS = 2


def to_sbml(text: str, bundle: Bundle, load_sbml: Callable[[Bundle], str]) -> tuple[str, tuple[str, ...], bool]:
    """Return the main model of Antimony text as flat SBML, notes, and whether its arrows were a typed network's.

    `load_sbml` gives the screened, self-contained text of an imported SBML file.
    """
    with tempfile.TemporaryDirectory(prefix="sbml-dot-") as folder:
        for respelling in _Respelling:
            clock.check()
            staging = _ImportStaging(Path(folder), load_sbml, respelling)
            prepared = staging.prepare(text, bundle)
            limits.require_flattenable(staging.sizes, staging.uses, limits.ANTIMONY_STATEMENTS)
            try:
                sbml, modules, main = _translate(prepared)
                break
            except InputError as error:
                failure = InputError(staging.explain(str(error), text), error.code)
        else:
            raise failure
    inner = {name for used in staging.uses.values() for name in used}
    others = [name for name in modules if name not in (main, _UNNAMED) and name not in inner]
    if main == _UNNAMED and others and not re.search("<(reaction|rateRule) ", sbml):
        raise InputError(
            f"there are statements outside `model {others[-1]} ... end`, and Antimony takes those alone as the "
            "model. Move them inside it",
            "malformed",
        )
    for count in staging.unclear_counts:
        if re.search(f'<species [^>]*\\bid="{count[1]}"', sbml):
            number, rest = count[0].split(f"{count[1]}+", 1)
            raise InputError(
                f"{count[0]} is ambiguous, since {count[1]} is a species and Antimony takes it for a power of ten. "
                f"Write {number} {count[1]} + {rest}, or the number in full",
                "ambiguous",
            )
    shown = "the statements outside them" if main == _UNNAMED else main
    notes = [f"The text also defines {', '.join(others)}; what was read is {shown}."] if others else []
    return staging.restore(sbml), tuple(dict.fromkeys((*staging.notes, *notes))), staging.is_typed


def _translate(text: str) -> tuple[str, tuple[str, ...], str]:
    with antimony_library.fresh_library() as antimony:
        try:
            loaded = antimony.loadAntimonyString(text) >= 0
            main = loaded and antimony.getMainModuleName()
            sbml = loaded and antimony.getSBMLString(main)
            if not sbml:
                raise InputError(antimony.getLastError() or "it gives no reason", "malformed")
            return sbml, tuple(antimony.getModuleNames()), main
        except UnicodeError:
            raise InputError("a character outside ASCII stands where it is not allowed", "malformed") from None


class _ImportStaging:
    """Checked copies of the imported files, and the modules that all the files define."""

    def __init__(self, folder: Path, load_sbml: Callable[[Bundle], str], respelling: _Respelling) -> None:
        self._folder, self._load_sbml, self._respelling = folder, load_sbml, respelling
        self._copies: dict[str, Path] = {}
        self._numbers = LongNumbers()
        self._stray = ""
        self.is_typed = False
        self.sizes: dict[str, int] = {}
        self.uses: dict[str, list[str]] = {}
        self.notes: list[str] = []
        self.unclear_counts: list[re.Match[str]] = []

    def prepare(self, text: str, bundle: Bundle) -> str:
        """Return the text for Antimony: with staged imports, stand-ins for long numbers, and any respelling."""
        kept: list[str] = []

        def set_aside(match: re.Match[str]) -> str:
            if self._respelling and match.lastgroup == "comment":
                return "\n" * match[0].count("\n") or " "
            kept.append(self._rewrite(match, bundle))
            # Decoded text holds no zero. The line ends are only there to be counted.
            return "\0" + (" " if match.lastgroup == "comment" else '"') + "\n" * match[0].count("\n") + "\0"

        code = self._respell(_PIECES.sub(set_aside, text))
        bare = code.replace("\0", "")
        # A comment of several lines does not end a formula, so it is no way round the limits.
        _check_size(re.sub("\0[^\0]*\0", " ", code))
        if line := _line_of(r"\bimport\b", bare):
            raise InputError(f'cannot read line {line[0]} as Antimony: write import "FILE"', "malformed")
        if line := _line_of(r"\w*[^\t\n\x20-\x7e]\w*", bare):
            self._stray = (
                f"cannot read line {line[0]} as Antimony: {line[1]!r} has a character that ids cannot hold. "
                'Use ASCII, and give the full name with: id is "name"'
            )
        self._count_modules(bare)
        self.unclear_counts += _COUNT_OR_SPECIES.finditer(bare)
        pieces = iter(kept)
        return re.sub("\0[^\0]*\0", lambda _: next(pieces), self._numbers.hide(code)) + "\n"

    def restore(self, text: str) -> str:
        """Return what Antimony wrote, without the stand-ins."""
        return self._numbers.restore(text).replace(_NO_IMPORT, "import")

    def explain(self, message: str, text: str) -> str:
        """Put the parser's message in the user's terms, and quote the line."""
        if self._stray:
            return self._stray
        for name, copy in self._copies.items():
            message = message.replace(copy.as_posix(), name)
        message = " ".join(self.restore(message).split())
        place = re.match(r"Error in model string, line (\d+): (.*)", message)
        if place is None:
            return f"cannot read this as Antimony: {message}"
        lines = text.rstrip().split("\n")
        # A fault that shows only at a line's end is reported for the next line.
        number = min(len(lines), max(1, int(place[1]) - ("end of line" in place[2].partition("expecting")[0])))
        cause = place[2].replace("text string", "name")
        line = lines[number - 1].strip()
        reserved = [word for word in (*_RESERVED, "sin", "exp") if re.search(rf"\b{word}\s*=", line)]
        reserved += re.findall(r"unexpected .?'([A-Za-z]\w+)'", cause)
        hint = (
            f"\n`{reserved[0]}` is a word of Antimony's own. If it is a name here, choose another." if reserved else ""
        )
        return f"cannot read line {number} as Antimony: {cause[:400]}\n    {line[:200]}{hint}"

    def _respell(self, code: str) -> str:
        if self._respelling >= _Respelling.SIGNS:
            code = spelling.without_concentration_brackets(plain(code).replace("\f", " ").replace("**", "^"))
            ids = spelling.respellings(code, set(_RESERVED) - {"pi"})
            code = spelling.respell(code, ids)
            self.notes += spelling.respelling_notes(ids)
        if self._respelling >= _Respelling.REACTIONS:
            network = TypedNetwork(code)
            code, self.is_typed = network.code, network.one_way
            self.notes += network.notes
        return code

    def _rewrite(self, match: re.Match[str], bundle: Bundle) -> str:
        if match.lastgroup == "file":
            return f'import "{self._stage(bundle.follow(match["file"])).as_posix()}"'
        if self._respelling and match.lastgroup == "notes":
            # Antimony does not count the lines of a note, so its message would name the wrong one.
            return '""' + "\n" * match[0].count("\n")
        piece = f'"{match["curly"]}"' if match.lastgroup == "curly" else match[0]
        return piece.replace("import", _NO_IMPORT)

    def _stage(self, bundle: Bundle) -> Path:
        if bundle.name not in self._copies:
            path = self._copies[bundle.name] = self._folder / f"{len(self._copies)}.txt"
            with limits.prefix_errors(f"in {bundle.name},"):
                text = text_of(bundle.data)
                text = self._numbers.hide(self._load_sbml(bundle)) if is_xml(text) else self.prepare(text, bundle)
            path.write_text(text, encoding="utf-8")
        return self._copies[bundle.name]

    def _count_modules(self, code: str) -> None:
        module = _UNNAMED
        for match in _MODULE.finditer(code):
            if match[1] or match[2]:
                module = match[1] or _UNNAMED
                self.sizes.setdefault(module, 0)
            elif match[3] in self.sizes and match[3] != module:
                self.uses.setdefault(module, []).append(match[3])
            else:
                self.sizes[module] = self.sizes.get(module, 0) + 1


def _line_of(pattern: str, code: str) -> tuple[int, str] | None:
    match = re.search(pattern, code)
    return (code.count("\n", 0, match.start()) + 1, match[0]) if match else None


def _check_size(code: str) -> None:
    for number, line in enumerate(re.sub(r"\\[ \t]*\n", " ", code).split("\n"), 1):
        depths = accumulate(1 if bracket == "(" else -1 for bracket in re.findall("[()]", line))
        operators = max(len(re.findall(r"[-+*/^!%&|<>]", statement)) for statement in line.split(";"))
        if max(depths, default=0) > limits.XML_DEPTH // 4 or operators > limits.XML_DEPTH:
            raise limits.past_limit(
                f"line {number} has too many nested brackets or more than {limits.XML_DEPTH} operators"
            )
