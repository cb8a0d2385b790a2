import pytest

import sbml_dot
from sbml_dot import InputError


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("A -> B; k*A\nB -> C; k*B*\nk = 1", "line 2"),
        ("A -> B; k*A\nB - > C; k*B\nk = 1", "line 2"),
        ("A -> B; gamma*A\ngamma = 1", "word of Antimony's own"),
        ("model gene\n A -> ; A\nend", "`gene` is a word"),
        ("α -> B; k*α", "ids cannot hold"),
        ("# only a comment\n", "empty"),
        ("model m; A -> B; k*A; end\nk = 1", "outside"),
    ],
)
def test_a_mistake_is_explained(text, words):
    with pytest.raises(InputError, match=words):
        sbml_dot.read(text)


def test_the_last_of_two_models_is_read_and_the_other_is_mentioned():
    model = sbml_dot.read("model one; A -> ; A; end; model two; B -> ; B; end")
    assert model.species == ("B",)
    assert "one" in model.notes[0]


def test_nothing_carries_over_from_an_earlier_load():
    sbml_dot.read("A -> ; k*A; k = 1")
    assert sbml_dot.read("A -> ; k*A").obstacles[0].code == "undefined"
