"""The exact search alone on the corpus, and against the published MILP."""

import statistics
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

import sbml_dot
from sbml_dot.api.convert.searching import request_for
from sbml_dot.options import Options
from sbml_dot.search import strategy

from .measuring import biomodels, table, timed


def mass_action_models() -> list[sbml_dot.Model]:
    """Return the corpus models that `convert` takes as they are."""
    models = []
    with biomodels() as paths:
        for path in paths:
            try:
                models.append(sbml_dot.read(path))
            except sbml_dot.InputError:
                continue
    return [model for model in models if not model.obstacles]


def corpus(models: Sequence[sbml_dot.Model]) -> None:
    """The search is not told of the model's own network, which `convert` would try first."""

    def rows() -> Iterator[Sequence[object]]:
        for label, options in (("1 to 3", Options(max_degree=0)), ("1 to 4", Options())):
            requests = [request_for(model, options) for model in models]
            answers = Counter(type(strategy.search(request)).__name__ for request in requests)
            times = [1000 * timed(partial(strategy.search, request)) for request in requests]
            yield label, answers["Found"], answers["Refuted"], statistics.median(times), max(times)

    table(["tiers", "found", "none", "median, ms", "slowest, ms"], rows())


def _both(model: sbml_dot.Model, seconds: float, **options: object) -> list[object]:
    """Return the verdict and time of each formulation, through `convert` without simulation."""
    cells: list[object] = []
    for formulation, repeats in (("exact", 5), ("published", 1)):
        results = []
        run = partial(sbml_dot.convert, model, formulation=formulation, time_limit=seconds, simulate=False, **options)
        time = timed(lambda run=run, results=results: results.append(run()), repeats)
        cells += [results[0].reason.code if results[0].reason else "found", time]
    return cells


def example_2() -> None:
    """On its 5 sources, and on all 11 complexes at once."""
    model = sbml_dot.read("example:johnston-2")
    choices = {5: [], 11: [str(y) for y in model.required_kinetics.complexes]}
    rows = ((n, *_both(model, 60, complexes="sources", add_complex=added)) for n, added in choices.items())
    table(["complexes", "exact", "s", "published", "s", "ratio"], ((*row, row[4] / row[2]) for row in rows))


def finds(models: Sequence[sbml_dot.Model]) -> None:
    """Both formulations on the models that have a target within tiers 1 to 3."""
    found = [model for model in models if sbml_dot.convert(model, max_degree=0, simulate=False).status == "found"]
    rows = (
        (model.origin.source[-19:-4], len(model.system.columns), *_both(model, 10, max_degree=0)) for model in found
    )
    table(["model", "sources", "exact", "s", "published", "s"], rows)


if __name__ == "__main__":
    chosen = sys.argv[1:] or ["corpus", "example_2", "finds"]
    read = mass_action_models() if {*chosen} & {"corpus", "finds"} else []
    for name in chosen:
        {"corpus": partial(corpus, read), "example_2": example_2, "finds": partial(finds, read)}[name]()
