import os
import tarfile
from pathlib import Path

import pytest
from hypothesis import settings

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
