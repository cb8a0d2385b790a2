"""The command line. Nothing heavy is imported here, so that `--help` is quick."""

import argparse
from collections.abc import Sequence
from dataclasses import fields
from importlib.util import find_spec
from typing import Any

from ..errors import OptionError
from ..options import (
    COMPLEXES,
    FORMULATIONS,
    MAP_POINTS,
    MEMORY_LIMIT,
    REGIONS,
    SBML_LEVELS,
    TARGETS,
    TASKS,
    CountOptions,
    Options,
)
from ..version import VERSION

_DEFAULTS = {**vars(Options()), **vars(CountOptions())}
_MODEL = "an SBML, Antimony, ODE, COPASI, .gz or .omex file; a BioModels id; example:NAME; or - for standard input"
_STATUSES = "exit status: 0 found, 1 none, 2 error, 3 unsupported, 4 undecided"


def parser() -> argparse.ArgumentParser:
    """Return the parser of every command."""
    top = argparse.ArgumentParser(
        prog="sbml-dot",
        description="Convert a model to a Deficiency One network, or count its steady states, with proof.",
        epilog="example:\n  sbml-dot convert example:johnston-2 -o target.xml\n"
        "  sbml-dot steady-states example:toggle-switch",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    top.add_argument("--version", action="version", version=_version())
    commands = top.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, purpose: str, examples: Sequence[str], ending: str = "") -> argparse.ArgumentParser:
        lines = "".join(f"  sbml-dot {name} {example}".rstrip() + "\n" for example in examples)
        return commands.add_parser(
            name,
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            epilog=f"example:\n{lines}\n{ending}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            # A prefix that works today would break when a later release adds a flag.
            allow_abbrev=False,
            # Only the flags that were given are passed on, so the defaults stand in the options alone.
            argument_default=argparse.SUPPRESS,
        )

    examples = ["example:johnston-2 -o target.xml --report report.html", "model.ant --parametric -o target.xml"]
    purpose = "find a network with the same dynamics that satisfies the Deficiency One Theorem"
    _convert(command("convert", purpose, examples, _STATUSES))
    examples = [
        "example:toggle-switch --plot states.png",
        "example:schloegl --scan k3=5:7 --plot diagram.png",
        "model.xml --region nonnegative --search-parameters",
    ]
    ending = "exit status: 0 counted, 2 error, 3 unsupported, 4 undecided"
    _steady_states(command("steady-states", "count the steady states, and tell which are stable", examples, ending))
    _analyze(command("analyze", "describe the network as written, for any kinetics", ["example:futile-cycle"]))
    ending = "exit status: 0 match, 1 mismatch, 2 error, 3 unsupported original, 4 out of time"
    _verify(command("verify", "check a written target against its original", ["model.xml target.xml"], ending))
    ending = "Run the same command again to resume. exit status: 0 once every input has its record, 2 error"
    examples = ["models/ BIOMD0000000040 -o results --jobs 2", "models/ -o counts --task steady-states"]
    _batch(command("batch", "convert many models, or count their steady states", examples, ending))
    command("examples", "list the models that come with the package", [""])
    return top


def _version() -> str:
    built = find_spec("sbml_dot.counting.pruning._simplex")
    missing = "\nIts C extension was not built, so hard counts are slower. Install it again with a C compiler."
    return f"sbml-dot {VERSION}{'' if built else missing}"


def keywords_of(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the flags that are options of the Python functions."""
    task = getattr(arguments, "task", "convert")
    own = {option.name for option in fields(TASKS[task])}
    given = {name: value for name, value in vars(arguments).items() if name in own}
    for name, value in vars(arguments).items():
        if name in _DEFAULTS and name not in own and value != _DEFAULTS[name]:
            flag = "no-simulate" if name == "simulate" else name.replace("_", "-")
            raise OptionError(f"--{flag} is not an option of --task {task}")
    return given | {flag: assignments(flag, given[flag]) for flag in ("set", "scale") if flag in given}


def assignments(flag: str, texts: Sequence[str]) -> dict[str, str]:
    """Split each ID=VALUE. The value is parsed with the model.

    >>> assignments("set", ["k = 1/3"])
    {'k': '1/3'}
    """
    pairs = {}
    for text in texts:
        name, _, value = map(str.strip, text.partition("="))
        if not (name and value):
            raise OptionError(f"--{flag} takes ID=VALUE, as in --{flag} k1=0.5, not {text!r}")
        pairs[name] = value
    return pairs


def _steady_states(command: argparse.ArgumentParser) -> None:
    command.add_argument("model", metavar="MODEL", help=_MODEL)
    command.set_defaults(task=CountOptions.task)
    group = _counting(command.add_argument_group("what to count"))
    group.add_argument(
        "--scan",
        metavar="ID=LOW:HIGH",
        action="append",
        help="count along a parameter or an initial value; twice for a map",
    )
    group.add_argument(
        "--points",
        metavar="N",
        type=int,
        help=f"of the scan (default: {CountOptions.points}, or {MAP_POINTS} on each axis of a map)",
    )
    _search(group, "give several states")
    group = command.add_argument_group("what to write")
    group.add_argument(
        "--plot", metavar="FILE", default=None, help="the states, or the scan's diagram, as .png, .svg or .pdf"
    )
    group.add_argument("--species", metavar="ID", action="append", help="what to plot; may be repeated")
    group.add_argument("--report", metavar="FILE.html", default=None, help="one page with the answer and its pictures")
    _json(group)
    _reading(command)
    _choice(
        _control(command, "the run from the model's own start, and the cycles of a scan"),
        "seed",
        "of the random starts",
        metavar="N",
        type=int,
    )


def _counting(group: Any) -> Any:
    group.add_argument("--region", choices=REGIONS, help="count these states alone, with no outlook and no run")
    return group


def _search(group: Any, aim: str) -> None:
    group.add_argument("--search-parameters", action="store_true", help=f"look for values that {aim}")


def _convert(command: argparse.ArgumentParser) -> None:
    command.add_argument("model", metavar="MODEL", help=_MODEL)
    group = command.add_argument_group("what to write")
    group.add_argument("-o", "--output", metavar="OUT", default=None, help="the target, as SBML, or as .ant or .omex")
    group.add_argument(
        "--plot", metavar="FILE", default=None, help="the graphs and trajectories, as .png, .svg or .pdf; or .dot"
    )
    group.add_argument(
        "--report", metavar="FILE.html", default=None, help="one page with the verdict, pictures and checks"
    )
    group.add_argument("--write-milp", metavar="FILE", default=None, help="the published MILP, as .lp or .mps")
    _json(group)
    _conversion(command, "give a target, where the model's own do not")


def _analyze(command: argparse.ArgumentParser) -> None:
    command.add_argument("model", metavar="MODEL", help=_MODEL)
    _json(command)
    _reading(command)


def _verify(command: argparse.ArgumentParser) -> None:
    command.add_argument("original", metavar="ORIGINAL", help=_MODEL)
    command.add_argument("written", metavar="TARGET", help="the file that convert wrote, or another tool saved again")
    _json(command)
    _reading(command)
    _control(command)


def _batch(command: argparse.ArgumentParser) -> None:
    command.add_argument("paths", metavar="PATH", nargs="+", help="files, folders, tar or zip archives, BioModels ids")
    command.add_argument("-o", "--output", metavar="DIR", required=True, help="the folder for the results")
    command.add_argument("--task", choices=TASKS, default="convert", help="what to do (default: %(default)s)")
    command.add_argument(
        "-j", "--jobs", metavar="N", default=None, type=int, help="models at a time (default: one per core)"
    )
    command.add_argument("--scheduler", metavar="ADDRESS", default=None, help="run on this Dask scheduler's workers")
    command.add_argument(
        "--memory-limit", metavar="MB", type=int, default=MEMORY_LIMIT, help="per model (default: %(default)s)"
    )
    _counting(command.add_argument_group("what to count, with --task steady-states"))
    # Taken only so that its refusal can say why.
    command.add_argument("--scan", help=argparse.SUPPRESS)
    _conversion(command, "give a target; with --task steady-states, several states")


def _json(group: Any) -> None:
    group.add_argument("--json", action="store_true", default=False, help="print one JSON record in place of the text")


def _choice(group: Any, name: str, purpose: str, **settings: Any) -> None:
    default = str(_DEFAULTS[name.replace("-", "_")]).removesuffix(".0")
    group.add_argument(f"--{name}", help=f"{purpose} (default: {default})", **settings)


def _conversion(command: argparse.ArgumentParser, aim: str) -> None:
    group = command.add_argument_group("what to convert to")
    _choice(group, "target", "the theorem", choices=TARGETS)
    group.add_argument("--weakly-reversible", action="store_true", help="require this of the target")
    group.add_argument("--equivalent", action="store_true", help="require the very same equations: c = 1")
    group.add_argument("--scale", metavar="ID=VALUE", action="append", help="fix one entry of c")
    group.add_argument("--parametric", action="store_true", help="give c and k* as formulas in the model's parameters")
    _search(group, aim)
    group = command.add_argument_group("how to search")
    _choice(group, "complexes", "the sources alone, the model's own complexes, or any that help", choices=COMPLEXES)
    _choice(group, "max-degree", "the largest complex that auto tries", metavar="N", type=int)
    group.add_argument("--add-complex", metavar='"A + 2 B"', action="append", help="try this one too")
    _choice(group, "formulation", "published is the paper's MILP", choices=FORMULATIONS)
    _choice(group, "epsilon", "of the published MILP", metavar="E", type=float)
    _choice(group, "seed", "of the published MILP and the random starts", metavar="N", type=int)
    _reading(command)
    _choice(_control(command), "sbml-level", "of the written target", type=int, choices=SBML_LEVELS)


def _reading(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("how to read the model")
    group.add_argument("--set", metavar="ID=VALUE", action="append", help="override a parameter or initial value")
    group.add_argument("--ignore-events", action="store_true", help="take the equations that hold before any event")
    group.add_argument("--at-time", metavar="T", help="take the equations as they stand at this time")
    group.add_argument("--drop-outputs", action="store_true", help="leave out the species that no rate depends on")


def _control(command: argparse.ArgumentParser, simulation: str = "the trajectory check") -> Any:
    group = command.add_argument_group("control")
    _choice(group, "time-limit", "per model", metavar="SECONDS", type=float)
    group.add_argument("--no-simulate", dest="simulate", action="store_false", help=f"skip {simulation}")
    return group
