import numpy as np
import pytest

import sbml_dot

MIXED = """compartment u = 2, w = 5; substanceOnly species A in u; species B in w; A = 3; B = 1
A -> B; k*A - B; k = 1; dose: at time > 1: A = 9"""


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("model", "options"), [("example:johnston-2", {}), (MIXED, {"ignore_events": True, "set": {"k": 2}})]
)
def test_tellurium_runs_the_comparison(model, options, tmp_path):
    import tellurium

    path = tmp_path / "both.omex"
    result = sbml_dot.convert(model, path, **options)
    (tmp_path / "work").mkdir()
    (outcome,) = tellurium.executeCombineArchive(
        str(path), workingDir=str(tmp_path / "work"), createOutputs=False
    ).values()
    curves = outcome["dataGenerators"]
    for n in range(len(result.scale)):
        assert np.ptp(curves[f"x{n}"]) > 0
        assert curves[f"mapped{n}"] == pytest.approx(curves[f"x{n}"], rel=1e-6)
    assert sbml_dot.verify(path, path).status == sbml_dot.verify(model, path).status == "match"
