import pytest

from sbml_dot import OutputError
from sbml_dot.io import files


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    def pieces():
        yield "half"
        raise OSError(28, "No space left on device")

    path = tmp_path / "out.xml"
    path.write_text("old")
    with pytest.raises(OutputError, match="No space left"):
        files.write(path, pieces())
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("out.xml", "old")]


def test_an_input_is_recognised_through_a_link(tmp_path):
    given, link = tmp_path / "model.xml", tmp_path / "link.xml"
    given.write_text("model")
    link.symlink_to(given)
    with pytest.raises(OutputError, match="is an input"):
        files.write(link, "target", [given])
    assert given.read_text() == "model"
