"""What holds for other values of the parameters, in words."""

import shlex
from collections.abc import Iterator
from fractions import Fraction

from ...counting.multistationarity.verdict import AllParameters
from ...counting.multistationarity.witnesses import can_search
from ...crn.notation import exact_text, listing, number_text
from ..outline import Section
from . import grounds
from .findings import CountFindings


def section(findings: CountFindings, general: AllParameters) -> Section:
    """Return the verdict, and for a witness the command that repeats it."""
    if findings.census is None and general.verdict == "open":
        return Section("Other parameter values")
    return Section("Other parameter values", list(sentences(findings, general)), command=_command(findings, general))


def sentences(findings: CountFindings, general: AllParameters) -> Iterator[str]:
    """Yield the verdict, with exactly what may vary."""
    if general.verdict == "open":
        yield "Whether other values give several positive steady states is open." + _searched(findings, general)
    elif general.verdict == "several" and general.set:
        changes = [f"{x} {_old_text(old)} → {number_text(general.set[x])}" for x, old in general.before.items()]
        such = f": {listing(changes, 12)}" if changes else ""
        yield f"Other values give several positive steady states, which were certified{such}."
    elif general.verdict == "several":
        yield "The model's own values give several positive steady states."
    else:
        claim = "no positive steady state" if general.verdict == "none" else "at most one positive steady state"
        symbolic = findings.model.symbolic if findings.model else None
        free = [f"the values of {listing(general.varying, 12)}"] if general.varying else []
        free += ["the totals"] if symbolic and symbolic.totals else []
        moving = set(symbolic.variables if symbolic else ())
        start = "the initial state" if moving.isdisjoint(general.fixed) else "the other initial values"
        one, plural = len(general.fixed) == 1, len(general.nonnegative) > 1
        held = f", while {listing(general.fixed, 12)} {'stays as it is' if one else 'stay as they are'}"
        among = f" in which {listing(general.nonnegative, 12)} {'are' if plural else 'is'} not negative"
        read = (
            f" For {listing(first, 6)} that is the initial value."
            if (first := [x for x in general.varying if x in moving])
            else ""
        )
        yield (
            f"Whatever {', and whatever '.join(free) or start}, there is {claim}{among * bool(general.nonnegative)}"
            f"{held * bool(general.fixed)}. Each value keeps its sign, and the formulas stay as they are.{read} "
            f"This rests on {grounds.METHODS[general.method or 'kernel']}."
        )
        if general.signed and symbolic:
            poles = listing(f"{text} = 0" for text in grounds.sum_texts(symbolic, general.signed))
            yield f"There may be one on each side of {poles}. No trajectory crosses that, so only one side is counted."


def is_searchable(findings: CountFindings) -> bool:
    """Tell whether `--search-parameters` takes the model."""
    return bool(findings.model and (symbolic := findings.model.symbolic) and can_search(symbolic))


def _old_text(value: Fraction | None) -> str:
    return "unset" if value is None else number_text(value)


def _searched(findings: CountFindings, general: AllParameters) -> str:
    if not general.searched:
        return ""
    if not general.stop and not is_searchable(findings):
        return (
            " No values were tried: the search takes no very large model, and none with pieces, modes, or functions "
            "such as exp. --scan may find some."
        )
    ended = {"time-limit": " before the time ended", "interrupted": " before Ctrl-C"}.get(general.stop or "", "")
    return f" The search found none{ended}, which does not rule them out."


def _command(findings: CountFindings, general: AllParameters) -> str:
    if general.verdict != "several" or not general.set:
        return ""
    texts = {name: number_text(value) for name, value in general.set.items()}
    values = (f"{name}={exact_text(general.set[name]) if '~' in text else text}" for name, text in texts.items())
    flags = [
        f"--{flag.replace('_', '-')}" for flag in ("ignore_events", "drop_outputs") if getattr(findings.options, flag)
    ]
    flags += [] if findings.options.at_time is None else ["--at-time", str(findings.options.at_time)]
    source = "MODEL" if findings.source.startswith("<") else findings.source
    return shlex.join(["sbml-dot", "steady-states", source, *flags, *(w for value in values for w in ("--set", value))])
