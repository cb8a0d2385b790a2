"""Download the main file of a BioModels entry, once."""

import json
import os
import re
import time
from pathlib import Path
from typing import TYPE_CHECKING

from ... import clock
from ...errors import InputError
from ...version import VERSION
from .. import files
from .decoding import is_html, joined

if TYPE_CHECKING:
    import requests

DEFAULT_URL = "https://www.biomodels.org/"

_ID = re.compile(r"(?:BIOMD|MODEL)[0-9]{10}(?:\.[0-9]{1,4})?|BMID[0-9]{12}", re.IGNORECASE)
_SILENCE_SECONDS = 15.0
_PAUSES = (0.5, 1.0, 2.0)
_PASSING = (408, 429, 500, 502, 503, 504)
_ADVICE = "Download the model in a browser, and give the local file instead"


class _PassingError(Exception):
    """A failure that another attempt may not meet."""


def is_id(source: str) -> bool:
    """Tell whether `source` is a BioModels id, with or without a revision."""
    return _ID.fullmatch(source) is not None


def download(entry: str) -> Path:
    """Return the cached main file of an entry, fetching it first if need be."""
    from platformdirs import user_cache_path

    entry = entry.upper()
    folder = Path(os.environ.get("SBML_DOT_CACHE") or user_cache_path("sbml-dot", appauthor=False))
    path = folder / "biomodels" / f"{entry}.xml"
    if not path.is_file():
        clock.announce(f"downloading {entry}")
        name = _main_file(_fetch(f"model/files/{entry}", {"format": "json"}))
        data = _fetch(f"model/download/{entry}", {"filename": name})
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise files.unwritable(path.parent, error) from None
        files.write(path, data)
    return path


def _main_file(listing: bytes) -> str:
    try:
        return str(json.loads(listing)["main"][0]["name"])
    except (ValueError, LookupError, TypeError):
        raise InputError(f"BioModels lists no main file for this entry. {_ADVICE}", "download") from None


def _fetch(route: str, query: dict[str, str]) -> bytes:
    base = os.environ.get("SBML_DOT_BIOMODELS_URL") or DEFAULT_URL
    for pause in (*_PAUSES, None):
        try:
            return _attempt(f"{base.rstrip('/')}/{route}", query)
        except _PassingError as error:
            cause = str(error)
        if pause is None or pause >= clock.remaining():
            break
        time.sleep(pause)
    raise InputError(f"BioModels cannot be reached at {base}: {cause}. {_ADVICE}", "download")


def _attempt(url: str, query: dict[str, str]) -> bytes:
    import requests

    patience = max(0.1, min(_SILENCE_SECONDS, clock.remaining()))
    headers = {"User-Agent": f"sbml-dot/{VERSION}"}
    try:
        with requests.get(url, query, headers=headers, timeout=patience, stream=True) as response:
            data = _body(response)
    except requests.Timeout:
        raise _PassingError("it did not answer in time") from None
    except ValueError:
        raise InputError(f"SBML_DOT_BIOMODELS_URL does not give an address: {url}", "download") from None
    except requests.RequestException:
        raise _PassingError("the connection failed") from None
    if not data.strip() or is_html(data[:4000].decode(errors="replace")):
        raise _PassingError("it sent an HTML page, not a model" if data.strip() else "it sent nothing")
    return data


def _body(response: "requests.Response") -> bytes:
    if response.status_code in _PASSING:
        raise _PassingError(f"it answered with status {response.status_code}")
    if response.status_code == 404:
        raise InputError("BioModels has no such entry, and there is no such file", "missing")
    if not response.ok:
        raise InputError(f"BioModels refused the request with status {response.status_code}. {_ADVICE}", "download")
    return joined(response.iter_content(2**14), "the download")
