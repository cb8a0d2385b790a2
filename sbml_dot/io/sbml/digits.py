"""Carry long numbers through Antimony and libsbml, which write only 15 digits."""

import re

_LONG = re.compile(r"(?<![\w.])(?=[0-9.]{16})[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?(?![\w.])")
_PREFIX = "0.731942"
_STAND_IN = re.compile(re.escape(_PREFIX) + r"[0-9]{7}1(?![0-9])")


class LongNumbers:
    """Swaps each long number for a short stand-in, and back."""

    def __init__(self) -> None:
        self._stand_ins: dict[str, str] = {}

    def hide(self, text: str) -> str:
        """Return `text` with stand-ins. A number that looks like one gets one too."""
        return _LONG.sub(self._stand_in, text)

    def restore(self, text: str) -> str:
        """Return `text` with the numbers as they were typed."""
        typed = {stand_in: number for number, stand_in in self._stand_ins.items()}
        return _STAND_IN.sub(lambda match: typed.get(match[0], match[0]), text) if typed else text

    def _stand_in(self, match: re.Match[str]) -> str:
        digits = re.split("[eE]", match[0])[0].replace(".", "").strip("0")
        if len(digits) <= 15 and not match[0].startswith(_PREFIX):
            return match[0]
        return self._stand_ins.setdefault(match[0], f"{_PREFIX}{len(self._stand_ins):07d}1")
