from fractions import Fraction

import pytest

from sbml_dot import OptionError
from sbml_dot.options import CountOptions, Options


def counting(**keywords):
    return CountOptions.from_keywords(keywords)


@pytest.mark.parametrize("scan", ["k=5:7", ("k", 5, 7), ["k", (5, 7)], {"k": (5, 7)}, ["k=5:7"]])
def test_each_form_of_a_scan(scan):
    options = counting(scan=scan)
    assert (options.scan, options.second_scan, options.points) == ("k=5:7", None, 50)


@pytest.mark.parametrize("scan", [["a=1:2", "b=3:4"], [("a", 1, 2), ("b", (3, 4))], {"a": (1, 2), "b": (3, 4)}])
def test_two_scans_are_a_map(scan):
    options = counting(scan=scan)
    assert (options.axes, options.points) == ([("a", "1", "2"), ("b", "3", "4")], 25)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"scan": ["a=1:2", "b=1:2", "c=1:2"]}, "only two axes"),
        ({"scan": ["a=1:2", "a =3:4"]}, "twice"),
        ({"scan": ["a=1:2", "b"]}, "not 'b'"),
        ({"scan": ["a=1:2", "b=1:2"], "points": 101}, "10000 cells"),
        ({"points": 7}, "needs --scan"),
        ({"at_time": -1}, "0 or more"),
        ({"at_time": "1/0"}, "0 or more"),
        ({"at_time": float("inf")}, "0 or more"),
        ({"species": 3}, "list of ids"),
    ],
)
def test_what_makes_no_sense_is_refused(keywords, words):
    with pytest.raises(OptionError, match=words):
        counting(**keywords)


def test_a_region_that_is_asked_for_is_counted_alone():
    assert [counting(**given).outlook for given in ({}, {"region": None}, {"region": "positive"})] == [
        True,
        True,
        False,
    ]
    assert counting().region == "positive"


def test_a_time_stays_exact():
    assert [Options(at_time=time).at_time for time in (0, 0.1, Fraction(1, 3), "1e3")] == ["0", "0.1", "1/3", "1e3"]
