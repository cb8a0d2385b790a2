import pytest

from sbml_dot.counting import strategy as ladder
from sbml_dot.counting.pruning import highs, relaxation
from sbml_dot.counting.roots.known import KnownRoots


@pytest.fixture
def search_alone(monkeypatch):
    """Without exact elimination, which would settle most small systems before the search starts."""
    monkeypatch.setattr(ladder, "count_exactly", lambda *_, **__: None)


@pytest.fixture
def no_guesses(monkeypatch, search_alone):
    """Newton's method finds nothing, so a root that the search discards is lost."""
    monkeypatch.setattr(KnownRoots, "look", lambda *_: False)


@pytest.fixture(params=["compiled", "highs"])
def lp_solver(request, monkeypatch):
    if request.param == "highs":
        monkeypatch.setattr(relaxation, "solver", highs.extremes)
    elif relaxation.solver is highs.extremes:
        pytest.skip("the simplex method was not compiled")
