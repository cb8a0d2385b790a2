"""The models that ship with the package, named example:NAME."""

import re
from pathlib import Path

PREFIX = "example:"


def example_files() -> dict[str, Path]:
    """Return each example's file by its name."""
    package = Path(__file__).parents[2]
    # Installed, they are inside the package; in a checkout, beside it.
    folder = package / "models" if (package / "models").is_dir() else package.parent / "sbml_models"
    return {path.stem: path for path in sorted(folder.iterdir()) if path.suffix in (".ant", ".ode", ".xml")}


def summary(path: Path) -> str:
    """Return the first sentence of the comment that an example starts with."""
    return re.split(r"(?<![A-Z])\.(?: |$)", path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# "))[0]
