"""The whole command: its start-up, its growth with the model, and how well the time limit holds."""

from collections.abc import Iterator, Sequence

from .measuring import COMMAND, PYTHON, cost_of, scratch, table
from .models import forks, saved, split_chain

LIBRARIES = "import antimony, flint, libsbml, mip, networkx, numpy, roadrunner"


def start_up() -> None:
    """The least of nine runs, taken in turns."""
    with scratch() as folder:
        commands = {
            "importing the libraries": [*PYTHON, LIBRARIES],
            "`convert example:johnston-2 -o t.xml`": [
                *COMMAND,
                "convert",
                "example:johnston-2",
                "-o",
                folder / "t.xml",
            ],
            "`--help`": [*COMMAND, "--help"],
        }
        rounds = [[cost_of(*command).seconds for command in commands.values()] for _ in range(9)]
    least = [min(times) for times in zip(*rounds, strict=True)]
    table(["", "s", "ratio"], ((name, time, time / least[0]) for name, time in zip(commands, least, strict=True)))


def growth() -> Iterator[Sequence[object]]:
    """Read, search, certify, write and simulate."""
    with scratch() as folder:
        for family in (split_chain, forks):
            for size in (100, 1000):
                path = saved(family(size), folder / "model.xml")
                cost = cost_of(*COMMAND, "convert", path, "-o", folder / "target.xml")
                verdict = cost.output.split(":")[0].lower() + (", match" if "starts match" in cost.output else "")
                yield family.__name__, size, verdict, cost.seconds, cost.megabytes


def time_limits() -> Iterator[Sequence[object]]:
    """Each limit ends in another phase. Start-up is in the wall time, and not in the limit."""
    with scratch() as folder:
        large, small = (saved(split_chain(size), folder / f"{size}.xml") for size in (3000, 12))
        runs = [(large, limit, []) for limit in (1, 4, 8, 12)] + [(small, 3, ["--formulation", "published"])]
        for path, limit, flags in runs:
            cost = cost_of(*COMMAND, "convert", path, "--time-limit", limit, *flags)
            phase = " ".join(cost.output.split()).partition("the time limit ended")[2].split(".")[0]
            yield limit, cost.seconds, cost.output.split(":")[0].lower(), phase.replace("first", "while simulating")


if __name__ == "__main__":
    start_up()
    table(["family", "complexes", "verdict", "s", "MB"], growth())
    table(["limit, s", "wall time, s", "status", "it ended"], time_limits())
