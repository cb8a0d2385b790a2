"""The published schemas of the records, and those of the last release."""

import json
from importlib import resources
from pathlib import Path

from jsonschema import Draft202012Validator

FILES = {"convert": "record.schema.json", "steady-states": "steady-states.schema.json"}


def _schemas(folder):
    return {task: json.loads(folder.joinpath(name).read_text()) for task, name in FILES.items()}


SCHEMAS = _schemas(resources.files("sbml_dot"))
VALIDATORS = {task: Draft202012Validator(schema) for task, schema in SCHEMAS.items()}
RELEASED = {
    task: Draft202012Validator(schema)
    for task, schema in _schemas(Path(__file__).parent / "data" / "released-schemas").items()
}


def check_record(record):
    """The record is valid, also for a program that was written for 1.1.0, and the schema describes all its fields."""
    task = record.get("task", "convert")
    VALIDATORS[task].validate(record)
    RELEASED[task].validate(record)
    assert record.keys() <= SCHEMAS[task]["properties"].keys()
