"""Antimony to SBML, with the text checked first for what would crash the parser or lead it to other files."""

import re
import tempfile
from collections.abc import Callable
from itertools import accumulate
from pathlib import Path

from ... import limits
from ...equations.formula.parsing import NAME, plain
from ...errors import InputError
from .bundle import Bundle
from .decoding import Decoded, decode, gunzipped, is_xml
from .digits import LongNumbers
from .hierarchy import require_flattenable

# Brings an imported SBML file to screened, self-contained text.
SbmlLoader = Callable[[Bundle], str]

_PIECES = re.compile(
    r"""(?P<comment>(?:\#|//)[^\n]*|/\*.*?(?:\*/|\Z))
    |(?P<notes>```.*?```)
    |\bimport\s*["“](?P<file>[^"”\n]*)["”]
    |"(?P<string>(?:[^"\\\n]|\\.)*)"|“(?P<curly>[^"”\n]*)”""",
    re.DOTALL | re.VERBOSE,
)
_MODULE = re.compile(rf"\b(?:model|module)\s+\*?\s*({NAME})|\b(end)\b|({NAME})\s*\(|[;\n]")
_ARROWS = str.maketrans({"→": "->", "⟶": "->", "⇒": "=>", "\u00a0": " ", "\u202f": " ", "\u200b": None})
_UNNAMED = "__main"
_RESERVED = "pi time gamma avogadro at in is has var formula species inf nan sin exp"


def to_sbml(text: str, bundle: Bundle, load_sbml: SbmlLoader) -> Decoded:
    """Return the main model of Antimony text as flat SBML."""
    with tempfile.TemporaryDirectory(prefix="sbml-dot-") as folder:
        staging = _Staging(Path(folder), load_sbml)
        prepared = staging.prepare(text, bundle)
        require_flattenable(staging.sizes, staging.uses, limits.ANTIMONY_STATEMENTS)
        try:
            sbml, modules, main = _translate(prepared)
        except InputError as error:
            raise InputError(staging.explain(str(error), text), error.code) from None
    inner = {name for used in staging.uses.values() for name in used}
    others = [name for name in modules if name not in (main, _UNNAMED) and name not in inner]
    if main == _UNNAMED and others and not re.search("<(reaction|rateRule) ", sbml):
        raise InputError(
            f"there are statements outside `model {others[-1]} ... end`, and Antimony takes those alone as the "
            "model. Move them inside it",
            "malformed",
        )
    shown = "the statements outside them" if main == _UNNAMED else main
    notes = [f"The text also defines {', '.join(others)}; what was read is {shown}."] if others else []
    return Decoded(staging.numbers.restore(sbml), tuple(notes))


def _translate(text: str) -> tuple[str, tuple[str, ...], str]:
    import antimony

    antimony.clearPreviousLoads()
    try:
        if antimony.loadAntimonyString(text) < 0:
            raise InputError(antimony.getLastError(), "malformed")
        main = antimony.getMainModuleName()
        sbml = antimony.getSBMLString(main)
        if not sbml:
            raise InputError(antimony.getLastError(), "malformed")
        return sbml, tuple(antimony.getModuleNames()), main
    except UnicodeError:
        raise InputError("a character outside ASCII stands where it is not allowed", "malformed") from None
    finally:
        antimony.clearPreviousLoads()


class _Staging:
    """Checked copies of the imported files, and the modules that all the files define."""

    def __init__(self, folder: Path, load_sbml: SbmlLoader) -> None:
        self._folder, self._load_sbml = folder, load_sbml
        self._copies: dict[str, Path] = {}
        self.numbers = LongNumbers()
        self.sizes: dict[str, int] = {}
        self.uses: dict[str, list[str]] = {}

    def prepare(self, text: str, bundle: Bundle) -> str:
        """Return the text without comments, so that the parser can see no import that we did not."""
        pieces, code, position = [], [], 0
        for match in [*_PIECES.finditer(text), None]:
            between = plain(text[position : match.start() if match else None]).translate(_ARROWS)
            lines = "\n" * match[0].count("\n") if match else ""
            code += [between, lines or " "]
            pieces += [self.numbers.hide(between), self._rewritten(match, bundle) or lines or " "]
            position = match.end() if match else position
        _check_code("".join(code))
        self._count_modules("".join(code))
        return "".join(pieces) + "\n"

    def explain(self, message: str, text: str) -> str:
        """Put the parser's message in the user's terms, and quote the line."""
        for name, copy in self._copies.items():
            message = message.replace(copy.as_posix(), name)
        message = " ".join(self.numbers.restore(message).split())
        place = re.match(r"Error in model string, line (\d+): (.*)", message)
        if place is None:
            return f"cannot read this as Antimony: {message}"
        lines = text.rstrip().split("\n")
        # A fault that shows only at a line's end is reported for the next line.
        number = min(len(lines), max(1, int(place[1]) - ("end of line" in place[2].partition("expecting")[0])))
        cause = place[2].replace("text string", "name")
        line = lines[number - 1].strip()
        reserved = [word for word in _RESERVED.split() if re.search(rf"\b{word}\s*=", line)]
        reserved += re.findall(r"unexpected .?'([A-Za-z]\w+)'", cause)
        hint = (
            f"\n`{reserved[0]}` is a word of Antimony's own. If it is a name here, choose another." if reserved else ""
        )
        return f"cannot read line {number} as Antimony: {cause[:400]}\n    {line[:200]}{hint}"

    def _rewritten(self, match: re.Match[str] | None, bundle: Bundle) -> str:
        if match is None or match.lastgroup == "comment":
            return ""
        if match.lastgroup == "file":
            return f'import "{self._stage(bundle.follow(match["file"])).as_posix()}"'
        if match.lastgroup == "notes":
            return '""' + " \\\n" * match[0].count("\n")
        return f'"{match[match.lastgroup or 0]}"'

    def _stage(self, bundle: Bundle) -> Path:
        if bundle.name not in self._copies:
            path = self._copies[bundle.name] = self._folder / f"{len(self._copies)}.txt"
            try:
                text = decode(gunzipped(bundle.data)).text
                text = self.numbers.hide(self._load_sbml(bundle)) if is_xml(text) else self.prepare(text, bundle)
            except InputError as error:
                raise InputError(f"in {bundle.name}, {error}", error.code) from None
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


def _check_code(code: str) -> None:
    for number, line in enumerate(code.replace("\\\n", " ").split("\n"), 1):
        if strange := re.search(r"\w*[^\t\x20-\x7e]\w*", line):
            raise InputError(
                f"cannot read line {number} as Antimony: {strange[0]!r} has a character that ids cannot hold. "
                'Use ASCII, and give the full name with: id is "name"',
                "malformed",
            )
        if re.search(r"\bimport\b", line):
            raise InputError(f'cannot read line {number} as Antimony: write import "FILE"', "malformed")
        depths = accumulate(1 if bracket == "(" else -1 for bracket in re.findall("[()]", line))
        operators = max(len(re.findall(r"[-+*/^!%&|<>]", statement)) for statement in line.split(";"))
        if max(depths, default=0) > limits.XML_DEPTH // 4 or operators > limits.XML_DEPTH:
            raise limits.exceeded(
                f"line {number} has too many nested brackets or more than {limits.XML_DEPTH} operators"
            )
