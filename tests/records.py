"""The published schemas of the records."""

import json
from importlib import resources

from jsonschema import Draft202012Validator

SCHEMAS = {
    task: json.loads(resources.files("sbml_dot").joinpath(name).read_text())
    for task, name in {"convert": "record.schema.json", "steady-states": "steady-states.schema.json"}.items()
}
VALIDATORS = {task: Draft202012Validator(schema) for task, schema in SCHEMAS.items()}


def check_record(record):
    """The record is valid, and the schema describes all its fields."""
    task = record.get("task", "convert")
    VALIDATORS[task].validate(record)
    assert record.keys() <= SCHEMAS[task]["properties"].keys()
