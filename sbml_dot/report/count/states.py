"""The states in a table, the continua and the totals."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Sized

from ...counting.results import State
from ...crn.notation import count_text, listing
from ...io.sbml.units import per
from ..outline import Section
from .findings import CountFindings
from .long_run import decimal_text, mode_text
from .outlook import CompleteState

# The most rows of each part of a table on a screen, and of any part on a page.
_ON_SCREEN, _ON_PAGE = {"variables": 20, "rates of growth": 6, "values of rules": 6, "fluxes": 8}, 1000
_MOST_STATES, _STATES_ACROSS, _MOST_CONTINUA, _MOST_TOTALS, _MOST_TERMS = 10, 5, 4, 8, 12
_ACROSS_PAGE = 12
_LONGEST_ID, _LONGEST_NAME = 24, 40
_DIGITS = range(6, 17)
_REST = "--report FILE.html and --json give them all"


def tables(findings: CountFindings, where: str, full: bool) -> Iterator[Section]:
    """Yield the states side by side, a few to a table. On a screen, the stable ones lead if there are many."""
    every = dict(enumerate(findings.shown_states, 1))
    ended = findings.simulation and findings.simulation.state
    numbers = list(every)
    if len(numbers) > _STATES_ACROSS and not full:
        numbers.sort(key=lambda k: (k - 1 != ended, every[k].stability != "stable"))
    numbers = numbers[: _ON_PAGE if full else _MOST_STATES]
    among = [every[k] for k in numbers]
    across = _ACROSS_PAGE if full else _STATES_ACROSS
    for first in range(0, len(numbers), across):
        group = {k: every[k] for k in sorted(numbers[first : first + across])}
        # After the first table, a screen has room for the variables alone.
        columns = {f"state {k}": s if full or not first else CompleteState.at(s, None) for k, s in group.items()}
        rows, omitted = table(findings, columns, full, among)
        heads: dict[str, list[str]] = {
            "stability": [state.stability for state in group.values()],
            "mode": [mode_text(state.mode) for state in group.values()],
            "leading eigenvalue": [_eigenvalue_text(state) for state in group.values()],
        }
        padding = [""] * (len(rows[0]) - len(group) - 1)
        rows[1:1] = [[title, *cells, *padding] for title, cells in heads.items() if any(cells)]
        omitted += [f"These are {len(numbers)} of {len(every)} states; {_REST}."] * (len(numbers) < len(every))
        yield Section(f"Steady states{where}{', continued' if first else ''}", [] if first else omitted, rows)


def table(
    findings: CountFindings, columns: Mapping[str, State], full: bool, among: Sequence[State] = ()
) -> tuple[list[list[str]], list[str]]:
    """Return the rows for some states by title, and a sentence on what is left out. Rows are chosen to suit `among`."""
    states = among or list(columns.values())
    rows, left_out = [["", *columns, "unit", "id"]], []
    for part, most in _ON_SCREEN.items():
        views = [_part_of(state, part) for state in states]
        total = len({name for view in views for name in view.values})
        own = [_part_of(state, part) for state in columns.values()]
        if part == "fluxes" and total > 2 and all(len(v.values) == total and not any(v.values.values()) for v in own):
            rows.append(["every flux", *["0"] * len(own), "", ""])
            continue
        # To say what is left out takes two lines itself.
        shown = most_telling(views, _ON_PAGE if full else total if total <= most + 2 else most)
        if len(shown) < total:
            left_out.append(f"{len(shown)} of {total} {part}")
        distinct = (n for n in _DIGITS if len({tuple(value_text(v, x, n) for x in shown) for v in views}) == len(views))
        digits = next(distinct, _DIGITS[0]) if part == "variables" else _DIGITS[0]
        for name, (label, unit, plain) in _labels(findings, part, shown).items():
            hidden_id = name if re.sub(r"\W", "_", plain) != name and len(name) <= _LONGEST_ID else ""
            if any(cells := [value_text(view, name, digits) for view in own]):
                rows.append([label, *cells, unit, hidden_id])
    used = [k <= len(columns) or any(column[1:]) for k, column in enumerate(zip(*rows, strict=True))]
    which = "differ most" if len(states) > 1 else "are largest"
    omitted = [f"These are the {', '.join(left_out)} that {which}; {_REST}."] if left_out else []
    return [[cell for cell, kept in zip(row, used, strict=True) if kept] for row in rows], omitted


def _part_of(state: State, part: str) -> State:
    """Return the values of one part of the table, as if they were a state's."""
    if part == "variables":
        return state
    if not isinstance(state, CompleteState) or state.model is None:
        return State({})
    values = {"rates of growth": state.growth, "values of rules": state.derived, "fluxes": state.fluxes}[part]
    if part == "values of rules":
        # A rule that only spells out a constant says nothing of the state.
        given = state.model.given
        moving = {*given.variables}
        values = {name: value for name, value in values.items() if given.rules.reached([name]) & moving}
    return State({name: value for name, value in values.items() if not math.isnan(value)})


def _labels(findings: CountFindings, part: str, ids: Sequence[str]) -> dict[str, tuple[str, str, str]]:
    """Return for each id the head of its row, its unit, and what it is called in that head."""
    if findings.model is None:
        return {name: (name, "", name) for name in ids}
    written, units = findings.model.description, findings.units
    names = {p.id: p.name for p in written.processes} | {q.id: q.name for q in written.quantities.values()}
    uses, volumes = Counter(names.values()), {q.compartment for q in written.quantities.values()}

    def row(name: str) -> tuple[str, str, str]:
        given, unit = names.get(name, ""), units.get(name, "")
        is_clear = given.strip() and uses[given] == 1 and given not in names and len(given) <= _LONGEST_NAME
        plain = findings.labels.get(name, given if is_clear else name)
        if part != "rates of growth":
            return {"values of rules": f"{plain} (by rule)", "fluxes": f"flux {plain}"}.get(part, plain), unit, plain
        relative = name in volumes
        return f"{'relative ' * relative}growth of {plain}", per("1" if relative else unit, written.time_units), plain

    return {name: row(name) for name in ids}


def estimate(findings: CountFindings, full: bool) -> Section:
    """Return the largest values of a positive state that is proved to exist, but was not enclosed."""
    title, values = "The positive steady state, not certified", findings.estimate
    if not values:
        return Section(title)
    shown = most_telling([State(values)], _ON_PAGE if full else _ON_SCREEN["variables"])
    sentences = [
        "The state could not be enclosed in so large a model, so these values were checked in floating point only.",
        f'They are the {len(shown)} largest of {len(values)}; --json gives them all, as "estimate".',
    ]
    if tiny := sum(not value for value in values.values()):
        sentences.append(f"It has 0 for the {count_text(tiny, 'value')} below 1e-300.")
    return Section(title, sentences, [("", "value"), *((findings.label(k), f"{values[k]:.6g}") for k in shown)])


def most_telling(states: Sequence[State], most: int) -> list[str]:
    """Return the variables in the model's order; if they are too many, those that differ most, or are largest."""

    def contrast(name: str) -> tuple[float, float]:
        values = [state.values.get(name, 0.0) for state in states]
        largest = max(map(abs, values))
        return round((max(values) - min(values)) / (largest or 1), 3), largest

    names = list(dict.fromkeys(name for state in states for name in state.values))
    kept = set(names if len(names) <= most else sorted(names, key=contrast, reverse=True)[:most])
    return [name for name in names if name in kept]


def value_text(state: State, name: str, digits: int = 6) -> str:
    """Return a value, also one that a double cannot hold; "" if the state has none."""
    if name not in state.log10:
        return f"{state.values[name]:.{digits}g}" if name in state.values else ""
    power = math.floor(log := state.log10[name])
    mantissa = math.copysign(10 ** (log - power), state.values[name])
    # The digits of the power are taken from those of the logarithm.
    head, _, carry = f"{mantissa:.{max(0, min(digits - 1, 14 - len(str(power))))}e}".partition("e")
    return f"{float(head):.{digits}g}e{power + int(carry):+d}"


def _eigenvalue_text(state: State) -> str:
    z = state.eigenvalues[0] if state.eigenvalues else None
    return "" if z is None else f"{z.real:.3g}" + (f" ± {abs(z.imag):.3g}i" if z.imag else "")


def families(findings: CountFindings, full: bool) -> Section:
    """Return each continuum, by the variables that are zero on it and those that can be chosen along it."""
    census, sentences = findings.shown, []
    if census is None or not census.families:
        return Section("Continua")
    most = _ON_PAGE if full else _MOST_CONTINUA
    # The end of the run is a better example, since it is the model's own.
    is_shown = findings.simulation and findings.simulation.agrees and findings.simulation.state is None
    for family in census.families[:most]:
        zero, free = (listing(map(findings.label, names)) for names in (family.zero, family.free))
        given = " and ".join(filter(None, [mode_text(family.mode), zero and f"{zero} at zero"]))
        there = f"With {given}, there" if given else "There"
        example = f" One is {values_text(findings, family.example.values)}." if family.example and not is_shown else ""
        sentences.append(
            f"{there} is a continuum of steady states{free and f', along which {free} can vary'}.{example}"
        )
    sentences += _rest(census.families, most)
    if census.stop:
        sentences.append("The list was cut short: there may be other continua, and other isolated states.")
    else:
        edges = "Smaller continua on their edges, and i" if findings.region != "positive" or findings.outlook else "I"
        sentences.append(f"{edges}solated states with the same zeros as a continuum may be missing from the list.")
    return Section("Continua", sentences)


def values_text(findings: CountFindings, values: Mapping[str, float]) -> str:
    """Return a state within a sentence."""
    return listing((f"{findings.label(name)} = {value:.6g}" for name, value in values.items()), 8)


def totals(findings: CountFindings, full: bool) -> Section:
    """Return the conserved totals, which fix the class, to six digits."""
    lines, most = [], _ON_PAGE if full else _MOST_TOTALS
    for total in findings.totals[:most]:
        volumes = {name: f"*{findings.label(volume)}" for name, volume in total.volumes.items()}
        terms = [(weight, findings.label(name) + volumes.get(name, "")) for name, weight in total.weights.items()]
        text = "".join(
            f" {'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else decimal_text(abs(weight)) + ' '}{label}"
            for weight, label in terms[: _ON_PAGE if full else _MOST_TERMS]
        )
        text = text[3:] if text[1] == "+" else f"-{text[3:]}"
        text += f" + {len(terms) - _MOST_TERMS} more" if len(terms) > _MOST_TERMS and not full else ""
        value = "" if total.value is None else f" = {decimal_text(total.value)}"
        lines.append(f"{text}{value}{' (only at these constants)' if total.accidental else ''}")
    title = "Conserved totals" if findings.long_run else "Conserved totals, from the initial state"
    return Section(title, lines + _rest(findings.totals, most))


def _rest(items: Sized, shown: int) -> list[str]:
    return [f"There are {len(items) - shown} more; {_REST}."] if len(items) > shown else []
