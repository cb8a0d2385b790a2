import os
import shutil
import signal
import subprocess
import sys
import threading
import time

import pytest

import sbml_dot
from sbml_dot import InputError, OptionError, OutputError
from sbml_dot.api.convert import pipeline
from sbml_dot.batches import executors, folder
from sbml_dot.io import files
from tests.command import COMMAND, spawn, wait_until
from tests.records import check_record
from tests.samples import BINDING

STATUSES = ["found", "unsupported", "error", "none", "found"]
forking = pytest.mark.skipif(sys.platform != "linux", reason="the workers must inherit a patch")


def contents(place):
    return {path.name: path.read_bytes() for path in place.iterdir() if path.name != ".lock"}


@pytest.fixture
def converted(monkeypatch):
    """The sources that are recorded anew."""
    sources, add = [], folder.Folder.add

    def spy(self, outcome, fingerprint):
        sources.append(outcome.record["source"])
        add(self, outcome, fingerprint)

    monkeypatch.setattr(folder.Folder, "add", spy)
    return sources


def test_every_input_gets_its_record_and_every_find_its_files(models, tmp_path, cli):
    ran = cli("batch", models, "-o", tmp_path / "out", "--jobs", 2)
    assert (ran.status, ran.err) == (0, "")
    records = sbml_dot.load(tmp_path / "out")
    assert list(records.to_frame()["status"]) == STATUSES
    for record in records:
        check_record(record)
    finds = [record for record in records if record.output]
    assert finds[0].output == "binding.dot.xml" != finds[1].output
    for record in finds:
        assert sbml_dot.verify(record.source, tmp_path / "out" / record.output)
        assert "<svg" in (tmp_path / "out" / record.report).read_text()


def test_a_batch_of_counts_has_its_records_and_pages_and_resumes(models, tmp_path, cli, converted):
    (models / "wave.ode").write_text("dx/dt = time - x")
    out, task = tmp_path / "out", ["--task", "steady-states"]
    assert cli("batch", models, "-o", out, *task, "--jobs", 1).status == 0
    records = sbml_dot.load(out)
    for record in records:
        check_record(record)
    assert records.counts()["count"] == {"1": 3, "3": 1}
    assert [record.status for record in records if not record.report] == ["error", "unsupported"]
    assert list(records.to_frame()["stable"].dropna()) == [1, 1, 2, 1]

    converted.clear()
    (out / "schloegl.html").unlink()
    assert list(sbml_dot.batch(models, out, task="steady-states")) == list(records)
    assert (converted, "<svg" in (out / "schloegl.html").read_text()) == ([str(models / "schloegl.ant")], True)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--task", "steady-states"], "holds the results of convert"),
        (["--task", "steady-states", "--scan", "k=1:2"], "a batch cannot take it"),
        (["--task", "steady-states", "--equivalent"], "--equivalent is not an option of --task steady-states"),
        (["--region", "real"], "--region is not an option of --task convert"),
    ],
)
def test_tasks_do_not_mix(flags, words, data, tmp_path, cli):
    out = shutil.copytree(data / "format-1" / "batch", tmp_path / "out")
    ran = cli("batch", "example:binding", "-o", out, *flags)
    assert (ran.status, words in ran.err) == (2, True)
    assert contents(out) == contents(data / "format-1" / "batch")


def test_the_same_folder_from_one_job_and_from_two(models, tmp_path):
    for jobs in (1, 2):
        sbml_dot.batch(models, tmp_path / str(jobs), jobs=jobs)
    assert contents(tmp_path / "1") == contents(tmp_path / "2")


def test_only_what_is_missing_or_changed_is_done_again(models, tmp_path, converted):
    def redone(**options):
        converted.clear()
        assert len(sbml_dot.batch(models, tmp_path / "out", simulate=False, **options)) == 5
        return sorted(os.path.relpath(source, models) for source in converted)

    assert len(redone()) == 5
    assert redone(jobs=1) == []
    (tmp_path / "out" / "binding.dot.xml").unlink()
    assert redone() == ["binding.ant"]
    shutil.copy(models / "schloegl.ant", models / "binding.ant")
    assert redone() == ["binding.ant"]
    assert not (tmp_path / "out" / "binding.dot.xml").exists()
    assert len(redone(target="boros")) == 5


def test_a_line_that_was_cut_short_is_done_again(models, tmp_path, converted):
    sbml_dot.batch(models, tmp_path / "out", simulate=False)
    whole = contents(tmp_path / "out")
    (tmp_path / "out" / "results.jsonl").write_bytes(whole["results.jsonl"][:-100])
    assert len(sbml_dot.load(tmp_path / "out")) == 4
    converted.clear()
    sbml_dot.batch(models, tmp_path / "out", simulate=False)
    assert (len(converted), contents(tmp_path / "out")) == (1, whole)


def test_a_full_disk_stops_the_run_and_loses_nothing(models, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OutputError, match="No space left"):
        patch.setattr(files, "_replace", full)
        sbml_dot.batch(models, tmp_path / "out", simulate=False)
    assert [record.status for record in sbml_dot.batch(models, tmp_path / "out", simulate=False)] == STATUSES


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT"])
def test_a_run_that_is_stopped_resumes_to_the_same_folder(name, models, tmp_path):
    for n in range(6):
        (models / f"z{n}.ant").write_text(f"{BINDING}; C -> ; {n + 1}*C")
    arguments = ["batch", str(models), "--jobs", "2", "-o"]
    journal = tmp_path / "stopped" / "results.jsonl"
    with subprocess.Popen([*COMMAND, *arguments, str(journal.parent)], stderr=subprocess.PIPE) as process:
        wait_until(lambda: journal.exists() and journal.read_bytes().count(b"\n") >= 3)
        with pytest.raises(OutputError, match="another run"):
            sbml_dot.batch(models, journal.parent)
        process.send_signal(getattr(signal, name))
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == {"SIGKILL": -9, "SIGINT": 130}[name]
    assert len(sbml_dot.load(journal)) < 11
    assert spawn(*arguments, journal.parent).status == 0
    sbml_dot.batch(models, tmp_path / "whole")
    assert contents(journal.parent) == contents(tmp_path / "whole")


@forking
@pytest.mark.parametrize(
    ("trouble", "outcome"),
    [
        (lambda: os.kill(os.getpid(), signal.SIGKILL), ("error", "crash")),
        (lambda: time.sleep(3600), ("undecided", "time-limit")),
        (lambda: bytearray(2**31), ("error", "memory")),
        (lambda: 1 / 0, ("error", "internal")),
    ],
)
def test_one_bad_model_costs_one_record(trouble, outcome, models, tmp_path, monkeypatch):
    run = pipeline.run
    monkeypatch.setattr(pipeline, "run", lambda b, options: trouble() if "menten" in b.source else run(b, options))
    monkeypatch.setattr(executors, "GRACE_SECONDS", 4)
    first, bad, *others = sbml_dot.batch(
        models, tmp_path / "out", jobs=1, time_limit=4, memory_limit=1000, simulate=False
    )
    assert (bad.status, bad.reason.code) == outcome
    assert [record.status for record in (first, *others)] == [STATUSES[0], *STATUSES[2:]]
    check_record(bad)


def test_no_worker_is_forked_beside_a_thread(models, tmp_path, monkeypatch):
    fork, threads = os.fork, []
    monkeypatch.setattr(os, "fork", lambda: threads.append(threading.active_count()) or fork())
    assert [record.status for record in sbml_dot.batch(models, tmp_path / "out", jobs=2, simulate=False)] == STATUSES
    assert set(threads) <= {1}


def test_results_never_replace_an_input_or_a_strangers_file(models, tmp_path):
    with pytest.raises(OptionError, match="is an input"):
        sbml_dot.batch(models, models)
    (models / "binding.dot.xml").write_text(BINDING)
    sbml_dot.batch([models / "binding.ant", models / "binding.dot.xml"], models, simulate=False)
    assert (models / "binding.dot.xml").read_text() == BINDING
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(OutputError, match=r"its own index\.html"):
        sbml_dot.batch(models, tmp_path)


def test_results_inside_an_input_folder_are_not_taken_for_inputs(models):
    assert [len(sbml_dot.batch(models, models / "out", simulate=False)) for _ in range(2)] == [5, 5]


def test_nothing_to_do_is_an_error(tmp_path):
    (tmp_path / "empty").mkdir()
    with pytest.raises(InputError, match="no model file"):
        sbml_dot.batch(tmp_path / "empty", tmp_path / "out")
