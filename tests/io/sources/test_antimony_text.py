import pytest

import sbml_dot
from sbml_dot import InputError
from tests.samples import equations


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("A -> B; k*A\nB -> C; k*B*\nk = 1", "line 2"),
        ("A -> B; k*A\nB - > C; k*B\nk = 1", "line 2"),
        ("A -> B; gamma*A\ngamma = 1", "word of Antimony's own"),
        ("model gene\n A -> ; A\nend", "`gene` is a word"),
        ("蛋 -> B; k*蛋", "ids cannot hold"),
        ("A notes ```\na\n```\nA -> B; k*A*\nk = 1", "line 4"),
        ("E -> S; E\n2E+3S -> P; S", r"ambiguous.*2 E \+ 3S"),
        ("import ```other.ant```\n", 'write import "FILE"'),
        ("A -> B k1\nB ->[k2] C", "line 1"),
        ("A ->[k1] B;", "line 1"),
        ("A -> B\nB = C", "unclear whether B = C is a reaction"),
        ("A <-> B, k1", "line 1"),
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


@pytest.mark.parametrize(
    "prose",
    [
        'A notes ```\n"Quoted", # and // and /* and é\nimport "other.ant"\\```',
        "A notes ```\ndA/dt = -k A\n```\n/*\ndA/dt = 0\n*/",
        'A is "a \\" # b"',
        'model m; A = 1 + /* over\nlines */ 2; model notes ```two\nlines```; model creator1.name "x"; REST; end',
    ],
)
def test_what_antimony_reads_is_left_as_it_is(prose):
    text = prose.replace("REST", "A -> ; 2*A") if "REST" in prose else f"A = 1\n{prose}\nA -> ; 2*A"
    model = sbml_dot.read(text)
    assert (model.ode_text(), model.notes) == ("dA/dt = -2 A", ())


def test_a_name_may_hold_the_word_import():
    assert sbml_dot.read('A -> ; A; A is "nuclear import"').names == {"A": "nuclear import"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A + B <-> C -> 2D", {"A + B -> C", "C -> A + B", "C -> 2 D"}),
        ("0 -> A, A --> ∅", {"0 -> A", "A -> 0"}),
        ("1. A -> B\n2. B -> C\n(3) C -> A", {"A -> B", "B -> C", "C -> A"}),
        ("A + B = C\nC -> A*", {"A + B -> C", "C -> A + B", "C -> A_star"}),
        ("A ⇌ B; C ← B", {"A -> B", "B -> A", "B -> C"}),
        ("bind: 2E1 + 3*S → P  # no law\nP <=> Q", {"2 E1 + 3 S -> P", "P -> Q", "Q -> P"}),
        ("A -> B\nB => C", {"A -> B", "B -> A", "B -> C"}),
    ],
)
def test_networks_as_a_textbook_writes_them(text, expected):
    assert {f"{r.reactants} -> {r.products}" for r in sbml_dot.read(text).drawn.reactions} == expected


def test_typed_reactions_keep_their_laws():
    text = "0 -> A; α\nA <-> B; γ·[A]**2 − [B]; α = 2\nB → 0; B²\nγ = 3"
    assert equations(text) == equations("dA/dt = 2 - 3 A^2 + B; dB/dt = 3 A^2 - B - B^2")


def test_constants_after_commas_are_those_of_mass_action():
    text = "2 A <-> B -> 0, kon, 3, 0.5\n0 -> A, 7\nkon = 2"
    assert equations(text) == equations("dA/dt = 7 - 4 A^2 + 6 B; dB/dt = 2 A^2 - 3.5 B")
