import json
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

import sbml_dot
from tests.batches.test_run import contents
from tests.command import python, spawn, wait_until


@pytest.fixture
def scheduler(tmp_path):
    """A scheduler and two workers on loopback, each a process in a folder of its own."""
    pytest.importorskip("distributed")
    card = tmp_path / "scheduler.json"
    with ExitStack() as stack:

        def start(name, role, *flags):
            (tmp_path / name).mkdir()
            shared = [
                "--host",
                "127.0.0.1",
                "--no-dashboard",
                "--dashboard-address",
                "127.0.0.1:0",
                "--scheduler-file",
                card,
            ]
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *shared, *flags]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path / name, stderr=subprocess.DEVNULL))
            stack.callback(process.terminate)

        start("head", "scheduler", "--port", "0")
        wait_until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        start("one", "worker", "--nthreads", "1")
        start("two", "worker", "--nthreads", "1", "--no-nanny")
        yield json.loads(card.read_text())["address"]


def test_a_cluster_gives_the_same_folder_without_seeing_the_files(scheduler, models, tmp_path, monkeypatch):
    # These relative paths lead nowhere from the workers' folders.
    monkeypatch.chdir(tmp_path)
    ran = spawn("batch", "models", "-o", "remote", "--scheduler", scheduler)
    assert (ran.status, ran.err) == (0, "")
    sbml_dot.batch("models", "local")
    assert contents(tmp_path / "remote") == contents(tmp_path / "local")


def test_a_scheduler_that_does_not_answer_is_named(tmp_path):
    pytest.importorskip("distributed")
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        # In another process, since Dask's client leaves threads behind.
        printed = python(
            "import sbml_dot, sbml_dot.batches.executors as executors\n"
            "executors._CONNECT_SECONDS = 0.3\n"
            f"try: sbml_dot.batch('example:binding', {str(tmp_path)!r}, scheduler={address!r})\n"
            "except sbml_dot.InputError as error: print(error)"
        )
    assert f"{address} cannot be reached" in printed


def test_without_the_extra_the_message_gives_the_install_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(sbml_dot.MissingExtraError, match="pip install distributed"):
        sbml_dot.batch("example:binding", tmp_path, scheduler="unused")
