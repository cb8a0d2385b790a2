"""What holds for other values of the parameters, given what a count and its scan have shown."""

from dataclasses import replace

from ...counting.multistationarity.verdict import AllParameters
from ...counting.results import Census, Region
from ...report.count.findings import CountFindings
from ..parameters import all_parameters, without_negative_species

OPEN = AllParameters("open")


def all_parameters_of(findings: CountFindings, search: bool = False) -> AllParameters:
    """Return the verdict, within the clock. A witness holds every value that `--set` needs, the user's own too."""
    model, census = findings.model, findings.census
    if model is None or (findings.status == "undecided" and census is None):
        return OPEN
    positive = census and _positive_part(census, findings.region)
    general = None if positive and positive.has_several else _from_scan(findings)
    general = general or all_parameters(model, positive, search=search, seed=findings.options.seed)
    before = {name: model.value_of(name) for name in general.set}
    return replace(general, set={**model.adjustments.set, **general.set}, before=before) if general.set else general


def _positive_part(census: Census, region: Region) -> Census:
    """Return what the census of a region proves about the positive states."""
    census = without_negative_species(census)
    if region == "positive":
        return census
    states = tuple(state for state in census.states if state.is_positive)
    families = (
        family
        for family in census.families
        if not family.zero and (region != "real" or (family.example and family.example.is_positive))
    )
    return Census(len(states), None, states, tuple(families))


def _from_scan(findings: CountFindings) -> AllParameters | None:
    """Return a point of the scan or the map that has several positive states, from the middle of those that do."""
    if (diagram := findings.diagram) is None:
        return None
    parts = {values: _positive_part(census, findings.region).states for values, census in diagram.counted.items()}
    several = sorted(values for values, states in parts.items() if len(states) > 1)
    several = sorted({*several} & {*diagram.grid}) or several
    if not several:
        return None
    values = several[len(several) // 2]
    chosen = {axis.id: value for axis, value in zip(diagram.axes, values, strict=True)}
    return AllParameters("several", set=chosen, states=tuple(dict(state.values) for state in parts[values]))
