import gc
import os
import shutil
import tarfile
from pathlib import Path

import pytest
from hypothesis import settings

from sbml_dot.cli import main
from tests.command import Ran

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def unpacked(name, tmp_path_factory):
    folder = os.environ.get("SBML_DOT_CORPUS")
    if not folder:
        pytest.skip("SBML_DOT_CORPUS does not name the corpus folder")
    target = tmp_path_factory.mktemp("corpus")
    with tarfile.open(Path(folder, f"{name}.tar.xz")) as archive:
        archive.extractall(target, filter="data")
    return target / name


@pytest.fixture(scope="session")
def biomodels(tmp_path_factory):
    """The folder of BioModels files."""
    return unpacked("biomodels", tmp_path_factory)


@pytest.fixture(scope="session")
def sbml_test_suite(tmp_path_factory):
    """The folder of SBML Test Suite cases."""
    return unpacked("sbml-test-suite", tmp_path_factory)


@pytest.fixture(scope="session")
def data():
    """The folder of the tests' own files."""
    return Path(__file__).parent / "data"


@pytest.fixture
def cli(capfd):
    """Runs the command in this process, and returns its status and all that reached the two streams."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        # The command hides what exists from the collector, where Hypothesis looks for its own objects.
        gc.unfreeze()
        return Ran(status, *capfd.readouterr())

    return run


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    """Headless Chromium."""
    program, driver = shutil.which("chromium") or shutil.which("chromium-browser"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("chromium and chromedriver are not installed")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = program
    quiet = [
        "disable-background-networking",
        "disable-component-update",
        "disable-sync",
        "disable-quic",
        "no-first-run",
    ]
    # Chromium's sandbox cannot start as root.
    rootless = ["no-sandbox"] if os.name == "posix" and os.geteuid() == 0 else []
    for flag in ["headless", "disable-gpu", f"user-data-dir={tmp_path_factory.mktemp('profile')}", *quiet, *rootless]:
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


@pytest.fixture(autouse=True)
def offline(monkeypatch, tmp_path):
    """No test may reach BioModels or the user's cache. Those that download set their own loopback server."""
    monkeypatch.setenv("SBML_DOT_BIOMODELS_URL", "no-address")
    monkeypatch.setenv("SBML_DOT_CACHE", str(tmp_path / ".cache"))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1,localhost")
