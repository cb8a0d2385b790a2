import pickle
from fractions import Fraction

import pytest

import sbml_dot
from sbml_dot.api.count import pipeline
from sbml_dot.api.count.theorem import Theorem
from sbml_dot.counting.results import Census, State
from sbml_dot.runtime import clock
from tests.records import check_record
from tests.samples import BINDING


def count(source, **options):
    """Every result has a valid record, whose fields are its attributes."""
    result = sbml_dot.steady_states(source, **options)
    record = result.to_record()
    check_record(record)
    for name in ("schema", "task", "source", "status", "region", "at_least", "at_most", "continuum", "method"):
        assert getattr(result, name) == record[name]
    assert [(state.values, state["stability"]) for state in result.states] == [
        (state["values"], state["stability"]) for state in record["states"]
    ]
    return result


def test_a_class_is_given_by_its_totals():
    result = count("A + B -> C; A*B - 2*C; A = 1.5; B = 3; C = 0.5")
    assert (result.status, result.at_least, result.at_most) == ("counted", 1, 1)
    assert [(total.weights, total.value) for total in result.totals] == [
        ({"A": 1, "C": 1}, 2),
        ({"B": 1, "C": 1}, Fraction(7, 2)),
    ]
    assert result.to_record()["totals"][1]["value"] == "7/2"
    assert result.states[0].values["C"] == pytest.approx((7.5 - 28.25**0.5) / 2, rel=1e-12)


def test_totals_count_moieties_where_they_can():
    totals = count("example:futile-cycle").totals
    assert [min(total.weights.values()) for total in totals] == [1, 1, 1]


def test_a_total_with_an_irrational_constant_is_marked_as_rounded():
    (total,) = count("A -> B; A - B; A = sqrt(2); B = 0").totals
    assert (total.exact, total.value) == (False, pytest.approx(2**0.5))


def test_a_total_without_a_value_is_asked_for():
    result = count("dx/dt = y - x; dy/dt = x - y; x(0) = 1")
    assert (result.status, result.reason.code, result.at_most) == ("unsupported", "undefined", None)
    assert "--set y=" in str(result)


def test_an_unsupported_law_is_named():
    result = count("wave: => A; 2 + factorial(A); A => ; A; A = 1")
    assert result.status == "unsupported"
    assert all(word in result.reason.message for word in ("wave", "factorial"))


def test_infinitely_many_are_counted():
    result = count("dx/dt = 1 - x y; dy/dt = x - x^2 y; x(0) = 1; y(0) = 2")
    assert (result.status, result.continuum, result.at_most) == ("counted", True, None)
    assert result.all_parameters.verdict == "several"


@pytest.mark.parametrize(("start", "bounds"), [("B = 2", (1, 1)), ("B = 0", (0, 0))])
def test_the_theorem_promises_a_state_only_in_a_class_with_positive_points(start, bounds):
    model = sbml_dot.read(BINDING.replace("B = 2", start))
    (proof,) = Theorem(model.field, model).proofs
    assert (proof().at_least, proof().at_most) == bounds


def test_a_count_by_the_theorem_alone_says_what_was_not_certified(monkeypatch):
    def theorem_alone(_, proofs, **__):
        known = proofs[0]()
        return Census(known.at_least, known.at_most, methods=known.methods)

    monkeypatch.setattr(pipeline, "census", theorem_alone)
    result = count(BINDING, region="positive")
    assert (result.status, result.at_least, result.states) == ("counted", 1, ())
    assert "and it is stable" in repr(result)
    assert "values were not certified" in " ".join(str(result).split())


@pytest.mark.parametrize("stop", ["time-limit", "interrupted", "singular", "too-large"])
def test_a_count_that_stops_gives_its_bounds_and_states(stop, monkeypatch):
    so_far = Census(1, None, (State({"X": 1.0}, "unstable"),), stop=stop)
    monkeypatch.setattr(pipeline, "census", lambda *_, **__: so_far)
    result = count("example:schloegl")
    assert (result.status, result.reason.code, result.at_least, result.at_most) == ("undecided", stop, 1, None)
    assert "at least 1 positive steady state" in repr(result)
    assert "The only" not in str(result)


def test_ctrl_c_at_any_moment_leaves_true_bounds():
    def interrupted_at(last):
        checks = iter(range(10**9))

        def watch(_):
            if next(checks) == last:
                raise KeyboardInterrupt

        with clock.watched(watch):
            return sbml_dot.steady_states("dx/dt = k - 11 x + 6 x^2 - x^3; k = 6", scan="k=5:7", points=3)

    results = [interrupted_at(last) for last in (0, 1, 2, 4, 8, 16, 32, 64, 128)]
    assert {result.reason.code for result in results} == {"interrupted"}
    assert {result.at_least for result in results} >= {0, 3}
    for result in results:
        check_record(result.to_record())
        assert result.at_most in (None, 3)


def test_a_count_does_not_wait_for_the_proof_for_all_parameters(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("sbml_dot.api.count.generality.all_parameters", None)
        result = sbml_dot.steady_states("example:michaelis-menten")
        assert "exactly 1" in repr(result)
    assert pickle.loads(pickle.dumps(result)).all_parameters.verdict == "at-most-one"


def test_states_with_zeros_are_no_witness():
    result = count("example:epidemic", region="nonnegative")
    assert (result.at_least, result.all_parameters.verdict) == (2, "at-most-one")
    assert [state["zero"] for state in result.to_record()["states"]] == [[], ["I", "R"]]


def test_the_command_that_is_printed_repeats_a_witness(cli):
    ran = cli("steady-states", "example:schloegl", "--set", "k3=1", "--set", "k4=12", "--search-parameters")
    (line,) = [line for line in ran.out.splitlines() if line.strip().startswith("sbml-dot ")]
    assert cli(*line.split()[1:], "--json").record["at_least"] >= 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"regoin": "real"}, "Did you mean 'region'"),
        ({"region": "all"}, "one of positive"),
        ({"target": "boros"}, "no option 'target' for steady-states"),
        ({"points": 9}, "needs --scan"),
        ({"scan": "k3=5:7", "points": 1}, "from 2 to"),
        ({"scan": "k3"}, "ID=LOW:HIGH"),
        ({"scan": "k3=7:5"}, "must be below"),
        ({"scan": "k3=a:5"}, "finite number"),
        ({"scan": "k3=1:1e999"}, "1e100"),
        ({"scan": "k33=5:7"}, "--scan k33.*Did you mean k3"),
    ],
)
def test_a_bad_option_is_named(options, words):
    with pytest.raises(sbml_dot.OptionError, match=words):
        sbml_dot.steady_states("example:schloegl", **options)


def long_chain(steps):
    pairs = [(f"A{i} + B", f"A{i + 1}") for i in range(steps)]
    reactions = [(a, b, k) for pair in pairs for (a, b), k in ((pair, 2), (pair[::-1], 1))]
    return sbml_dot.from_reactions(reactions, dict.fromkeys(["B", *(f"A{i}" for i in range(steps + 1))], 1))


def test_a_large_model_is_counted_by_the_theorem_and_says_what_is_not_certified(monkeypatch):
    model = long_chain(110)
    enclosed = sbml_dot.steady_states(model)
    assert (enclosed.at_least, enclosed.at_most, enclosed.methods) == (1, 1, ("deficiency-one",))
    assert enclosed.estimate is None
    monkeypatch.setattr("sbml_dot.api.count.theorem._MOST_TO_CERTIFY", 0)
    result = sbml_dot.steady_states(model)
    assert (result.status, result.at_least, result.at_most, result.states) == ("counted", 1, 1, ())
    assert result.to_record()["estimate"] == pytest.approx(enclosed.states[0].values, rel=1e-9)
    assert "floating point only" in " ".join(str(result).split())
