"""Targets in the real COPASI."""

from contextlib import contextmanager

import numpy as np
import pytest

import sbml_dot
from sbml_dot.io.sbml.library import restore

FORMS = {
    "l2.xml": {"type": "sbml", "sbml_level": 2, "sbml_version": 4},
    "l3.xml": {"type": "sbml", "sbml_level": 3, "sbml_version": 1},
    "saved.cps": {"type": "copasi"},
}


@contextmanager
def imported(text):
    basico = pytest.importorskip("basico")
    model = basico.load_model_from_string(text)
    try:
        yield basico, model
    finally:
        basico.remove_datamodel(model)
        restore()


def check_round_trip(result, folder):
    """COPASI knows every law, gives the original's time course under T, and saves what `verify` accepts."""
    with imported(result.to_sbml()) as (basico, model):
        laws = set(basico.get_reactions(model=model)["function"])
        assert laws <= {"Mass action (irreversible)", "Constant flux (irreversible)"}
        for name, settings in FORMS.items():
            basico.save_model(str(folder / name), model=model, **settings)
            verified = sbml_dot.verify(result.model, folder / name, simulate=False)
            assert (verified.status, verified.scale) == ("match", result.scale), str(verified)
            assert verified.checks["equations"].message.endswith("exactly.")
        run = result.simulation.runs[0]
        if run.start == "the initial state":
            floor = min(np.abs(result.to_target(run.original)).max(axis=0), key=lambda peak: peak or np.inf) or 1
            course = basico.run_time_course(
                values=run.times.tolist(),
                model=model,
                use_sbml_id=True,
                r_tol=1e-11,
                a_tol=1e-13 * floor,
                max_steps=10**7,
            )
            mapped = result.to_original(course[list(run.species)].to_numpy())
            assert np.all(np.abs(mapped - run.original) <= 1e-5 * np.abs(run.original).max(axis=0))
