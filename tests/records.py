"""The published schema of the record."""

import json
from importlib import resources

from jsonschema import Draft202012Validator

SCHEMA = json.loads(resources.files("sbml_dot").joinpath("record.schema.json").read_text())
VALIDATOR = Draft202012Validator(SCHEMA)


def check_record(record):
    """The record is valid, and the schema describes all its fields."""
    VALIDATOR.validate(record)
    assert record.keys() <= SCHEMA["properties"].keys()
