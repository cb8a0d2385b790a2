import pytest

from tests.search.test_strategy import convert


@pytest.mark.parametrize(
    ("model", "options", "code", "words"),
    [
        ("example:schloegl", {}, "too-many-relations", ["X^3", "at least 2", "every set of complexes"]),
        ("example:futile-cycle", {}, "conservation", ["E + SE", "every set of complexes"]),
        ("example:enzyme", {"weakly_reversible": True}, "no-return", ["P can only rise", "every set of complexes"]),
        ("A -> B; A; A -> C; A", {"complexes": "model"}, "no-class", ["raises B, C", "the model's own complexes"]),
        (
            "dA/dt = B - A; dB/dt = 0.3 A + 0.3 A^2 - B; dC/dt = A^2 - C",
            {},
            "no-class",
            ["A^2", "every set of complexes"],
        ),
        ("dA/dt = -A; dB/dt = 5 A", {"equivalent": True}, "no-scale", ["given c", "up to degree 4"]),
    ],
)
def test_a_none_names_its_cause_and_its_reach(model, options, code, words):
    reason = convert(model, **options).reason
    assert reason.code == code
    assert [word for word in words if word not in reason.message] == []


def test_ids_are_explained_by_the_species_names():
    reason = convert('s1 -> s2; s1; s1 -> s3; s1; s2 is "ERK"', complexes="sources").reason
    assert "s2 is ERK" in reason.message
