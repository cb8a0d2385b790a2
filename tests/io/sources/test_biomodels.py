import json
import threading
import time
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import sbml_dot
from sbml_dot import InputError
from sbml_dot.io.sources import biomodels
from tests.samples import BINDING, BINDING_ODE, sbml

ID = "BIOMD0000009999"
LISTING = (200, json.dumps({"additional": [{"name": "other.xml"}], "main": [{"name": "a model.xml"}]}))
MODEL = (200, sbml(BINDING))
PAGE = (200, "<!DOCTYPE html><html><body>Down for maintenance</body></html>")


def listing(*names):
    return 200, json.dumps({"main": [{"name": name} for name in names]})


class Service(BaseHTTPRequestHandler):
    """Gives the server's `answers` in turn, and the last one for ever. None is silence."""

    def do_GET(self):
        self.server.asked.append(self.path)
        answer = self.server.answers.pop(0) if len(self.server.answers) > 1 else self.server.answers[0]
        if answer is None:
            self.server.closing.wait()
            return
        self.send_response(answer[0])
        for key, value in answer[2:]:
            self.send_header(key, value)
        self.end_headers()
        self.wfile.write(answer[1].encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def service(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Service) as server:
        server.asked, server.closing = [], threading.Event()
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        monkeypatch.setenv("SBML_DOT_BIOMODELS_URL", f"http://127.0.0.1:{server.server_port}/base")
        monkeypatch.setattr(biomodels, "_PAUSES", (0.001, 0.002, 0.004))
        yield server
        server.closing.set()
        server.shutdown()
        thread.join()


def test_the_main_file_is_fetched_once(service):
    service.answers = [LISTING, MODEL]
    assert sbml_dot.read(ID).ode_text() == sbml_dot.read(ID.lower()).ode_text() == BINDING_ODE
    assert service.asked == [f"/base/model/files/{ID}?format=json", f"/base/model/download/{ID}?filename=a+model.xml"]


def test_the_sbml_is_chosen_among_the_main_files_and_followed_to_where_it_is(service):
    moved = (302, "", ("Location", f"http://127.0.0.1:{service.server_port}/store/c.xml"))
    service.answers = [listing("a.py", "b.xml", "c.xml"), (200, "<sedML/>"), moved, MODEL]
    assert sbml_dot.read(ID).ode_text() == BINDING_ODE
    assert service.asked[-1] == "/store/c.xml"


def test_what_an_earlier_release_cached_by_mistake_is_fetched_again(service):
    service.answers = [LISTING, MODEL]
    biomodels.download(ID).write_text("BIG_FILE")
    service.answers = [LISTING, MODEL]
    assert sbml_dot.read(ID).ode_text() == BINDING_ODE


def test_retry_after_is_honoured_in_seconds_and_as_a_date(service, monkeypatch):
    waits = []
    monkeypatch.setattr(biomodels.time, "sleep", waits.append)
    date = formatdate(time.time() + 50, usegmt=True)
    service.answers = [(429, "", ("Retry-After", "7")), (503, "", ("Retry-After", date)), LISTING, MODEL]
    biomodels.download(ID)
    assert (waits[0], 10 < waits[1] <= 50) == (7, True)


def test_passing_failures_are_retried(service):
    service.answers = [(503, ""), LISTING, PAGE, (429, ""), MODEL]
    assert sbml_dot.analyze(ID).deficiency == 0


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        ([LISTING, PAGE], "HTML page.*local file"),
        ([(500, "")], "cannot be reached.*status 500.*local file"),
        ([None], "in time.*local file"),
        ([(404, "")], "no such entry"),
        ([(403, "")], "refused"),
        ([listing()], "no main file"),
        ([listing("Dockerfile", "run.py")], "no SBML among its main files: Dockerfile, run.py"),
        ([listing("a.xml", "b.sbml"), MODEL, (200, sbml("A = 1"))], "several SBML files.*a.xml, b.sbml"),
        ([LISTING, (200, "BIG_FILE")], "too large"),
        ([LISTING, (200, '{"error": 1}')], "not a model"),
        ([LISTING, (200, MODEL[1][:500])], "truncated"),
        ([LISTING, (404, "")], "lists a model.xml"),
        ([(429, "", ("Retry-After", "3600"))], "again in 3600 s"),
    ],
)
def test_a_failure_is_explained_and_not_cached(service, answers, words, monkeypatch):
    service.answers = list(answers)
    with monkeypatch.context() as patch, pytest.raises(InputError, match=words):
        patch.setattr(biomodels, "_SILENCE_SECONDS", 0.1 if answers == [None] else 30)
        sbml_dot.convert(ID)
    service.answers = [LISTING, MODEL]
    assert sbml_dot.read(ID).ode_text() == BINDING_ODE


def test_a_batch_tries_a_failed_download_again(service, tmp_path):
    service.answers = [(503, "")]
    assert sbml_dot.batch([ID], tmp_path / "out")[0].reason.code == "download"
    service.answers = [LISTING, MODEL]
    assert [record.output for record in sbml_dot.batch([ID], tmp_path / "out")] == [f"{ID}.dot.xml"]
