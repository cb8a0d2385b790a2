"""Published XPPAUT files: how many are read as XPPAUT reads them, and how many of its end states are listed.

    python -m benchmarks.xppaut [reading | ends] [PART OF A NAME ...]

`reading` needs the program `xppaut`.
"""

import json
import random
import re
import subprocess
import sys
import tarfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import roadrunner

import sbml_dot
from sbml_dot.equations.description import Description
from sbml_dot.equations.formula.evaluation import Definition
from sbml_dot.equations.formula.expression import Apply, Expression
from sbml_dot.io.sbml.building import sbml_of
from sbml_dot.simulate.runner import configure

from .measuring import corpus_file, scratch, table

_SECONDS = 10
_TIME = 3.7


def _delayed_step(equation: re.Match[str], now: float) -> str:
    name = equation[1] or equation[2]
    own = re.sub(r"\[.*\]", "[j]", name) if ".." in name else name
    return f"{name}'=if(t<({now - 0.5}))then({own})else({equation[3]})"


def _one_step(path: Path, state: Mapping[str, float], now: float) -> list[list[float]]:
    """Return XPPAUT's start and its derivatives there: iterated as a map, a file gives its right sides.

    The first two steps stand still, since a value that is used before its definition lags behind.
    """
    text = re.split(r"(?im)^\s*(?:do\w*|d)\s*$", path.read_text(encoding="latin-1"))[0]
    text = re.sub(r"(?im)^\s*(?:@|set |only |global |aux ).*", "#", re.sub(r"\\.*\n", "", text))
    text = re.sub(r"(?i)\bdelay\(", "atonce(", text) + "\n\natonce(x,y)=x\n"
    text = re.sub(r"(?im)^\s*(?:d(\S+)/dt|([^\s#%]+)') *=(.*)", partial(_delayed_step, now=now), text)
    starts = "".join(f"init {name}={value!r}\n" for name, value in state.items())
    if state:
        text = re.sub(r"(?m)^.*\]\(0\).*", "#", text)
    with scratch() as folder:
        settings = f"@ meth=discrete,t0={now - 2},trans={now - 2},total=3,dt=1,bound=1e37\ndone\n"
        (folder / "a.ode").write_text(text + starts + settings, encoding="latin-1")
        subprocess.run(["xppaut", "a.ode", "-silent"], cwd=folder, capture_output=True, timeout=20, check=False)
        output = folder / "output.dat"
        return np.loadtxt(output, ndmin=2)[::3, 1:].tolist() if output.exists() else []


def _undelayed(node: Expression) -> Expression:
    if not isinstance(node, Apply):
        return node
    operands = tuple(map(_undelayed, node.operands))
    return operands[0] if node.operator == "delay" else Apply(node.operator, operands)


def _runner(model: Description) -> Any:
    rates, rules = (
        {name: Definition(_undelayed(rule.formula)) for name, rule in each.items()}
        for each in (model.rate_rules, model.assignment_rules)
    )
    return roadrunner.RoadRunner(sbml_of(replace(model, rate_rules=rates, assignment_rules=rules, events=())))


def disagreement(path: Path) -> str:
    """Compare the initial values, and the derivatives at a random state nearby. XPPAUT writes seven digits."""
    try:
        model = sbml_dot.read(path).description
    except sbml_dot.InputError as error:
        return str(error).partition("\n")[0]
    if not (names := list(model.rate_rules)):
        return model.obstacles[0].message
    runner, generator = _runner(model), random.Random(0)
    start = [runner[name] for name in names]
    state = {
        name: x * generator.uniform(0.9, 1) + generator.uniform(1e-4, 1e-3)
        for name, x in zip(names, start, strict=True)
    }
    for name, value in state.items():
        runner[name] = value
    origins = re.findall(r"(?im)^@.*\bt0=([-.\d]+)", path.read_text(encoding="latin-1"))
    runner.model.setTime(_TIME - float(origins[-1] if origins else 0))
    first, second = _one_step(path, {}, 0), _one_step(path, state, _TIME)
    if not first or len(second) < 2:
        return "XPPAUT gives no derivatives"
    for what, ours, theirs in (("start", start, first[0]), ("rate", [runner[f"{x}'"] for x in names], second[1])):
        for name, a, b in zip(names, ours, theirs, strict=False):
            if not np.isclose(a, b, rtol=1e-6, atol=1e-30):
                return f"the {what} of {name} is {a:.7g}, not {b:.7g}"
    return ""


def unlisted(path: Path, end: Mapping[str, float]) -> str:
    """Return why no state of the outlook matches an end, or "" if one does."""
    record = sbml_dot.steady_states(path, time_limit=_SECONDS).to_record()
    if not (outlook := record.get("outlook")):
        return f"{record['status']}: {(record.get('reason') or {}).get('message')}"
    slack = 1e-9 * max(map(abs, end.values()))
    for state in outlook["states"]:
        values = {name.lower(): x for name, x in state["values"].items()}
        if all(abs(values[name] - x) <= 1e-3 * abs(x) + slack for name, x in end.items() if name in values):
            return ""
    return "" if outlook["continuum"] else f"{outlook['status']}, with {len(outlook['states'])} other states"


def _report(title: str, rows: Sequence[dict[str, Any]], fault_of: Any) -> None:
    faults = []

    def misses() -> Any:
        for row in rows:
            start = time.process_time()
            if fault := fault_of(row):
                faults.append(fault)
                yield row["file"], time.process_time() - start, fault[:200]

    table(["file", "processor, s", "fault"], misses())
    print(f"\n{title}: {len(rows) - len(faults)} of {len(rows)}")


def main(arguments: Sequence[str]) -> None:
    configure()
    parts = [each for each in arguments if each not in ("reading", "ends")] or [""]
    rows = [json.loads(line) for line in corpus_file("xppaut.jsonl").read_text().splitlines()]
    rows = [row for row in rows if any(part in row["file"] for part in parts)]
    with scratch() as folder, tarfile.open(corpus_file("xppaut.tar.xz")) as archive:
        archive.extractall(folder, filter="data")
        paths = {path.name: path for path in folder.rglob("*.ode")}
        if "ends" not in arguments:
            odes = [row for row in rows if row["kind"] == "ode"]
            _report("Read as XPPAUT reads them", odes, lambda row: disagreement(paths[row["file"]]))
        if "reading" not in arguments:
            ended = [row for row in rows if "ends" in row]
            _report("Ends listed", ended, lambda row: unlisted(paths[row["file"]], row["ends"]))


if __name__ == "__main__":
    main(sys.argv[1:])
