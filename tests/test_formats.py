"""What format 1 wrote opens whole. The files in data/format-1 and data/format-1-count must never change."""

import json
import shutil
from pathlib import Path

import pytest

import sbml_dot
from tests.records import check_record


@pytest.fixture
def stored(data, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(data / "format-1", tmp_path / "format-1"))


@pytest.mark.parametrize("name", ["target.xml", "target-level-2.xml", "target.ant", "target.omex"])
def test_a_target_verifies_with_its_adjustments(name, stored):
    verified = sbml_dot.verify("model.ant", name)
    assert [check.passed for check in verified.checks.values()] == [True] * 3
    assert verified.checks["equations"].message.endswith("exactly.")
    assert verified.scale == {"M": 1, "P": 30}


def test_a_record_opens_with_every_field(stored):
    (record,) = sbml_dot.load("record.json")
    check_record(record)
    assert json.loads(Path("record.json").read_text()).items() <= record.items()
    assert (record.status, record.scale, record.steady_state.verdict) == ("found", {"M": "1", "P": "30"}, "unique")


def test_a_batch_folder_opens_and_can_be_added_to(stored):
    before = sbml_dot.load("batch")
    assert list(before.to_frame()["status"]) == ["error", "found", "unsupported", "none"]
    for record in before:
        check_record(record)
    assert sbml_dot.verify("example:binding", f"batch/{before[1].output}")
    assert list(sbml_dot.batch("model.ant", "batch"))[:4] == list(before)


@pytest.fixture
def stored_counts(data, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(data / "format-1-count", tmp_path / "format-1-count"))


def fields_of(value, path=()):
    """The path of every field in a record, with the type of each number, text and truth value."""
    if isinstance(value, dict | list):
        inner = value.items() if isinstance(value, dict) else ((None, each) for each in value)
        return {field for key, each in inner for field in fields_of(each, (*path, key))}
    return set() if value is None else {(*path, type(value))}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("record.json", {}),
        ("scan.json", {"scan": "top=1:3", "points": 3, "region": "nonnegative", "search_parameters": True}),
    ],
)
def test_a_count_opens_whole_and_is_still_written_with_its_fields(name, options, stored_counts):
    (record,) = sbml_dot.load(name)
    check_record(record)
    assert record == json.loads(Path(name).read_text())
    again = sbml_dot.steady_states("model.ant", **options).to_record()
    assert fields_of(record) <= fields_of(again)
    assert [state["values"] for state in again["states"]] == [pytest.approx(state["values"]) for state in record.states]


def test_a_folder_of_counts_opens_and_can_be_added_to(stored_counts):
    before = sbml_dot.load("batch")
    assert list(before.to_frame()["status"]) == ["unsupported", "error", "counted"]
    header = Path("batch/results.csv").read_text().splitlines()[0]
    after = sbml_dot.batch("example:binding", "batch", task="steady-states", simulate=False)
    assert [record for record in after if record.source != "example:binding"] == list(before)
    assert Path("batch/results.csv").read_text().startswith(header)
    assert "model.html" in Path("batch/index.html").read_text()


def test_a_later_format_is_refused_and_left_alone(stored, tmp_path):
    journal = tmp_path / "format-1" / "batch" / "results.jsonl"
    journal.write_text(later := journal.read_text().replace('"schema": 1', '"schema": 99'))
    for use in (lambda: sbml_dot.load("batch")[0], lambda: sbml_dot.batch("model.ant", "batch")):
        with pytest.raises(sbml_dot.InputError, match="later sbml-dot"):
            use()
    assert journal.read_text() == later


def test_a_record_that_was_indented_or_saved_by_powershell_opens(tmp_path):
    record = sbml_dot.convert("example:schloegl").to_record()
    (tmp_path / "m.json").write_text(json.dumps(record, indent=2), encoding="utf-16")
    assert list(sbml_dot.load(tmp_path / "m.json")) == [record]
