import math

import pytest

import sbml_dot
from sbml_dot.api.count.scan_counts import ModelCounts
from sbml_dot.errors import TimeLimitError
from sbml_dot.runtime import clock, isolation
from tests.records import check_record
from tests.samples import CUBIC, ISOLA

SWITCH = "=> G; leak + top*G^2/(1 + G^2); G => ; 1.1*G; leak = 0.1; top = 2.2; G = 0"


def scan(source, span, points=8, **options):
    result = sbml_dot.steady_states(source, scan=span, points=points, **options)
    check_record(result.to_record())
    assert (result.status, len(result.scan.points)) == ("counted", points)
    return result


def words(result):
    return " ".join(str(result).split())


def assert_brackets(result, *expected):
    """Each change is given as its true value, its counts and its kind."""
    assert [(change.counts, change.kind) for change in result.scan.changes] == [each[1:] for each in expected]
    for change, (value, *_) in zip(result.scan.changes, expected, strict=True):
        low, high = change.between
        assert low <= value <= high
        assert high - low <= (1e-4 * abs(value) or 1e-8)


def test_the_folds_of_a_cubic():
    result = scan(CUBIC, "k=5:7", 50)
    assert_brackets(result, (6 - 2 / math.sqrt(27), (1, 3), "fold"), (6 + 2 / math.sqrt(27), (3, 1), "fold"))
    # Halving alone would take twelve.
    assert len(result.scan.refinements) <= 8
    assert [{state.stability for _, state in branch} for branch in result.scan.sweep.branches] == [
        {"stable"},
        {"unstable"},
        {"stable"},
    ]
    assert "the count changes nowhere else in that range" in str(result)
    assert len(result.to_frame(scan=True).loc[5.0:5.6]) == 15


def test_the_published_fold_of_the_mapk_cycle(biomodels):
    first = scan(biomodels / "BIOMD0000000026.xml", ("M", 350, 450), 4).scan.changes[0]
    low, high = first.between
    assert (first.counts, low <= 409.2535, high >= 409.2525, high - low < 0.041) == ((1, 3), True, True, True)


def test_an_isola_is_not_joined_to_the_branch_beside_it():
    result = scan(ISOLA, {"k": (1, 5)}, 12)
    assert_brackets(result, (2, (1, 3), "fold"), (4, (3, 1), "fold"))
    main, *isola = result.scan.sweep.branches
    assert {round(state.values["x"], 9) for _, state in main} == {1}
    assert [min(state.values["x"] for _, state in branch) >= 2 for branch in isola] == [True, True]


def test_two_folds_between_two_points_are_found_by_the_jump(monkeypatch):
    monkeypatch.setattr(ModelCounts, "gaps", lambda _: None)
    result = scan(CUBIC, "k=0.5:40", 3)
    assert [change.counts for change in result.scan.changes] == [(1, 3), (3, 1)]
    assert not result.scan.complete
    assert "Nothing is claimed between" in words(result)


def test_a_scan_that_finds_several_is_a_witness():
    general = scan(CUBIC, "k=5:7", 5, set={"k": 1}).all_parameters
    assert general.verdict == "several"
    assert sbml_dot.steady_states(CUBIC, set=general.set).at_least == 3


@pytest.mark.parametrize("points", [4, 5], ids=["between points", "on a point"])
def test_a_hopf_point(points):
    result = scan("example:brusselator", "b=1:3", points, simulate=False)
    assert_brackets(result, (2, (1, 1), "hopf"))
    assert result.scan.changes[0].stable == (1, 0)


def test_an_epidemic_threshold_with_its_disease_free_state():
    result = scan("example:epidemic", "beta=0.1:2", region="nonnegative")
    assert_brackets(result, (0.5, (1, 2), "count"))
    assert result.scan.changes[0].stable == (1, 1)


@pytest.mark.parametrize(
    ("equation", "change"),
    [("k - x^2", ((0, 2), "fold")), ("k x - x^3", ((1, 3), "count")), ("k x - x^2", ((2, 2), "stability"))],
)
def test_a_change_at_zero(equation, change):
    changes = scan(f"dx/dt = {equation}; k = 1", "k=-1:2", 6, region="real").scan.changes
    assert all(abs(end) < 1e-8 for each in changes for end in each.between)
    assert (changes[0].counts[0], changes[-1].counts[1]) == change[0]


def test_a_wide_range_is_logarithmic_and_a_missing_value_is_no_obstacle():
    result = scan("=> A; k; A => ; A/(1 + A); A = 1", "k=0.001:1000", 7)
    assert [point.value for point in result.scan.points] == [0.001, 0.01, 0.1, 1, 10, 100, 1000]
    assert_brackets(result, (1, (1, 0), "count"))


def test_the_outlook_is_scanned_beside_the_positive_states_and_names_the_threshold():
    result = scan("example:epidemic", "beta=0.1:2")
    assert_brackets(result, (0.5, (0, 1), "count"))
    (change,) = result.scan.outlook.changes
    assert (change.counts, change.threshold, change.formula) == ((1, 2), True, "beta = g/(S + I + R)")
    assert result.scan.complete and result.scan.outlook.complete
    assert "it has 1 or 2 nonnegative steady states" in words(result)


def test_a_threshold_in_a_total_and_none_where_a_state_merely_leaves():
    assert scan("example:epidemic", "S=0.1:1", 3).scan.changes[0].formula == "S + I + R = g/beta"
    assert [c.threshold for c in scan("=> A; k; A => ; A/(1 + A); A = 1", "k=0.5:2", 3).scan.outlook.changes] == [False]


@pytest.mark.parametrize(("span", "formula"), [("h=0:2", "h = r"), ("r=0:2", "r = h")])
def test_a_threshold_on_a_point_of_the_grid(span, formula):
    (change,) = scan("x' = r*x - x^2 - h*x; r = 1; h = 1; x = 0.1", span, 3).scan.outlook.changes
    assert (change.threshold, change.formula) == (True, formula)


def test_a_fold_on_a_point_of_the_grid_is_no_threshold():
    changes = scan("x' = k - 1 - (x - 2)^2; k = 2; x = 1", "k=0:2", 3, region="positive").scan.changes
    assert [(change.counts, change.threshold) for change in changes] == [((0, 1), False), ((1, 2), False)]


def test_a_state_at_zero_where_a_pole_goes():
    found = scan("x' = x - x^2 + (k - 1)^2/x; k = 2; x = 1", "k=0.5:1.5", 3).scan
    assert [point.at_most for point in found.outlook.points] == [1, 2, 1]


def test_what_grows_is_not_set_aside_where_other_values_let_it_act():
    found = scan("x' = 1 - x - k*P*x; P' = x - k*P; k = 0; x = 1; P = 0", "k=0:2", 3).scan.outlook
    assert [[set(state.values) for state in point.states] for point in found.points] == [[], *[[{"x", "P"}]] * 2]


def test_a_search_for_cycles_that_the_clock_ends_says_so(monkeypatch):
    def late(*_):
        raise TimeLimitError("late")

    monkeypatch.setattr("sbml_dot.simulate.cycles.cycles_of", late)
    result = scan("x' = 1 - (k + 1)*x + x^2*y; y' = k*x - x^2*y; k = 3", "k=3:4", 2, region="positive")
    assert "The search for cycles was cut short" in words(result)


def test_a_witness_is_repeated_at_the_same_time():
    model = SWITCH.replace("leak +", "leak*time +").replace("2.2", "1")
    assert "--at-time 1 --set top=2.5" in words(scan(model, "top=1:4", 3, at_time=1))


def test_an_output_that_grows_is_set_aside_all_along():
    found = scan("=> S; k; S => P; 2*S/(1 + S); k = 1; S = 1; P = 0", "k=1:3", 4).scan
    assert {point.at_most for point in found.points} == {0}
    assert [[set(state.values) for state in point.states] for point in found.outlook.points] == [[{"S"}]] * 2 + [[]] * 2


@pytest.mark.parametrize(
    ("name", "is_idle"), [("unused", True), ("shown", True), ("k", False), ("inner", False), ("start", False)]
)
def test_an_id_that_no_rate_depends_on(name, is_idle):
    model = "A -> B; k*A - j*B; j := 2*inner; A = start; B = 0; y := shown*A; k = 1; inner = 1; start = 1; shown = 1"
    result = scan(model + "; unused = 1", (name, 1, 2), 2)
    assert (f"no rate depends on {name}" in words(result)) == is_idle


def test_a_map_is_refined_along_its_borders():
    result = sbml_dot.steady_states(SWITCH, scan=["top=1:4", "leak=0.05:0.25"], points=5)
    check_record(record := result.to_record())
    assert (result.status, record["scan"], record["map"]["ids"]) == ("counted", None, ["top", "leak"])
    assert [cell["values"] for cell in record["map"]["cells"][:2]] == [[1, 0.05], [1, 0.1]]
    assert len(result.map.cells) == 25
    folds = {0.1: (1.9887, 3.1285), 0.15: (1.8704, 2.18), 0.25: (0, 0)}
    cells = [cell for cell in result.map.cells + result.map.refinements if cell.values[1] in folds]
    for cell in cells:
        low, high = folds[cell.values[1]]
        assert (cell.at_least, cell.at_most, cell.stable) == ((3, 3, 2) if low < cell.values[0] < high else (1, 1, 1))
    # At leak = 0.15 the region lies between two points of the grid.
    assert {cell.values[1] for cell in cells if cell.stable == 2} == {0.1, 0.15}
    assert min(abs(cell.values[0] - 3.1285) for cell in cells if cell.values[1] == 0.1) < 0.75 / 8


def test_a_map_of_one_id_by_two_names_is_refused():
    with pytest.raises(sbml_dot.OptionError, match="needs two ids"):
        sbml_dot.steady_states("dx/dt = a - x; a = 1", scan=["a=1:2", " a =1:3"])


@pytest.mark.parametrize("spans", [["top=1:4"], ["top=1:4", "leak=0.05:0.25"]], ids=["scan", "map"])
def test_ctrl_c_leaves_the_diagram_so_far(spans, monkeypatch):
    def press(phase):
        if "at point 4 of" in phase:
            raise KeyboardInterrupt

    monkeypatch.setattr(isolation, "cores", lambda: 1)
    with clock.watched(press):
        result = sbml_dot.steady_states(SWITCH, scan=spans, points=5)
    check_record(result.to_record())
    cells = result.map.cells if result.map else result.scan.points
    assert (result.status, result.reason.code, result.at_most) == ("undecided", "interrupted", 3)
    assert [cell.at_most is not None for cell in cells[:5]] == [True] * 3 + [False] * 2
    assert result.plot().axes


def test_the_branches_are_drawn_round_their_folds_before_any_bound_is_sought(monkeypatch):
    def press(phase):
        if phase.startswith("scanning"):
            raise KeyboardInterrupt

    monkeypatch.setattr(ModelCounts, "is_eliminated", False)
    monkeypatch.setattr(ModelCounts, "is_slow", True)
    with clock.watched(press):
        result = sbml_dot.steady_states(CUBIC, scan="k=5:7", points=5, set={"k": 5})
    assert [(p.at_least, p.at_most) for p in result.scan.points] == [(n, None) for n in (1, 1, 3, 1, 1)]
    assert [state.stability for state in result.scan.points[2].states] == ["stable", "unstable", "stable"]
    assert not result.scan.changes
    assert "no count along k was settled, but it has at least 3" in words(result)


def test_a_scan_of_a_long_run_follows_its_schedule_and_says_what_is_simulated():
    dosed = scan("A -> B; A - B; A = 1; B = 0; d = 1; at time > 2: A = A + d", "d=0:2", 3, region="positive")
    assert [point.states[0].values["A"] for point in dosed.scan.points] == [0.5, 1, 1.5]
    fading = scan("A -> B; A - B; A => ; k*A*exp(-time); k = 0; A = 1; B = 0", "k=0:0.1", 2, region="positive")
    assert "it has 1 positive steady state, with simulated totals" in words(fading)
    assert not (dosed.scan.complete or fading.scan.complete)


def test_the_headline_names_what_the_counts_leave_out():
    assert "states, apart from any point where it sticks" in words(
        scan("dx/dt = k - x + piecewise(1, x > 2, 0)", "k=1.5:3", 2)
    )
    assert "on its side of any pole" in words(scan("dx/dt = 1/(2 - x) - k; x(0) = 1", "k=1:3", 2))


def test_a_variable_that_only_other_values_take_below_zero_is_signed():
    outlook = scan("dx/dt = k - x; k = 1", "k=-1:2", 4).scan.outlook
    assert ([point.states[0].values["x"] for point in outlook.points], outlook.complete) == ([-1, 0, 1, 2], True)


def test_a_fold_and_the_hopf_point_of_a_neuron():
    result = scan("example:morris-lecar", "i=30:110", 3, region="real", simulate=False)
    assert [(c.kind, round(c.between[0], 1)) for c in result.scan.changes] == [("fold", 40), ("hopf", 97.6)]


def test_the_time_limit_leaves_the_diagram_so_far():
    result = sbml_dot.steady_states(SWITCH, scan=["top=1:4", "leak=0:1"], points=100, time_limit=1, region="positive")
    assert (result.status, result.reason.code, result.map.cells[-1].at_most) == ("undecided", "time-limit", None)
