"""Outlines as HTML. The templates escape every value but the pictures, which matplotlib has escaped."""

from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING

from ..version import VERSION
from .outline import Outline

if TYPE_CHECKING:
    import jinja2


@cache
def templates() -> "jinja2.Environment":
    """Return the package's templates."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.globals["version"] = VERSION
    return environment


def as_page(outline: Outline, pictures: Mapping[str, str]) -> str:
    """Return a page that needs no other file. `pictures` holds SVG text by title."""
    return templates().get_template("page.html").render(outline=outline, pictures=pictures)


def as_fragment(outline: Outline) -> str:
    """Return markup for a notebook cell."""
    return templates().get_template("outline.html").render(outline=outline, pictures={})
