"""Small systems with exp, ln and tanh, beside codac's contractor and paver. Exits with 1 if the two disagree.

Usage: python -m benchmarks.interval_solver        (pip install codac)

codac searches from −100 to 100, and leaves boxes of width 1e-9 that may hold a root. We search all real numbers,
prove each root and its stability, and count. Both start from equations that are already read.
"""

import math
import sys
import time
from contextlib import suppress
from functools import partial

import codac

import sbml_dot
from sbml_dot.counting.states import census
from sbml_dot.errors import TimeLimitError
from sbml_dot.runtime import clock, isolation

from .measuring import scratch, table

_WIDTH, _REACH, _REPEATS, _SECONDS = 1e-9, 100.0, 3, 8


def _gate(x: str, opening: str, closing: str) -> dict[str, str]:
    return {x: f"{opening}*(1 - {x}) - {closing}*{x}"}


def _ring(size: int) -> dict[str, str]:
    return {f"x{k}": f"1/(1 + exp(4 - 5*x{k} - 3.1*x{(k + 1) % size})) - x{k}" for k in range(size)}


SYSTEMS = {
    "logistic feedback": {"x": "1/(1 + exp(4.2 - 8*x)) - x"},
    "Morris-Lecar": {
        "v": "20 - 2*(v + 60) - 8*w*(v + 84) - 2*(1 + tanh((v + 1.2)/18))*(v - 120)",
        "w": "(1 + tanh((v - 12)/17.4))/2 - w",
    },
    "Wilson-Cowan": {"u": "1/(1 + exp(3.36 - 14.4*u + 4.8*w)) - u", "w": "1/(1 + exp(4 - 13*u + 11*w)) - w"},
    "stirred reactor": {"c": "0.072*(1 - c)*exp(y) - c", "y": "0.576*(1 - c)*exp(y) - 1.3*y"},
    "Hodgkin-Huxley": {
        "v": "10 - 120*m^3*h*(v - 50) - 36*n^4*(v + 77) - 0.3*(v + 54.4)",
        **_gate("m", "0.1*(v + 40)/(1 - exp(-(v + 40)/10))", "4*exp(-(v + 65)/18)"),
        **_gate("h", "0.07*exp(-(v + 65)/20)", "1/(1 + exp(-(v + 35)/10))"),
        **_gate("n", "0.01*(v + 55)/(1 - exp(-(v + 55)/10))", "0.125*exp(-(v + 65)/80)"),
    },
    "two roots 1e-6 apart": {"x": "exp(x - 1) - y - 1e-13", "y": "x - y"},
    **{f"ring of {size} populations": _ring(size) for size in (4, 6, 8)},
}


def ours(rates: dict[str, str]) -> tuple[float, list[list[float]] | None]:
    """Return the least processor time of a count, and the states if it is complete."""
    with scratch() as folder:
        (path := folder / "model.ant").write_text("".join(f"{x}' = {f}; {x} = 0.5\n" for x, f in rates.items()))
        field = sbml_dot.read(path).field
    seconds, found = _least_time(partial(census, field, region="real"))
    return seconds, [[s.values[x] for x in rates] for s in found.states] if found.settled and not found.range else None


def theirs(rates: dict[str, str]) -> tuple[float, list[list[tuple[float, float]]]]:
    """Return the least processor time of a paving, and its boxes."""
    vector = codac.VectorVar(len(rates))
    names = {"exp": codac.exp, "tanh": codac.tanh, "sqr": codac.sqr} | {x: vector[k] for k, x in enumerate(rates)}
    parts = [eval(f.replace("m^3", "m*sqr(m)").replace("n^4", "sqr(sqr(n))"), names) for f in rates.values()]
    function = codac.AnalyticFunction([vector], codac.vec(*parts))
    contractor = codac.CtcInverse(function, codac.IntervalVector([[0, 0]] * len(rates)))
    start = codac.IntervalVector([[-_REACH, _REACH]] * len(rates))
    seconds, paving = _least_time(partial(codac.pave, start, contractor, _WIDTH))
    boxes = paving.boxes(codac.PavingOut.outer)
    return seconds, [[(box[k].lb(), box[k].ub()) for k in range(len(rates))] for box in boxes]


def _least_time(work):
    times = []
    for _ in range(_REPEATS):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
        if times[-1] > 0.3:
            break
    return min(times), result


def main() -> int:
    """Print both times for each system."""
    rows = []
    for name, rates in SYSTEMS.items():
        (mine, states), other, boxes = ours(rates), math.inf, None
        with suppress(TimeLimitError), clock.limit(_SECONDS):
            other, boxes = isolation.run(theirs, rates)
        agree = states is not None and (boxes is None or all(any(_holds(box, s) for box in boxes) for s in states))
        rows.append((name, len(states or ()), boxes and len(boxes), mine * 1000, other * 1000, other / mine, agree))
    table(
        ["system", "states", "codac's boxes", "ours, ms", f"codac, ms (inf: over {_SECONDS} s)", "ratio", "agree"], rows
    )
    return int(not all(row[-1] for row in rows))


def _holds(box: list[tuple[float, float]], state: list[float]) -> bool:
    return all(low - _WIDTH <= x <= high + _WIDTH for (low, high), x in zip(box, state, strict=True))


if __name__ == "__main__":
    sys.exit(main())
