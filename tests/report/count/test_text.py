"""No sentence claims more than its census proves."""

import pytest

import sbml_dot
from sbml_dot.counting.results import Census, Family, State
from sbml_dot.options import CountOptions
from tests.samples import AWKWARD_NAMES, awkward

STABLE, UNSTABLE, UNKNOWN = (
    State({"X": x}, kind) for x, kind in [(1.0, "stable"), (2.0, "unstable"), (3.0, "unknown")]
)


def text_of(census):
    model = sbml_dot.read("dX/dt = 1 - X")
    status = "counted" if census.settled else "undecided"
    return flat(sbml_dot.SteadyStates("m", CountOptions(), status, None, model, census))


def flat(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize(
    ("census", "said", "unsaid"),
    [
        (Census(0, 0), ["has no positive steady state.", "--region nonnegative"], ["1e-100"]),
        (Census(0, 0, range=(-100, 100)), ["between 1e-100 and 1e100"], []),
        (Census(0, None), ["none is ruled out"], ["has no", "rests on the", "nonnegative"]),
        (Census(0, 1), ["at most 1 positive steady state."], ["exactly"]),
        (Census(1, 1, (UNSTABLE,)), ["exactly 1", "The only positive steady state is unstable", "may oscillate"], []),
        (Census(1, 3, (UNSTABLE,)), ["at least 1 and at most 3", "that one is unstable"], ["The only"]),
        (Census(1, 1, (UNKNOWN,)), ["stability is not known"], ["The only", "returns to"]),
        (Census(1, 1), ["values were not certified, nor the stability"], ["it is stable"]),
        (Census(1, 1, (STABLE,)), ["every start leads there is not proved"], []),
        (Census(3, 3, (STABLE, UNSTABLE, UNKNOWN)), ["1 stable, 1 unstable and 1 of unknown"], ["bistable"]),
        (Census(2, 2, (STABLE, State({"X": 1 + 1e-9}, "stable"))), ["bistable", "1.000000001"], []),
        (Census(families=(Family((), ("X",)),)), ["infinitely many", "X can vary"], ["exactly"]),
    ],
)
def test_each_census_has_its_words(census, said, unsaid):
    text = text_of(census)
    assert ([words for words in said if words not in text], [words for words in unsaid if words in text]) == ([], [])


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("=> A; 1/(5 - A); A => ; A; A = 1", "- A > 0"),
        ("$S => A; k*S; A => ; A; S = 2; k = 1; A = 1", "Held constant: S = 2"),
        ("make: => A; k; lose: A => ; A; k = 0; A = 1", "make"),
        ("A => ; k1*A*B; B => ; k2*A*B; => A + B; 1; k1 = 2; k2 = 2; A = 2; B = 1", "only at these constants"),
    ],
)
def test_what_a_count_takes_as_given_is_said(model, words):
    assert words in " ".join(sbml_dot.steady_states(model).assumptions)


def test_the_report_stands_alone_and_keeps_names_as_text(browser, tmp_path):
    sbml_dot.steady_states(awkward(), scan="k1=0.1:1", points=3).write_report(tmp_path / "report.html")
    browser.get((tmp_path / "report.html").as_uri())
    text = browser.execute_script("return document.body.innerText")
    assert [words for words in ["COUNTED", *AWKWARD_NAMES, "Conserved totals", "Scan of k1"] if words not in text] == []
    pictures = browser.execute_script("return [...document.querySelectorAll('svg')].map((svg) => svg.textContent)")
    assert [all(name in picture for name in AWKWARD_NAMES) for picture in pictures] == [True, True]
    assert browser.execute_script("return document.querySelectorAll('script, b').length") == 0
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert browser.get_log("browser") == []


@pytest.mark.parametrize("built", [True, False])
def test_the_hint_after_a_time_limit_says_if_the_c_file_was_not_built(built, monkeypatch):
    monkeypatch.setattr("sbml_dot.report.count.advice.IS_COMPILED", built)
    assert ("C compiler" in " ".join(sbml_dot.steady_states("example:schloegl", time_limit=1e-9).hints)) != built
