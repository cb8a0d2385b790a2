"""What else to know about a count, and what to try next. No flag is promised to help."""

from collections.abc import Iterator, Sequence

from ...counting.multistationarity.verdict import AllParameters
from ...counting.pruning.relaxation import IS_COMPILED
from ...counting.results import Census
from ...crn.notation import listing
from ...equations.description import Obstacle
from ...equations.long_run.outcome import AT_TIME
from ...equations.model import Model
from ..premises import on_frozen
from .findings import CountFindings
from .parameters import is_searchable


def notes(findings: CountFindings) -> tuple[str, ...]:
    """Return the reader's notes on the model."""
    return (*findings.model.notes, *on_frozen(findings.model)) if findings.model else ()


def hints(findings: CountFindings, general: AllParameters) -> tuple[str, ...]:
    """Return sentences on what to try next."""
    model, census, code = findings.model, findings.shown, findings.stop
    if code is None and findings.outlook and findings.outlook.reason:
        code = findings.outlook.reason.code
    said = []
    if code == "time-limit":
        said.append("Try a longer --time-limit" + (", or fewer --points." if findings.diagram else "."))
        if not IS_COMPILED:
            said.append("The C extension was not built, so the search is slower. Install again with a C compiler.")
    elif code == "singular":
        said.append("If the model sits on a bifurcation, a small change of a parameter with --set moves it off.")
    said += _remedies(findings.obstacles)
    if model and census and findings.census:
        said += _further_questions(findings, model, census, general)
    elif findings.simulation and findings.simulation.values:
        said.append("To look for other ends, simulate from other starts, with --set ID=VALUE.")
    return tuple(said)


def _remedies(obstacles: Sequence[Obstacle]) -> Iterator[str]:
    remedies = list(dict.fromkeys(obstacle.remedy for obstacle in obstacles))
    if remedies == [AT_TIME]:
        yield "--at-time T counts the equations as they stand at time T, as in --at-time 0."
    elif flags := " ".join(filter(None, remedies[:8])) + (" and so on" if len(remedies) > 8 else ""):
        yield f"Some of the obstacles, but not all, would go with {flags}." if None in remedies else f"Try {flags}."


def _further_questions(findings: CountFindings, model: Model, census: Census, general: AllParameters) -> Iterator[str]:
    if census.at_most == 0 and not findings.outlook:
        if findings.region == "positive":
            yield "To count the states in which some species are zero, such as extinction, use --region nonnegative."
        if findings.region != "real" and any(v.kind == "value" or (v.initial or 0) < 0 for v in model.variables):
            yield "If a variable can be negative, as a voltage can, use --region real."
    if (
        (census.at_most == 0 or census.families)
        and not findings.outlook
        and model.outputs
        and not model.adjustments.drop_outputs
    ):
        outputs = listing(map(findings.label, model.outputs))
        yield f"No rate depends on {outputs}, which may just collect a product. --drop-outputs counts the rest."
    if general.verdict == "open" and not general.searched and is_searchable(findings):
        yield "--search-parameters looks for values that give several steady states."
    if census.at_least > 1 and not census.families and findings.diagram is None:
        yield "To see where the number of states changes, use --scan ID=LOW:HIGH with --plot FILE.png."
