import shutil
from pathlib import Path

import pytest

import sbml_dot
from sbml_dot.batches.inputs import inputs_of


def listed(*paths):
    return {each.source: each.content for each in inputs_of(map(str, paths), Path("results"))}


@pytest.mark.parametrize("kind", ["zip", "tar", "gztar", "xztar"])
def test_an_archive_gives_what_its_folder_does(kind, models, tmp_path):
    (models / "part.txt").write_text("model part(S); S -> ; S; end")
    (models / "a_whole.ant").write_text('import "part.txt"\nmodel whole; species A = 1; p: part(A); end')
    packed = Path(shutil.make_archive(tmp_path / "packed", kind, models)).rename(tmp_path / "no-suffix")
    plain, unpacked = (
        {source.removeprefix(str(top)): (bundle.data, bundle.included) for source, bundle in listed(top).items()}
        for top in (models, packed)
    )
    assert plain == unpacked
    assert len(plain) == 6


def test_a_combine_archive_is_one_model(tmp_path):
    sbml_dot.convert("example:binding", tmp_path / "m.omex", simulate=False)
    assert list(listed(tmp_path)) == [str(tmp_path / "m.omex")]


@pytest.mark.parametrize("kind", ["zip", "xztar"])
def test_a_truncated_archive_and_a_missing_file_become_errors(kind, models, tmp_path):
    packed = Path(shutil.make_archive(tmp_path / "packed", kind, models))
    whole = packed.read_bytes()
    packed.write_bytes(whole[:-150])
    records = sbml_dot.batch([packed, tmp_path / "absent.xml", "example:schloegl"], tmp_path / "out", simulate=False)
    statuses = {record.source: record.status for record in records}
    assert [statuses[str(source)] for source in (packed, tmp_path / "absent.xml", "example:schloegl")] == [
        "error",
        "error",
        "none",
    ]
    packed.write_bytes(whole)
    assert str(packed) not in [record.source for record in sbml_dot.batch(packed, tmp_path / "out", simulate=False)]
