"""Download the SBML of a BioModels entry, once."""

import json
import os
import re
import time
from collections.abc import Callable
from contextlib import suppress
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar
from urllib.parse import urlsplit

from ...crn.notation import listing
from ...errors import InputError
from ...runtime import clock
from ...version import VERSION
from .. import files
from ..sbml.screening import screen
from .decoding import is_html, is_xml, join_bounded, text_of, with_declaration

if TYPE_CHECKING:
    import requests

T = TypeVar("T")

DEFAULT_URL = "https://www.biomodels.org/"

_ID = re.compile(r"(?:BIOMD|MODEL)[0-9]{10}(?:\.[0-9]{1,4})?|BMID[0-9]{12}", re.IGNORECASE)
_SILENCE_SECONDS = 15.0
_PAUSES = (0.5, 1.0, 2.0)
_PASSING = (408, 429, 500, 502, 503, 504)
_LONGEST_WAIT_SECONDS = 60.0
_SBML_NAMES = (".xml", ".sbml", ".xml.gz", ".sbml.gz")
_ADVICE = "Download the model in a browser, and give the local file instead"


class _PassingError(Exception):
    """A failure that another attempt may not meet, if it waits as long as the service asks."""

    def __init__(self, cause: str, wait: float = 0.0) -> None:
        super().__init__(cause)
        self.wait = wait


def is_id(source: str) -> bool:
    """Tell whether `source` is a BioModels id, with or without a revision."""
    return _ID.fullmatch(source) is not None


def download(entry: str) -> Path:
    """Return the cached SBML of an entry, fetching it first if need be."""
    from platformdirs import user_cache_path

    entry = entry.upper()
    folder = Path(os.environ.get("SBML_DOT_CACHE") or user_cache_path("sbml-dot", appauthor=False))
    path = folder / "biomodels" / f"{entry}.xml"
    if not _is_cached(path):
        clock.announce(f"downloading {entry}")
        data = _only_sbml(entry, _fetch(f"model/files/{entry}", {"format": "json"}, _main_files))
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise files.unwritable(path.parent, error) from None
        files.write(path, data)
    return path


def _is_cached(path: Path) -> bool:
    """Tell whether a file is there, and is XML or an archive. Release 1.0.0 kept whatever it was sent."""
    try:
        with path.open("rb") as stream:
            return re.match(rb"[\xef\xbb\xbf\xff\xfe\0\s]*<|\x1f\x8b|PK", stream.read(1000)) is not None
    except OSError:
        return False


def _only_sbml(entry: str, names: list[str]) -> bytes:
    """Fetch the main files that may be SBML, and return the one that is."""
    if not names:
        raise InputError(f"BioModels lists no main file for this entry. {_ADVICE}", "download")
    found = {}
    for name in (name for name in names if name.lower().endswith(_SBML_NAMES)):
        if data := _fetch(f"model/download/{entry}", {"filename": name}, _sbml):
            found[name] = data
    if not found:
        raise InputError(f"the entry has no SBML among its main files: {listing(names)}", "download")
    if len(set(found.values())) > 1:
        raise InputError(
            f"the entry has several SBML files among its main files: {listing(found)}. "
            "Download the one that you mean in a browser, and give the local file instead",
            "download",
        )
    return found.popitem()[1]


def _main_files(body: bytes) -> list[str]:
    try:
        return [str(file["name"]) for file in json.loads(body).get("main") or []]
    except (ValueError, LookupError, TypeError, AttributeError):
        raise _PassingError("it sent something other than a list of files") from None


def _sbml(body: bytes) -> bytes | None:
    """Return a body that is whole SBML, and None for other XML."""
    if body.strip() == b"BIG_FILE":
        raise InputError(f"BioModels does not send this file, as it is too large. {_ADVICE}", "download")
    try:
        text = text_of(body)
        if not is_xml(text):
            raise InputError(f"it starts with {text.strip()[:40]!r}")
        return body if screen(with_declaration(text)).root == "sbml" else None
    except InputError as error:
        if error.code == "limit":
            raise
        raise _PassingError(f"it sent something that is not a model ({error})") from None


def _fetch(route: str, query: dict[str, str], read: Callable[[bytes], T]) -> T:
    base = os.environ.get("SBML_DOT_BIOMODELS_URL") or DEFAULT_URL
    for pause in (*_PAUSES, None):
        try:
            return read(_attempt(f"{base.rstrip('/')}/{route}", query))
        except _PassingError as error:
            cause, wait = str(error), max(error.wait, pause or 0)
        if pause is None or wait >= clock.remaining() or wait > _LONGEST_WAIT_SECONDS:
            break
        time.sleep(wait)
    raise InputError(f"BioModels cannot be reached at {base}: {cause}. {_ADVICE}", "download")


def _attempt(url: str, query: dict[str, str]) -> bytes:
    import requests

    patience = max(0.1, min(_SILENCE_SECONDS, clock.remaining()))
    headers = {"User-Agent": f"sbml-dot/{VERSION}"}
    try:
        with requests.get(url, query, headers=headers, timeout=patience, stream=True) as response:
            data = _body(response, query.get("filename"))
    except ValueError:
        raise InputError(f"SBML_DOT_BIOMODELS_URL does not give an address: {url}", "download") from None
    except requests.RequestException as error:
        host = urlsplit(getattr(error.request, "url", None) or url).netloc
        who = "it" if host == urlsplit(url).netloc else f"it redirects to {host}, which"
        failure = (
            "did not answer in time"
            if isinstance(error, requests.Timeout)
            else "could not be connected to, or broke off"
        )
        raise _PassingError(f"{who} {failure}") from None
    if not data.strip() or is_html(data[:4000].decode(errors="replace")):
        raise _PassingError("it sent an HTML page, not a model" if data.strip() else "it sent nothing")
    return data


def _body(response: "requests.Response", file: str | None) -> bytes:
    if response.status_code in _PASSING:
        wait = _seconds(response.headers.get("Retry-After", ""))
        asked = f", and asks to be tried again in {wait:.0f} s" if wait else ""
        raise _PassingError(f"it answered with status {response.status_code}{asked}", wait)
    if response.status_code == 404:
        if file:
            raise InputError(f"BioModels lists {file}, but has no such entry or file to download", "download")
        raise InputError("BioModels has no such entry, and there is no such file", "missing")
    if not response.ok:
        raise InputError(f"BioModels refused the request with status {response.status_code}. {_ADVICE}", "download")
    return join_bounded(response.iter_content(2**14), "the download")


def _seconds(retry_after: str) -> float:
    """Return the wait that a Retry-After header asks for, in seconds or as a date."""
    if re.fullmatch(r"\s*[0-9]+(?:\.[0-9]+)?\s*", retry_after):
        return float(retry_after)
    with suppress(ValueError, OverflowError):
        return max(0.0, parsedate_to_datetime(retry_after).timestamp() - time.time())
    return 0.0
