import shutil
import subprocess
from xml.etree import ElementTree

import pytest

import sbml_dot
from tests.samples import AWKWARD_NAMES, awkward


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_shows_names_as_they_are():
    dot = sbml_dot.convert(awkward().replace("$x^$", r"$x^$ \N &amp;amp;amp;"), simulate=False).to_dot()
    svg = subprocess.run(["dot", "-Tsvg"], input=dot.encode(), capture_output=True, check=True).stdout
    text = " ".join(ElementTree.fromstring(svg).itertext())
    assert [name for name in [*AWKWARD_NAMES, r"\N &amp;", "deficiency 0"] if name not in text] == []


def test_terminal_and_added_complexes_are_marked():
    graph = sbml_dot.convert("A -> B; A; A -> C; A", simulate=False).to_networkx()
    marks = {data["label"]: (data["terminal"], data["added"]) for _, data in graph.nodes(data=True)}
    assert marks == {"A": (False, False), "B + C": (True, True)}
