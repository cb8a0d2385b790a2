import pytest

from sbml_dot.io.sources.examples import example_files
from tests.samples import BINDING


@pytest.fixture
def models(tmp_path):
    """A folder with every status in it, and two models of one name."""
    folder = tmp_path / "models"
    (folder / "sub").mkdir(parents=True)
    for name in ("binding", "schloegl", "michaelis-menten"):
        (folder / f"{name}.ant").write_bytes(example_files()[name].read_bytes())
    (folder / "sub" / "binding.ant").write_text(BINDING)
    (folder / "page.xml").write_text("<html></html>")
    (folder / "notes.md").write_text("not a model")
    return folder
