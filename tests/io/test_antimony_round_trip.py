"""BioModels as Antimony writes them out, which is how a Tellurium user gets a model to edit.

This takes a sample. SBML_DOT_WHOLE_CORPUS=1 takes every entry, in a few minutes.
"""

import os

import pytest

import sbml_dot
from sbml_dot.algebra import evaluation, signomials
from sbml_dot.io import antimony_library
from tests.corpus import each_row, reference_rows

ROWS = reference_rows()
# The notes of 535 quote differential equations.
SAMPLE = {f"BIOMD{number:010}" for number in (1, 2, 10, 26, 40, 76, 82, 226, 305, 383, 535, 710, 892, 1058)}


def exported(path):
    with antimony_library.fresh_library() as antimony:
        text = antimony.loadSBMLFile(str(path)) >= 0 and antimony.getAntimonyString(antimony.getMainModuleName())
    if not text:
        pytest.skip("Antimony cannot export it")
    return text


def terms_at(field, state):
    """The value of each term of each derivative, since the names of the sums may differ."""
    values = evaluation.floats_at(state, field)
    return [sorted(signomials.evaluate({m: c}, values) for m, c in field.derivatives[x].items()) for x in state]


def in_order(model, other):
    """Antimony puts an underscore after an id that is a word of its own."""
    return [name if name in other else f"{name}_" for name in model]


@each_row(ROWS if os.environ.get("SBML_DOT_WHOLE_CORPUS") else [row for row in ROWS if row["id"] in SAMPLE])
def test_the_text_gives_the_same_status_and_equations(row, biomodels):
    path = biomodels / f"{row['id']}.xml"
    again, original = (sbml_dot.read(source, ignore_events=True) for source in (exported(path), path))
    assert sbml_dot.convert(again, simulate=False).status == sbml_dot.convert(original, simulate=False).status
    # Antimony cannot say that a reaction is fast.
    if original.field is None:
        assert again.field is None or "algebraic" in {obstacle.code for obstacle in original.obstacles}
        return
    names = in_order(original.field.variables, again.field.variables)
    assert sorted(names) == sorted(again.field.variables)
    start = [original.field.initial.get(x) or 1 / (k + 2) for k, x in enumerate(original.field.variables)]
    ours = terms_at(original.field, dict(zip(original.field.variables, map(abs, start), strict=True)))
    theirs = terms_at(again.field, dict(zip(names, map(abs, start), strict=True)))
    for one, other in zip(ours, theirs, strict=True):
        assert other == pytest.approx(one, rel=1e-13, abs=0, nan_ok=True)
