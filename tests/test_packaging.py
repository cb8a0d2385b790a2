from configparser import ConfigParser
from pathlib import Path

TOP = Path(__file__).parents[1]


def test_every_package_is_installed():
    """They are listed one by one, since the example models are a package that lies outside the others."""
    setup = ConfigParser()
    setup.read(TOP / "setup.cfg")
    found = {".".join(path.parent.relative_to(TOP).parts) for path in (TOP / "sbml_dot").rglob("*.py")}
    assert set(setup["options"]["packages"].split()) == {*found, "sbml_dot.models"}
