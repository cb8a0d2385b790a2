"""ASCII ids for names that people type with Greek letters, accents, subscripts or square brackets."""

import re
import unicodedata
from collections.abc import Collection

from ...crn.notation import listing
from ...errors import InputError

# A name in any script. One that follows a number, as in 2α, starts at its first letter.
WORD = re.compile(r"(?![₀-₉])[^\W\d][\w₊₋]*")
_SIGNS = {"₊": "_p", "₋": "_m"}
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (?:FINAL )?(\w+)")


def ascii_id(name: str) -> str:
    """Return a name in ASCII, as far as its letters have a spelling there.

    >>> ascii_id("β₁"), ascii_id("Λ"), ascii_id("k₋₁"), ascii_id("protéine")
    ('beta1', 'Lambda', 'k_m1', 'proteine')
    """
    letters = unicodedata.normalize("NFKD", "".join(_SIGNS.get(letter, letter) for letter in name))
    return "".join(_spell(letter) for letter in letters if not unicodedata.combining(letter))


def _spell(letter: str) -> str:
    greek = _GREEK.fullmatch(unicodedata.name(letter, ""))
    if greek is None:
        return letter
    word = greek[2].lower().replace("lamda", "lambda")
    return word if greek[1] == "SMALL" else word.title()


def respellings(code: str, reserved: Collection[str] = ()) -> dict[str, str]:
    """Return an id for each name in `code` that is not ASCII. Refuses two names that would get one id."""
    words = dict.fromkeys(WORD.findall(code))
    owners = {word: word for word in words if word.isascii()}
    ids = {}
    for word in (word for word in words if not word.isascii() and ascii_id(word).isascii()):
        ids[word] = ascii_id(word) + ("_" if ascii_id(word) in reserved else "")
        # k₁ and k1 are one name, and so are the two characters for μ.
        plain = unicodedata.normalize("NFKC", word)
        if (owner := owners.setdefault(ids[word], plain)) != plain:
            raise InputError(
                f"it is unclear whether {word} and {owner} are one name. Spell them alike, or rename one", "ambiguous"
            )
    return ids


def respell(code: str, ids: dict[str, str]) -> str:
    """Return `code` with ids in place of their names."""
    return WORD.sub(lambda word: ids.get(word[0], word[0]), code) if ids else code


def respelling_notes(ids: dict[str, str]) -> list[str]:
    """Return the note that tells the user what the names became."""
    return [f"Ids are in ASCII: {listing((f'{new} for {old}' for old, new in ids.items()), 20)}."] if ids else []


def without_concentration_brackets(code: str) -> str:
    """Return `code` with A for [A], and A_0 for [A]0 or [A]_0."""

    def name(match: re.Match[str]) -> str:
        suffix = match[2].lstrip("_").replace("₀", "0")
        return f" {match[1]}_{suffix} " if suffix else f" {match[1]} "

    # Straight after an arrow, brackets hold a rate constant.
    return re.sub(rf"(?<!>)\[\s*({WORD.pattern})\s*\]((?:_\w+|[0₀](?![\w.]))?)", name, code)
