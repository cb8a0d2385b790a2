"""Bounds on what the reader accepts, so that no input hangs or crashes it, and its refusals. See docs/models.md."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter
from typing import Any

from ..errors import InputError

FILE_BYTES = 50 * 2**20
# libsbml recurses once per level, and makes a level of every operand of a sum.
XML_DEPTH = 4000
FORMULA_DEPTH = 100
INCLUDE_DEPTH = 20
MODULE_DEPTH = 40
SEDML_TASKS = 10_000
FLATTENED_ELEMENTS = 500_000
ANTIMONY_STATEMENTS = 100_000
# The elements of one array; the text once arrays and includes are written out; the nodes once functions are.
XPPAUT_ARRAY = 5000
XPPAUT_CHARACTERS = 1_000_000
XPPAUT_STEPS = 500_000
DEGREE = 200
TERMS = 20_000
# Sums within the denominators and roots of sums, or irrational constants within one another.
NESTING = 50
NUMBER_BITS = 8000
NUMBER_DIGITS = 2400
# Term products and function steps: a base for the whole model, and an allowance for each formula.
WORK = 100_000
WORK_PER_FORMULA = 300
# Of timed events in one schedule, and of the sets of values that events on the state can leave.
FIRINGS = 5000
IRRATIONAL_FIRINGS = 200
MODES = 32


def past_limit(what: str) -> InputError:
    """Build the error for an input that is past a limit."""
    return InputError(f"{what}, which is past the reader's limit", "limit")


def require_size(size: int, name: str) -> None:
    """Refuse a file that is too large."""
    if size > FILE_BYTES:
        raise past_limit(f"{name} holds more than {FILE_BYTES // 2**20} MB")


@contextmanager
def prefix_errors(prefix: str) -> Iterator[None]:
    """Say where an input was refused, by putting `prefix` before the cause."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{prefix} {error}", error.code) from None


def require_flattenable(sizes: Mapping[Any, int], uses: Mapping[Any, Sequence[Any]], most: int) -> None:
    """Refuse modules that contain themselves, or that multiply to more than `most` elements."""
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError:
        raise InputError("a module of the model contains itself", "invalid") from None
    totals: dict[Any, int] = {}
    depths: dict[Any, int] = {}
    for module in order:
        inner = uses.get(module, ())
        totals[module] = 1 + sizes.get(module, 0) + sum(totals[other] for other in inner)
        depths[module] = 1 + max((depths[other] for other in inner), default=0)
        if totals[module] > most:
            raise past_limit(f"with its modules written out, the model has more than {most} elements")
        if depths[module] > MODULE_DEPTH:
            raise past_limit(f"modules are nested more than {MODULE_DEPTH} deep")
