"""A batch of the corpus against libsbml's bare parse, and a batch's growth with the number of files."""

import shutil
from collections.abc import Iterator, Sequence

from .measuring import COMMAND, PYTHON, biomodels, corpus_file, cost_of, scratch, table

PARSE = "import libsbml, sys\nfor path in sys.argv[1:]: libsbml.readSBMLFromFile(path)"
PARENT = """import resource, sys, sbml_dot
sbml_dot.batch(sys.argv[1], sys.argv[2], jobs=2)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)"""


def corpus() -> None:
    """The batch also unpacks the archive, simulates each find and draws its report."""
    with biomodels() as paths, scratch() as folder:
        bare = cost_of(*PYTHON, PARSE, *paths).seconds
        ours = cost_of(*COMMAND, "batch", corpus_file("biomodels.tar.xz"), "-o", folder, "--jobs", 2).seconds
    table(["files", "libsbml, 1 process, s", "`batch --jobs 2`, s", "ratio"], [(len(paths), bare, ours, ours / bare)])


def growth() -> Iterator[Sequence[object]]:
    """Every seventh corpus file, once and ten times over."""
    with biomodels() as paths:
        for copies in (1, 10):
            with scratch() as folder:
                for n in range(copies):
                    (folder / "in" / str(n)).mkdir(parents=True)
                    for path in paths[::7]:
                        shutil.copy(path, folder / "in" / str(n))
                cost = cost_of(*PYTHON, PARENT, folder / "in", folder / "out")
                yield copies * len(paths[::7]), cost.seconds, float(cost.output)


if __name__ == "__main__":
    corpus()
    table(["files", "s", "the parent's peak, MB"], growth())
