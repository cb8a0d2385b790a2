"""The report of `steady-states`."""

from ...counting.multistationarity.verdict import AllParameters
from ..naming import in_names, subject_of
from ..outline import Outline, Section
from . import advice, grounds, headline, long_run, meaning, parameters, run, scans, states
from .findings import CountFindings

_MOST_OBSTACLES = 5


def summary_of(findings: CountFindings) -> str:
    """Return the answer in a sentence or two."""
    answer, diagram = headline.answer(findings), findings.diagram
    if diagram is None:
        return answer + headline.ending(findings)
    return f"at {scans.own_values(diagram)}, {answer[:-1]}; {scans.answer(findings, diagram)}."


def outline_of(findings: CountFindings, general: AllParameters, full: bool = False) -> Outline:
    """Return the answer, the states, the totals, and what the count rests on. Unless `full`, tables suit a screen."""
    method = grounds.method(findings, whole=True)
    is_aside = findings.outlook and findings.outlook.growing
    tables = list(
        states.tables(findings, f" at {scans.own_values(findings.diagram)}" if findings.diagram else "", full)
    )
    outline = Outline.of(
        findings.status,
        summary_of(findings),
        subject_of(findings.source, findings.model),
        _why(findings),
        *scans.sections(findings),
        *tables[:1],
        states.estimate(findings, full),
        states.families(findings, full),
        run.section(findings, full),
        meaning.section(findings),
        *tables[1:],
        Section("Which equations", long_run.sentences(findings.model)),
        states.totals(findings, full),
        # That no state has the growing variables at rest would only seem to deny the table.
        Section("") if is_aside and general.verdict == "none" else parameters.section(findings, general),
        Section("What the count rests on", [*filter(None, [method]), *grounds.assumptions(findings, whole=True)]),
        Section("Notes", advice.notes(findings)),
        Section("What to try", advice.hints(findings, general)),
    )
    return in_names(outline, findings.model)


def _why(findings: CountFindings) -> Section:
    if not findings.obstacles:
        if findings.reason or not (findings.outlook and findings.outlook.reason):
            return Section("Why", [findings.reason.message] if findings.reason else [])
        return Section("Why the list may be incomplete", [findings.outlook.reason.message])
    messages = [obstacle.message for obstacle in findings.obstacles]
    if len(messages) > _MOST_OBSTACLES + 1:
        messages[_MOST_OBSTACLES:] = [f"There are {len(messages) - _MOST_OBSTACLES} more; --json lists them all."]
    return Section("Obstacles", messages)
