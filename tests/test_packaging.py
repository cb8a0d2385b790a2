from pathlib import Path

TOP = Path(__file__).parents[1]


def test_every_folder_of_code_is_a_package():
    """setup.py finds no others, so an installed copy would lack them."""
    folders = {path.parent for path in (TOP / "sbml_dot").rglob("*.py")}
    assert [folder for folder in folders if not (folder / "__init__.py").exists()] == []
