"""What every record shares."""

import json
from collections.abc import Mapping
from typing import Any

Json = dict[str, Any]


def to_json(record: Mapping[str, Any]) -> str:
    """Return a record on one line, in ASCII."""
    return json.dumps(record, allow_nan=False)
