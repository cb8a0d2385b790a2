"""The answer in a sentence that is true when it is read alone."""

from ...counting.results import Census, State
from ...crn.notation import count_text, listing
from ...equations.domain import restrictions
from . import long_run, run
from .findings import CountFindings
from .outlook import Outlook
from .scan_findings import number_that_are

_UNCOUNTED = {
    "unsupported": "the steady states of this model cannot be counted as it stands.",
    "error": "the model could not be processed.",
}


def of_region(findings: CountFindings) -> str:
    """Return the answer for the region alone, which needs no outlook."""
    if findings.census is None:
        return _UNCOUNTED.get(findings.status, "nothing is known of the steady states.")
    return _qualified(findings, _answer(findings, findings.census, findings.region))


def answer(findings: CountFindings) -> str:
    """Return the count, with the outlook if there is one."""
    outlook, own = findings.outlook, findings.census
    if own is None and outlook and outlook.census:
        return _qualified(findings, "nothing in the model changes, so it stays where it is.")
    if own is None or outlook is None or outlook.census is None:
        return of_region(findings)
    whole = outlook.census
    if not outlook.growing and (whole.at_least, len(whole.families)) == (own.at_least, len(own.families)):
        if own.settled and not whole.settled:
            others = "other signs" if outlook.signed else "zeros"
            return f"{of_region(findings)[:-1]}; states with {others} are not ruled out."
        if own.at_least or own.families or not whole.settled:
            return of_region(findings)
    kind = "" if outlook.signed else "nonnegative"
    text = _answer(findings, whole, kind, _kinds(findings, own, outlook))
    aside = listing(map(findings.label, outlook.growing), 3)
    return _qualified(findings, f"with {aside} set aside, {text}" if aside else text)


def ending(findings: CountFindings) -> str:
    """Return what follows the count: whether it is a switch, and what the run shows if no state does."""
    said, fate = "", findings.simulation
    if findings.outlook and (kind := switch_kind(findings)):
        said = f" It is {kind}."
    if fate and fate.agrees is False:
        said += " A simulation ends at a point that is not counted."
    elif fate and (fate.state is None or fate.verdict != "settles") and (verb := run.verb(findings, fate)):
        said += f" In a simulation {verb}."
    return said


def resting_states(census: Census) -> list[State]:
    """Return the stable states in which no species that a rule defines is negative."""
    return [state for state in census.states if state.stability == "stable" and not state.negative]


def switch_kind(findings: CountFindings) -> str:
    """Return "bistable" or the like, or "" if there are not two states to rest in."""
    census = findings.shown or Census()
    # Events on the state can keep every run from a stable state, as in a relay.
    if (stable := len(resting_states(census))) < 2 or (findings.long_run and findings.long_run.state_events):
        return ""
    return "multistable" if stable > 2 else "bistable" if census.is_judged else "at least bistable"


def _qualified(findings: CountFindings, text: str) -> str:
    model = findings.model
    if model and model.adjustments.drop_outputs and model.outputs:
        text = f"without its outputs, {text}"
    if model and model.adjustments.ignore_events and model.description.events:
        text = f"with events ignored, {text}"
    return long_run.qualified(model, text)


def _kinds(findings: CountFindings, own: Census, outlook: Outlook) -> str:
    """Return what follows "steady states": which signs were allowed, and how many of the states are positive."""
    is_any = outlook.model and len(outlook.signed) == len(outlook.model.variables)
    remarks = [f"only {listing(map(findings.label, outlook.signed), 3)} may be negative"]
    remarks = remarks if outlook.signed and not is_any else []
    is_void = outlook.reason and outlook.reason.code == "missed"
    if own.settled and (outlook.at_least or outlook.families) and not (is_void or outlook.growing or own.families):
        if own.at_least:
            remarks.insert(0, f"{own.at_least} positive")
        elif not outlook.signed:
            remarks.append(f"{'each ' * (outlook.at_least != 1 or outlook.continuum)}with some variable at zero")
    remarks = ["of any sign"] * bool(is_any) + remarks
    return f" ({'; '.join(remarks)})" if remarks else ""


def _answer(findings: CountFindings, census: Census, kind: str, more: str = "") -> str:
    """Return the count and the stabilities as one sentence."""
    model = findings.outlook.model if census is not findings.census and findings.outlook else findings.model
    field, what = model.field if model else None, f"{kind} steady state".strip()
    where = " with its totals" if field and field.totals else ""
    left_out = {each.kind for each in restrictions(field)} if field else set()
    if census.families:
        # Any other state that is listed may be the end of a continuum.
        stable = number_that_are(census, "stable")
        isolated = f", with {count_text(stable, 'isolated stable one')} among them" if stable else ""
        return f"the model has infinitely many {what}s{where}{more}{isolated}."
    if census.at_most is not None:
        where += f" between 1e{census.range[0]} and 1e{census.range[1]}" if census.range else ""
        where += " on the side of a pole that it starts on" if field and field.signed else ""
        more += ", apart from any point where it sticks at a jump of a law" if "jump" in left_out else ""
    if census.at_most == 0:
        is_undefined = "undefined" in left_out or ("undefined-at-zero" in left_out and kind != "positive")
        where += " at which its laws have a value" if is_undefined else ""
        return f"the model has no {what}{where}{more}."
    if census.settled:
        amount = f"exactly {count_text(census.at_least, what)}"
    elif census.at_most is not None:
        lower = f"at least {census.at_least} and " if census.at_least else ""
        amount = f"{lower}at most {count_text(census.at_most, what)}"
    elif census.at_least:
        amount = f"at least {count_text(census.at_least, what)}"
    else:
        return f"no {what} was found, and none is ruled out."
    negative = sum(bool(state.negative) for state in census.states)
    unreal = f"; {negative} of them {'has' if negative == 1 else 'have'} a negative species" if negative else ""
    unreal = unreal.replace("1 of them", "it") if census.at_least == 1 else unreal
    return f"the model has {amount}{where}{more}{_stabilities(findings, census) if census.at_least else ''}{unreal}."


def _stabilities(findings: CountFindings, census: Census) -> str:
    if census.at_least > 1:
        return _tally(census, census.at_least)
    word = next((state.stability for state in census.states), "unknown")
    if not census.states and findings.stable_by_theorem and findings.region == "positive":
        word = "stable"
    subject = "it" if census.settled else "that one"
    return ", whose stability is not known" if word == "unknown" else f", and {subject} is {word}"


def _tally(census: Census, number: int) -> str:
    stable, unstable = (number_that_are(census, kind) for kind in ("stable", "unstable"))
    tally = {"stable": stable, "unstable": unstable, "of unknown stability": number - stable - unstable}
    *others, last = [f"{n} {word}" for word, n in tally.items() if n]
    return f": {', '.join(others)}{' and ' if others else ''}{last}"
