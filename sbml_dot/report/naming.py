"""Names in place of the ids that a tool made up, for people. Records keep the ids."""

import re
from collections import Counter
from dataclasses import replace

from ..equations.model import Model
from .outline import Outline, Section

# SimBiology and others write UUIDs; COPASI, CellDesigner and rule-based tools number their species.
_MADE_UP = re.compile(r".*(?=[a-f]*\d)[0-9a-f]{8}_?[0-9a-f]{4}.*|_*(s|species|parameter)_?\d+", re.IGNORECASE)
# What follows a flag is to be typed, and needs the id.
_WORD = re.compile(r"(--(?:set|scale) \S+|\w+)")
_LONGEST_NAME = 40


def clear_names(model: Model) -> dict[str, str]:
    """Return the name of each quantity whose id is made up, if that is short and can mean nothing else.

    A name that is not one word stands in brackets, so that a formula cannot be misread.
    """
    quantities = model.description.quantities
    names = {key: " ".join(q.name.split()) for key, q in quantities.items() if q.name.strip()}
    uses = Counter([*names.values(), *quantities])
    return {
        key: name if name.isidentifier() else f"[{name}]"
        for key, name in names.items()
        if uses[name] == 1 and len(name) <= _LONGEST_NAME and _MADE_UP.fullmatch(key)
    }


def in_names(outline: Outline, model: Model | None) -> Outline:
    """Return an outline in the model's clear names. Commands to type, and a table's column "id", keep their ids."""
    names = clear_names(model) if model else {}
    if not names:
        return outline

    def named(text: str) -> str:
        return _WORD.sub(lambda word: names.get(word[0], word[0]), text)

    def section(each: Section) -> Section:
        kept = [title == "id" for title in each.table[0]] if each.table else []
        rows = [[cell if keep else named(cell) for cell, keep in zip(row, kept, strict=True)] for row in each.table]
        return replace(each, paragraphs=[named(text) for text in each.paragraphs], table=rows)

    return replace(outline, summary=named(outline.summary), sections=[section(each) for each in outline.sections])


def subject_of(source: str, model: Model | None) -> str:
    """Return the source, with the model's name if it has one."""
    return f"{source} ({model.name})" if model and model.name else source
