import json
import os
import signal
import subprocess
import sys

import pytest

from sbml_dot.version import VERSION
from tests.command import COMMAND, python, spawn
from tests.records import check_record
from tests.samples import BINDING, sbml

BAD_FILES = {
    "missing": (None, "no such file"),
    "empty": ("", "empty"),
    "truncated": (sbml(BINDING)[:900], "truncated"),
    "html": ("<!DOCTYPE html>\n<html><body>404</body></html>", "HTML page"),
    "binary": ("\x00\x01\x02\x03" * 9, "binary"),
    "other xml": ("<notes/>", "neither SBML"),
}


@pytest.mark.parametrize(
    ("arguments", "status", "word"),
    [
        (["convert", "example:johnston-2"], 0, "found"),
        (["convert", "example:johnston-2", "--equivalent"], 1, "none"),
        (["convert", "example:michaelis-menten"], 3, "unsupported"),
        (["convert", "example:johnston-2", "--time-limit", "1e-9"], 4, "undecided"),
        (["steady-states", "example:toggle-switch"], 0, "counted"),
        (["steady-states", "example:enzyme"], 0, "counted"),
        (["steady-states", "dx/dt = time - x"], 3, "unsupported"),
        (["steady-states", "example:toggle-switch", "--time-limit", "1e-9"], 4, "undecided"),
    ],
)
def test_each_status_has_its_exit_code_text_and_record(cli, arguments, status, word):
    text, data = cli(*arguments), cli(*arguments, "--json")
    assert (text.status, text.err, data.status, data.err) == (status, "", status, "")
    assert text.out.startswith(f"{word.upper()}: ")
    assert data.record["status"] == word
    check_record(data.record)


@pytest.mark.parametrize("kind", BAD_FILES)
@pytest.mark.parametrize("command", [["convert"], ["steady-states"], ["analyze"], ["verify", "example:binding"]])
def test_a_bad_file_gives_one_message(cli, command, kind, tmp_path):
    content, words = BAD_FILES[kind]
    path = tmp_path / "model.xml"
    if content is not None:
        path.write_text(content)
    ran = cli(*command, path)
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert str(path) in ran.err
    assert words in ran.err


@pytest.mark.parametrize("command", ["convert", "steady-states"])
def test_an_error_has_a_record_too(cli, command):
    ran = cli(command, "absent.xml", "--json")
    assert (ran.status, ran.record["status"], ran.record["reason"]["code"]) == (2, "error", "missing")
    check_record(ran.record)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["-o", "absent/t.xml"], "no folder"),
        (["-o", "."], "is a folder"),
        (["-o", "model.ant"], "is an input"),
        (["--report", "model.ant"], "is an input"),
        (["-o", "same.html", "--report", "same.html"], "same name"),
        (["--plot", "p.bmp"], "must end in .png"),
        (["-o", "t.cps"], "COPASI imports"),
        (["--set", "k1"], "ID=VALUE"),
    ],
)
def test_a_bad_output_or_flag_changes_nothing(cli, flags, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.ant").write_text(BINDING)
    ran = cli("convert", "model.ant", *flags)
    assert (ran.status, ran.err.count("\n")) == (2, 1)
    assert words in ran.err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("model.ant", BINDING)]


def test_convert_then_verify(cli, tmp_path):
    target = tmp_path / "target.xml"
    assert cli("convert", "example:brusselator", "-o", target, "--set", "b=2", "--json").record["output"] == str(target)
    assert cli("verify", "example:brusselator", target).status == 0
    wrong = cli("verify", "example:brusselator", target, "--set", "b=2.1", "--json")
    assert (wrong.status, wrong.record["status"]) == (1, "mismatch")
    assert cli("verify", "example:michaelis-menten", "example:binding").status == 3


def test_without_a_target_nothing_is_written_and_the_user_is_told(cli, tmp_path):
    ran = cli("convert", "example:schloegl", "-o", tmp_path / "t.xml")
    assert (ran.status, (tmp_path / "t.xml").exists()) == (1, False)
    assert "was not written" in ran.err


def test_a_count_writes_what_it_can_and_never_over_its_input(cli, tmp_path):
    (model := tmp_path / "m.ode").write_text("dx/dt = 1 + x")
    ran = cli("steady-states", model, "--plot", tmp_path / "p.svg", "--report", tmp_path / "r.html")
    assert (ran.status, "p.svg was not written" in ran.err) == (0, True)
    assert [cli("steady-states", model, *flags).status for flags in (["--report", model], ["--plot", "p.dot"])] == [
        2,
        2,
    ]
    assert cli("steady-states", "example:schloegl", "--plot", tmp_path / "s.pdf").status == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["m.ode", "r.html", "s.pdf"]


def test_analyze_succeeds_for_any_kinetics(cli):
    assert cli("analyze", "example:michaelis-menten", "--json").record["mass_action"] is False
    assert cli("analyze", "example:michaelis-menten").status == 0


def test_standard_input_and_an_ascii_terminal():
    ran = spawn("convert", "-", input=f'{BINDING}; A is "café"', env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert (ran.status, ran.err) == (0, "")
    assert r"caf\xe9" in ran.out


def test_the_examples_are_listed(cli):
    assert "example:johnston-2" in cli("examples").out


@pytest.mark.parametrize(
    "command", [[], ["steady-states"], ["convert"], ["analyze"], ["verify"], ["batch"], ["examples"]]
)
def test_help_has_an_example(cli, command, capfd):
    with pytest.raises(SystemExit):
        cli(*command, "--help")
    assert "example:\n  sbml-dot " in capfd.readouterr().out


@pytest.mark.parametrize("built", [True, False])
def test_the_version_says_when_the_c_file_was_not_built(built, cli, capfd, monkeypatch):
    monkeypatch.setattr("sbml_dot.cli.arguments.find_spec", lambda _: built)
    with pytest.raises(SystemExit):
        cli("--version")
    first, *more = capfd.readouterr().out.splitlines()
    assert (first, ["not built" in line for line in more]) == (f"sbml-dot {VERSION}", [] if built else [True])


def loaded_by(*arguments):
    run = f"try: main({list(arguments)})\nexcept SystemExit: pass"
    code = f"import sys\nfrom sbml_dot.cli import main\n{run}\nprint(*sys.modules)"
    return set(python(code).splitlines()[-1].split())


def test_only_what_is_needed_is_imported():
    assert not loaded_by("--help") & {"libsbml", "antimony", "mip", "roadrunner", "networkx", "flint", "numpy"}
    assert not loaded_by("convert", "example:johnston-2") & {"tellurium", "matplotlib", "pandas", "scipy", "requests"}
    assert not loaded_by("steady-states", "example:toggle-switch", "--no-simulate") & {
        "roadrunner",
        "matplotlib",
        "pandas",
        "jinja2",
    }


def interrupted(arguments, progress):
    """Run a command on a terminal, and press Ctrl-C once it shows this progress. Return its status and output."""
    pty = pytest.importorskip("pty", reason="needs a pseudo-terminal")
    terminal, end = pty.openpty()
    with subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.PIPE, stderr=end) as process:
        os.close(end)
        shown = b""
        while progress not in shown:
            shown += os.read(terminal, 200)
        process.send_signal(signal.SIGINT)
        output = process.stdout.read()
    assert b"Traceback" not in os.read(terminal, 5000)
    os.close(terminal)
    return process.returncode, output


def test_a_long_search_shows_progress_and_stops_at_ctrl_c():
    sinks = ["x1", "x2", "2 x2", "x1 + 3 x2", "x2 + x3", "x1 + 2 x2 + x3"]
    arguments = ["convert", "example:johnston-2", "--formulation", "published", *(f"--add-complex={y}" for y in sinks)]
    assert interrupted(arguments, b"solving the published MILP") == (130, b"")


def test_a_long_scan_shows_progress_and_gives_what_it_has_at_ctrl_c():
    arguments = ["steady-states", "example:toggle-switch", "--scan", "aU=1:9", "--points", "10000", "--json"]
    status, output = interrupted(arguments, b"scanning, at point")
    record = json.loads(output)
    assert (status, record["reason"]["code"], record["at_most"]) == (4, "interrupted", 3)
    assert record["scan"]["points"][-1]["at_most"] is None


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/stdin")
def test_a_redirected_input_is_not_replaced(tmp_path):
    path = tmp_path / "model.ant"
    path.write_text(BINDING)
    with path.open() as stream:
        assert spawn("convert", "-", "-o", path, "--no-simulate", stdin=stream).status == 2
    assert path.read_text() == BINDING
