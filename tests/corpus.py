"""The reference answers for the corpus, for parametrising tests."""

import csv
import os
from pathlib import Path

import pytest

FOLDER = os.environ.get("SBML_DOT_CORPUS")


def reference_rows(*kinds):
    """The rows of biomodels.tsv of these kinds, or of every kind; none without the corpus."""
    if not FOLDER:
        return []
    with Path(FOLDER, "biomodels.tsv").open() as table:
        return [row for row in csv.DictReader(table, delimiter="\t") if not kinds or row["kind"] in kinds]


def each_row(rows):
    """Run a test once for each `row`."""
    skipped = pytest.param({"id": "no-corpus"}, marks=pytest.mark.skip("SBML_DOT_CORPUS is not set"))
    return pytest.mark.parametrize("row", rows or [skipped], ids=lambda row: row["id"])
