"""The commands and code that the README and the docs show, and their links."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import sbml_dot

TOP = Path(__file__).parents[1]
PAGES = [TOP / "README.md", *sorted((TOP / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if re.search("```(console|pycon)", p.read_text())], ids=lambda p: p.name
)
def test_examples_give_what_is_shown(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for language, name, text in BLOCK.findall(page.read_text()):
        if name:
            Path(name).write_text(text)
        elif language == "console":
            line, _, shown = text.partition("\n")
            ran = cli(*shlex.split(line.removeprefix("$ sbml-dot ")))
            assert doctest.OutputChecker().check_output(shown, ran.out, doctest.ELLIPSIS), ran.out + ran.err
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
            assert doctest.DocTestRunner(verbose=False).run(example).failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_samples_of_typed_text_are_read():
    xppaut, text, network = [text for _, _, text in BLOCK.findall((TOP / "docs" / "models.md").read_text())]
    assert len(sbml_dot.steady_states(xppaut).states) == 3
    assert len(sbml_dot.read(network).drawn.reactions) == 5
    assert sbml_dot.read(text).ode_text() == "dx/dt = 1 - 2/3 x^2 + 0.5 y\ndy/dt = x - x*y"


@pytest.mark.parametrize("name", [name for name in sbml_dot.__all__ if name != "__version__"])
def test_every_public_name_is_documented(name):
    assert f"`{name}" in (TOP / "docs" / "python.md").read_text()
    assert ">>> " in getattr(sbml_dot, name).__doc__ or name.endswith("Error")
