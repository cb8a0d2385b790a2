"""The report of `steady-states`."""

from ...counting.multistationarity.verdict import AllParameters
from ..naming import in_names, subject_of
from ..outline import Outline, Section
from . import advice, grounds, parameters, scans, states
from .findings import CountFindings

_MOST_OBSTACLES = 5


def summary_of(findings: CountFindings) -> str:
    """Return the answer in one sentence."""
    census, scan = findings.census, findings.scan
    if census is None:
        return {
            "unsupported": "the steady states of this model cannot be counted as it stands.",
            "error": "the model could not be processed.",
        }.get(findings.status, "nothing is known of the steady states.")
    answer = states.answer(findings, census)
    if scan is None:
        return answer
    return f"at {scans.own_value(scan)}, {answer[:-1]}; {scans.answer(scan)}."


def outline_of(findings: CountFindings, general: AllParameters) -> Outline:
    """Return the answer, the states, the totals, and what the count rests on."""
    method = grounds.method(findings)
    outline = Outline.of(
        findings.status,
        summary_of(findings),
        subject_of(findings.source, findings.model),
        _why(findings),
        *(scans.sections(findings, findings.scan) if findings.scan else ()),
        *states.tables(findings, f" at {scans.own_value(findings.scan)}" if findings.scan else ""),
        states.estimate(findings),
        states.families(findings),
        states.totals(findings),
        states.meaning(findings),
        parameters.section(findings, general),
        Section("What the count rests on", [*([method] if method else []), *grounds.assumptions(findings)]),
        Section("Notes", advice.notes(findings)),
        Section("What to try", advice.hints(findings, general)),
    )
    return in_names(outline, findings.model)


def _why(findings: CountFindings) -> Section:
    if not findings.obstacles:
        return Section("Why", [findings.reason.message] if findings.reason else [])
    messages = [obstacle.message for obstacle in findings.obstacles]
    if len(messages) > _MOST_OBSTACLES + 1:
        messages[_MOST_OBSTACLES:] = [f"There are {len(messages) - _MOST_OBSTACLES} more; --json lists them all."]
    return Section("Obstacles", messages)
