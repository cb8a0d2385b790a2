"""Bounds on what the reader accepts, so that no input hangs or crashes it. docs/models.md lists them."""

from ..errors import InputError

FILE_BYTES = 50 * 2**20
# libsbml recurses once per level, and makes a level of every operand of a sum.
XML_DEPTH = 4000
FORMULA_DEPTH = 100
INCLUDE_DEPTH = 20
FLATTENED_ELEMENTS = 500_000
ANTIMONY_STATEMENTS = 100_000
DEGREE = 200
TERMS = 20_000
# Sums within the denominators and roots of sums, or irrational constants within one another.
NESTING = 50
NUMBER_BITS = 8000
# Term products and function steps: a base for the whole model, and an allowance for each formula.
WORK = 100_000
WORK_PER_FORMULA = 300


def exceeded(what: str) -> InputError:
    """Build the error for an input that is past a limit."""
    return InputError(f"{what}, which is past the reader's limit", "limit")


def too_large(name: str) -> InputError:
    """Build the error for a file that is too large."""
    return exceeded(f"{name} holds more than {FILE_BYTES // 2**20} MB")
