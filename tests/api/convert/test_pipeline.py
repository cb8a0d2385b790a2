import json
from fractions import Fraction

import pytest

import sbml_dot
from sbml_dot import InternalError, OptionError
from sbml_dot.api.convert import searching
from sbml_dot.io.sources.examples import example_files
from sbml_dot.search.problem import Found
from tests.records import check_record

EXAMPLES = {
    "binding": ("found", "unique"),
    "brusselator": ("found", "unique"),
    "enzyme": ("found", "none"),
    "epidemic": ("none", "unknown"),
    "futile-cycle": ("none", "unknown"),
    "johnston-1": ("found", "unique"),
    "johnston-2": ("found", "unique"),
    "michaelis-menten": ("unsupported", "unknown"),
    "morris-lecar": ("unsupported", "unknown"),
    "repressilator": ("unsupported", "unknown"),
    "schloegl": ("none", "unknown"),
    "toggle-switch": ("unsupported", "unknown"),
}
WASTE = "-> A; 1; A -> B + W; A; A -> V; 0.7*A; B -> ; B"


@pytest.mark.parametrize("name", example_files())
def test_each_example_has_its_verdict_and_a_valid_record(name):
    result = sbml_dot.convert(f"example:{name}")
    assert (result.status, result.steady_state.verdict) == EXAMPLES[name]
    record = json.loads(result.to_json())
    check_record(record)
    assert record == result.to_record()
    assert str(result).startswith(result.status.upper())


def test_attributes_have_the_records_names():
    result = sbml_dot.convert("dA/dt = -A^2/2", simulate=False)
    record = result.to_record()
    assert record["ode"] == {"A": [{"coefficient": "-1/2", "monomial": {"A": 2}}]}
    assert result.ode == {"A": [{"coefficient": Fraction(-1, 2), "monomial": {"A": 2}}]}
    for name in ("schema", "source", "status", "target", "reason", "any_complexes", "all_rates", "output"):
        assert getattr(result, name) == record[name]
    assert result.reactions[0]["rate"] == result.reactions[0].rate == Fraction(record["reactions"][0]["rate"])
    assert result.steady_state["verdict"] == record["steady_state"]["verdict"]


def test_adjustments_are_recorded_and_verify_repeats_them(tmp_path):
    model = f"{WASTE}; B -> A; k*B; dose: at time > 1: A = 5; A = 1; B = 1; V = 0; W = 0"
    result = sbml_dot.convert(model, tmp_path / "t.xml", set={"k": "1/3"}, ignore_events=True, drop_outputs=True)
    assert (result.status, list(result.scale), result.simulation.verdict) == ("found", ["A", "B"], "match")
    assert result.to_record()["model"]["dropped_outputs"] == ["W", "V"]
    for words in ("k = 1/3", "Events were ignored", "Outputs were dropped"):
        assert words in str(result)
        assert words in (tmp_path / "t.xml").read_text()
    assert sbml_dot.verify(model, tmp_path / "t.xml").status == "match"


def test_drop_outputs_is_suggested_only_where_it_helps():
    assert "--drop-outputs" in str(sbml_dot.convert(WASTE, complexes="model"))
    assert "--drop-outputs" in str(sbml_dot.convert("-> A; 1; A -> W; A", simulate=False))
    assert "--drop-outputs" in str(sbml_dot.convert("dA/dt = 1 - A; dW/dt = A^2 + A^3 + A^4 + A^5"))
    assert "--drop-outputs" not in str(sbml_dot.convert("S -> I; S*I; I -> S; I; S -> S + W; S^2 + S"))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"equivalant": True}, "Did you mean 'equivalent'"),
        ({"target": "one"}, "--target must be one of"),
        ({"time_limit": 0}, "--time-limit"),
        ({"scale": {"X1": -1}}, "must be positive"),
        ({"scale": {"X3": 1}}, "no variable X3"),
        ({"scale": {"X1": 1}, "equivalent": True}, "cannot go with"),
        ({"add_complex": ["X1 + Z"]}, "no variable Z"),
        ({"add_complex": ["X1 - X2"]}, "not a complex"),
        ({"set": {"k1": "nan"}}, "finite number"),
    ],
)
def test_a_bad_option_is_named(options, words):
    with pytest.raises(OptionError, match=words):
        sbml_dot.convert("example:johnston-1", **options)


def test_running_out_of_time_is_a_result():
    result = sbml_dot.convert("example:johnston-1", time_limit=1e-9)
    assert (result.status, result.reason.code) == ("undecided", "time-limit")
    check_record(result.to_record())


def test_a_wrong_target_from_the_search_is_never_returned(monkeypatch):
    def wrong(model, *_):
        return Found(model.kinetics.own, 0, 1)

    monkeypatch.setattr(searching, "answer_to", wrong)
    with pytest.raises(InternalError, match="fails its certification"):
        sbml_dot.convert("example:johnston-1")


def test_a_name_without_a_value_may_be_a_slip():
    assert sbml_dot.convert("A -> ; kof*A; koff = 1").hints == (
        "Try again with --set kof=VALUE.",
        "Or is kof a slip for koff?",
    )
