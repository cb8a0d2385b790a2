"""Tell XPPAUT files from ODE text, which shares their suffix and some of their words."""

import re
from collections import Counter

from ...equations.description import Description
from ...equations.formula.expression import apply, names_in
from ...equations.formula.parsing import NAME, plain
from .formulas import RESERVED

_PROSE = re.compile(
    r"/\*.*?\*/|```.*?```|(?:#(?!include +\S+\.\w)|//)[^\n]*|^[ \t]*(?:\"|%(?!\s*\[))[^\n]*", re.S | re.M
)
_EQUATION = re.compile(r"^[ \t]*(?:[^\s=]+[ \t]*(?:'|/[ \t]*dt|\(t[ +1]*\))[ \t]*=|v\w* |#include )", re.I | re.M)
_SETTING = re.compile(r"^[ \t]*(?:@[ \t]*\w+[ \t]*=|d(?:one)?[ \t]*$)", re.I | re.M)
_NOT_XPPAUT = re.compile(r"->|=>|:=|^[ \t]*(?:function|model)[ \t]+\*?\w+[ \t]*(?:\(|$)", re.M)
_OWN_SYNTAX = re.compile(
    rf"^[ \t]*(?:(?:[pniw]|au|so|ta|sp|vo)\w*[ \t]+{NAME}(?:\[.*\])?[ \t]*=|global[ \t]+[-+]?[01]|!{NAME}[ \t]*="
    rf"|wiener |{NAME}\((?!t\))(?:[ ,]*{NAME}\b)+[ ]*\)[ \t]*=|{NAME}\(t[ ]*\+[ ]*1\)|#include )"
    r"|\[\d+\.\.\d+\]|\)[ \t]*then[ \t]*\(|\bheav\(",
    re.I | re.M,
)
_MISREAD_OTHERWISE = re.compile(r"^[ \t]*done[ \t]*$\s*\S|^#include |^[ \t]*@.*\bmeth\w*[ \t]*=[ \t]*d", re.I | re.M)


def _code(text: str) -> str:
    return _PROSE.sub("", plain(text))


def is_xppaut(text: str) -> bool:
    """Tell whether a text has equations, and something that only XPPAUT files have."""
    code = _code(text)
    is_marked = _SETTING.search(code) or (_OWN_SYNTAX.search(code) and not _NOT_XPPAUT.search(code))
    return bool(is_marked and _EQUATION.search(code))


def has_settings(text: str) -> bool:
    """Tell whether a text has an `@` line or `done`, which serve only to run it in XPPAUT."""
    return _SETTING.search(_code(text)) is not None


def relies_on_xppaut(text: str, otherwise: Description) -> bool:
    """Tell whether the model that a text gives `otherwise` shows that it was meant for XPPAUT after all."""
    if _MISREAD_OTHERWISE.search(_code(text)):
        return True
    quantities, rules = otherwise.quantities, {**otherwise.rate_rules, **otherwise.assignment_rules}
    formulas = [*(rule.formula for rule in rules.values()), *(q.initial for q in quantities.values() if q.initial)]
    used = {*names_in(apply("plus", *formulas)), *rules}
    unset = {name for name, q in quantities.items() if q.initial is None and name not in rules}
    spellings = Counter(name.lower() for name in quantities)
    is_twin = any(spellings[name.lower()] > 1 for name in unset | (quantities.keys() - used))
    return not otherwise.processes and (is_twin or any(name.lower() in RESERVED for name in unset))
