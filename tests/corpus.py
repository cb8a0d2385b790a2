"""The reference answers for the corpus, for parametrising tests."""

import csv
import os
from pathlib import Path

import pytest

FOLDER = os.environ.get("SBML_DOT_CORPUS")


def reference_rows(*kinds):
    """The rows of biomodels.tsv of these kinds, or of every kind; none without the corpus."""
    return [row for row in _table("biomodels.tsv") if not kinds or row["kind"] in kinds]


def counted_rows():
    """The rows of steady-states.tsv; none without the corpus."""
    return _table("steady-states.tsv")


def _table(name):
    return list(csv.DictReader(Path(FOLDER, name).read_text().splitlines(), delimiter="\t")) if FOLDER else []


def each_row(rows):
    """Run a test once for each `row`."""
    skipped = pytest.param({"id": "no-corpus"}, marks=pytest.mark.skip("SBML_DOT_CORPUS is not set"))
    return pytest.mark.parametrize("row", rows or [skipped], ids=lambda row: row["id"])
