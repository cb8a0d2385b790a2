"""Batches on a real Dask scheduler, which cannot import sbml_dot, with workers in processes of their own."""

import json
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

import sbml_dot
from sbml_dot.batches import cluster as cluster_module
from tests.batches.test_run import contents
from tests.command import COMMAND, python, wait_until

WITHOUT_US = "sys.modules['sbml_dot'] = None"


class Cluster:
    """A scheduler on loopback. Each process has a folder of its own."""

    def __init__(self, folder, stack):
        self._folder, self._stack, self._card = folder, stack, folder / "scheduler.json"
        self.scheduler = self.start("head", "scheduler", "--port", "0", prelude=WITHOUT_US)
        wait_until(lambda: self._card.exists() and self._card.read_text().rstrip().endswith("}"))
        self.address = json.loads(self._card.read_text())["address"]

    def start(self, name, role, *flags, prelude=""):
        (self._folder / name).mkdir()
        code = f"import sys\n{prelude}\nfrom distributed.cli.dask_{role} import main\nmain()"
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-c", code, *local, "--scheduler-file", self._card, *flags]
        process = subprocess.Popen(command, cwd=self._folder / name, stderr=subprocess.DEVNULL)
        self._stack.enter_context(process)
        self._stack.callback(process.terminate)
        return process

    def batch(self, *arguments):
        command = [*COMMAND, "batch", *map(str, arguments), "--scheduler", self.address]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        self._stack.enter_context(process)
        self._stack.callback(process.terminate)
        return process


@pytest.fixture
def cluster(tmp_path):
    pytest.importorskip("distributed")
    with ExitStack() as stack:
        yield Cluster(tmp_path, stack)


def test_a_cluster_is_waited_for_and_gives_the_same_folder_for_each_task(cluster, models, tmp_path, monkeypatch):
    # These relative paths lead nowhere from the workers' folders.
    monkeypatch.chdir(tmp_path)
    (models / "binding.ant").unlink()
    (models / "sub" / "binding.ant").rename(models / "binding.ant")
    (models / "sub" / "growth.ode").write_text("dx/dt = 1 + x^0.5")
    run = cluster.batch("models", "-o", "remote", "--no-simulate")
    assert "waiting for workers" in run.stderr.readline()
    cluster.start("one", "worker", "--nthreads", "1")
    cluster.start("two", "worker", "--nthreads", "1", "--no-nanny")
    assert (run.stderr.read(), run.wait()) == ("", 0)
    sbml_dot.batch("models", "local", simulate=False)
    assert contents(tmp_path / "remote") == contents(tmp_path / "local")

    assert cluster.batch("models/sub", "-o", "remote-counts", "--task", "steady-states").wait() == 0
    sbml_dot.batch("models/sub", "local-counts", task="steady-states")
    assert contents(tmp_path / "remote-counts") == contents(tmp_path / "local-counts")


def test_a_failure_of_the_cluster_ends_the_batch_and_it_resumes(cluster, models, tmp_path):
    out = tmp_path / "out"
    sbml_dot.batch(models / "schloegl.ant", out, simulate=False)
    worker = cluster.start("bare", "worker", "--nthreads", "1", "--no-nanny", prelude=WITHOUT_US)
    run = cluster.batch(models, "-o", out, "--no-simulate")
    assert "a worker cannot load sbml-dot" in run.stderr.read()
    assert run.wait() == 2
    worker.terminate()
    worker.wait()

    run = cluster.batch(models, "-o", out, "--no-simulate")
    assert "waiting for workers" in run.stderr.readline()
    cluster.scheduler.kill()
    (message,) = run.stderr.read().splitlines()
    assert ("the scheduler was lost" in message, "resumes" in message, run.wait()) == (True, True, 2)

    assert {record.reason.code for record in sbml_dot.load(out)} - {"html"} == {"too-many-relations"}
    assert len(sbml_dot.batch(models, out, simulate=False)) == 5


def test_a_worker_of_another_version_takes_no_task():
    with pytest.raises(ImportError, match=sbml_dot.__version__):
        cluster_module._on_worker(b"", "0.1")


def test_a_scheduler_that_does_not_answer_is_named(tmp_path):
    pytest.importorskip("distributed")
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        # In another process, since Dask's client leaves threads behind.
        printed = python(
            "import sbml_dot, sbml_dot.batches.cluster as cluster\n"
            "cluster._CONNECT_SECONDS = 0.3\n"
            f"try: sbml_dot.batch('example:binding', {str(tmp_path)!r}, scheduler={address!r})\n"
            "except sbml_dot.InputError as error: print(error)"
        )
    assert f"{address} cannot be reached" in printed


def test_without_the_extra_the_message_gives_the_install_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(sbml_dot.MissingExtraError, match="pip install distributed"):
        sbml_dot.batch("example:binding", tmp_path, scheduler="unused")
