import csv
import random
from dataclasses import replace
from fractions import Fraction

import pytest
import roadrunner

import sbml_dot
from sbml_dot.equations.long_run.outcome import Horizon
from sbml_dot.equations.long_run.transformation import long_run_of
from sbml_dot.runtime import limits
from sbml_dot.simulate.schedule import values_at
from tests.conftest import unpacked
from tests.long_runs import CLOSED, FED, late, refusal


@pytest.mark.parametrize(
    ("events", "u", "after"),
    [
        ("at time >= 10: u = 8; at time >= 50: u = 3", 3, 50),
        ("at time > 5: u = 2; at time >= 5: u = 3", 2, 5),
        ("at time == 5: u = 2", 2, 5),
        ("at time >= 0: u = 2", 1, 0),
        ("at time >= 0, t0 = false: u = X + 2", 2, 0),
        ("at 2 after time > 1: u = w; at time > 2: w = 7", 4, 3),
        ("at 2 after time > 1, fromTrigger = false: u = w; at time > 2: w = 7", 7, 3),
        ("at 2 after (time > 1 && time < 2), persistent = false: u = 5", 1, 0),
        ("at 2 after (time > 1 && time < 2): u = 5", 5, 3),
        ("at time > 1, priority = 1: u = 2; at time > 1, priority = w: u = 3", 2, 1),
        ("at time > 1, fromTrigger = false: u = u + 1; at time > 1, fromTrigger = false: u = u + 2", 4, 1),
        ("at time > 1: w = 9; at time > w: u = time", 9, 9),
        ("at time > 1: w = 0; at w < 1: u = 6", 6, 1),
        ("at time >= w && w < 30: w = w + 10, u = 2*u", 8, 24),
        ("at time % 24 > 12 && time < 100: u = u + 1", 5, 84),
        ("at floor(time/3) == 2 && time < 50: u = time", 6, 6),
        ("at abs(time - 5) < 1: u = max(time, 2)", 4, 4),
        ("t' = 2; t = 1; at t > w: u = time", Fraction(3, 2), 1.5),
        ("u' = w; at time > 2: w = -1; at u < 5 && w < 0: w = 0", 5, 6),
        ("at time > w && u < 9: w = w + ln(2), u = u + 1; at u > 8: w = 0; at time > 20: u = u + w", 9, 20),
        ("at time > 2*exp(0) + ln(w) - 2*ln(2): u = 3", 3, 2),
    ],
)
def test_timed_events_are_followed_exactly(events, u, after):
    long_run = late(f"{FED}u = 1; w = 4; {events}").long_run
    assert (long_run.set["u"], long_run.after, long_run.totals, long_run.modes) == (u, after, "exact", ())


@pytest.mark.parametrize(("relation", "time", "u"), [(">", 5, 1), (">=", 5, 2), (">", "5.001", 2), (">=", "4.999", 1)])
def test_the_clock_can_be_held_at_the_very_time_of_an_event(relation, time, u):
    assert late(f"{FED}u = 1; at time {relation} 5: u = 2", at_time=time).long_run.set == {"u": u}


def test_an_order_that_nothing_settles_is_refused():
    obstacle = refusal(f"{FED}u = 1; up: at time > 5: u = 2; down: at time > 5: u = 3")
    assert "Events up, down fire together at time 5" in obstacle.message


def test_many_events_at_one_time_need_no_order_if_they_are_independent():
    events = "".join(f"p{k} = 0; at time > 1 && p{k} == 0: p{k} = {k + 1}\n" for k in range(30))
    reset = ", ".join(f"p{k} = p{k} + 1" for k in range(30))
    assert late(f"{FED}u := p0 + p29\n{events}at time > 2: {reset}").initial("u") == 33


def test_an_endless_schedule_is_refused_but_can_be_held(monkeypatch):
    monkeypatch.setattr(limits, "FIRINGS", 20)
    text = f"{FED}u = 1; next = 1; daily: at time >= next: next = next + 1, u = u + 1"
    obstacle = refusal(text)
    assert (obstacle.place, obstacle.remedy) == ("daily", "--at-time T") and "limit of 20 firings" in obstacle.message
    assert late(text, at_time=20).long_run.set == {"u": 21, "next": 21}
    assert "limit of 20" in refusal(text, at_time=21).message
    tally = late(f"{FED}u = 1; next = 1; at time >= next: next = next + 1; at time > 3: u = 2")
    assert tally.long_run.set == {"u": 2}


def test_a_periodic_trigger_is_refused_without_being_followed():
    text = f"{FED}u = 1; dusk: at time % 24 > 12: u = u + 1"
    assert refusal(text).message == "The trigger of event dusk may come round for ever."
    assert late(text, at_time=100).long_run.set == {"u": 5}


def test_an_event_that_triggers_itself_an_instant_later_is_not_taken_to_fire_once():
    assert refusal(f"{FED}u = 1; last = 0; again: at time > last: last = time, u = u + 1").place == "again"


@pytest.mark.parametrize("event", ["at time > k: u = 2", "at time > 1: u = k", "at k after time > 1: u = 2"])
def test_an_event_that_lacks_a_value_is_refused(event):
    assert refusal(f"{FED}u = 1; {event}").remedy == "--set k=VALUE"


def random_schedule(seed):
    """Times differ or are one formula, and one event at most has a delay, since libRoadRunner can follow no more."""
    draw = random.Random(seed)
    times = [round(draw.uniform(0.5, 9), 3) for _ in range(4)]
    lines = [CLOSED.replace("3*A", "p0*A"), "p0 = 1; p1 = 2; p2 = 3"]
    for k, rank in enumerate(draw.sample(range(9), draw.randint(2, 6))):
        p, q, r = (f"p{draw.randrange(3)}" for _ in range(3))
        start = f"time >= {draw.choice(times)}"
        window = f"{start} && time < {draw.uniform(1, 12):.4f}"
        trigger = draw.choice(
            [start, start, window, f"{start} && {p} < 4.1", f"{p} > 4.1", f"time >= 1.07*p{k % 2} + 0.1"]
        )
        delay = draw.choice([f"{draw.uniform(0.1, 3):.5f} after ", f"{p}/7.3 after "]) if k == 1 else ""
        flags = ", ".join(f"{flag} = {draw.choice(['true', 'false'])}" for flag in ("t0", "persistent", "fromTrigger"))
        change = draw.choice([f"{q} = {r}/2 + {k + 1}", "p2 = time/2, A = A + 1", "A = A/2, B = B/2", f"B = {q}"])
        lines.append(f"at {delay}({trigger}), priority = {rank}, {flags}: {change}")
    return "\n".join(lines)


def agrees_with_libroadrunner(seed, end=15):
    model = late(random_schedule(seed), at_time=end)
    runner = roadrunner.RoadRunner(model.origin.sbml)
    runner.integrator.relative_tolerance = 1e-10
    runner.simulate(0, end, 3001)
    ours = [model.initial(name) for name in ("p0", "p1", "p2")] + [model.initial("A") + model.initial("B")]
    theirs = [runner[name] for name in ("p0", "p1", "p2")] + [runner["A"] + runner["B"]]
    assert list(map(float, ours)) == pytest.approx(theirs, rel=1e-6), seed
    return model.long_run


def test_random_schedules_agree_with_libroadrunner():
    runs = [agrees_with_libroadrunner(seed) for seed in range(12)]
    assert sum(run.totals == "exact" and len(run.stops) > 1 for run in runs) >= 3


def test_a_simulation_that_loses_an_event_gives_no_total():
    def lossy(description, ids, times, needed):
        return values_at(replace(description, events=description.events[:1]), ids, times, needed)

    model = sbml_dot.read(CLOSED + "at time > 1: A = 0; dose: at time > 2: B = B + 1")
    request = Horizon(None, True, False, False, lossy)
    assert "libRoadRunner mistakes event dose" in long_run_of(model.description, request)[0].obstacles[0].message


def test_the_events_of_the_sbml_test_suite(tmp_path_factory):
    refused, checked = {}, 0
    for path in sorted(unpacked("sbml-test-suite-events", tmp_path_factory).parent.rglob("*.xml")):
        case = path.name[:5]
        head, *_, last = csv.reader(path.with_name(f"{case}-results.csv").read_text().strip().splitlines())
        expected = dict(zip(map(str.strip, head), map(float, last), strict=True))
        model = late(path, at_time=last[0])
        if model.long_run is None:
            refused[case] = model.field_obstacles[0].place
            continue
        for name in {name for event in model.description.events for name, _ in event.assignments} & expected.keys():
            if not model.description.quantities[name].compartment and name not in model.species:
                assert float(model.long_run.set[name]) == pytest.approx(expected[name], rel=1e-4, abs=1e-7), case
                checked += 1
    # A random order, two priorities that the state decides, and a delay that libRoadRunner cannot simulate.
    assert refused == {"00953": "Qinc", "01267": "E0", "01298": "E0", "01536": "S1_stoich"}
    assert checked > 100
