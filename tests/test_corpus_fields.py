"""The fields of BioModels, against the reference table and against libRoadRunner."""

import math
import random

import roadrunner

import sbml_dot
from sbml_dot.io.sbml.building import runnable_sbml
from tests.corpus import counted_rows, each_row
from tests.fields import adds_up_to, terms_of
from tests.written import derivatives


@each_row([row for row in counted_rows() if row["laws"] != "polynomial"][::20])
def test_the_field_and_the_symbolic_form_are_libroadrunners_right_hand_side(row, biomodels):
    model, draw = sbml_dot.read(biomodels / f"{row['id']}.xml"), random.Random(0)
    assert len(model.field.variables) == int(row["variables"])
    runner, reached = roadrunner.RoadRunner(runnable_sbml(model)), 0
    for spread in (2, 1.1, 1.001):
        state = {v.id: draw.uniform(1 / spread, spread) * float(abs(v.initial or spread - 1)) for v in model.variables}
        theirs = derivatives(runner, model, state)
        for field in (model.field, model.symbolic):
            for name, terms in terms_of(field, {k: float(v or 0) for k, v in model.field.held.items()} | state).items():
                if math.isfinite(theirs.get(name, math.nan)):
                    assert adds_up_to(terms, theirs[name], 1e-6), name
                    reached += 1
    assert reached >= 2 * len(model.field.variables)
