"""A real floor says only what it made. Its speed is found from that, against its plans."""

from dataclasses import replace

import pytest
from build import bottler, foundry, moulding_shop, named, order

from rollplan.heuristics.replanning.policy import Policy
from rollplan.models import events as ev
from rollplan.models.plant import Furnace, Line, Rate
from rollplan.simulator.fitting.fit import fit
from rollplan.simulator.fitting.history import Fact, History
from rollplan.simulator.loop import play
from rollplan.simulator.scenarios import Scenario

RULE = replace(Policy.load("edd", "heats"), on=(), periods=1)
LINE = {"batches": {}, "lines": named(Line("L1", "cola")), "rates": {("cola", "L1"): Rate(100)}}
BUSY = {
    "heats": foundry(
        *(order(f"O{n}", "flange", 40, 1, whole=False) for n in range(60)),
        furnaces=named(Furnace("F1", capacity=100, heats=(8,))),
    ),
    "shifts": moulding_shop(
        order("A", "drum", 10_000, 1), furnaces=named(Furnace("cupola", rate=(1000,)))
    ),
    "bottling": bottler(order("A", "cola", 100_000, 1), **LINE),
}
TYPICAL_HEATS = {"charging": "15%", "cold_start": "40%", "overtime": "25%", "spread": 0.08}


def reported(plant, scenario, periods=30):
    """The history of a simulated floor that reports like a real one, and its good output."""
    steps = []
    result = play(Scenario.load(scenario, plant), RULE, periods, 0, watch=steps.append)
    told = ev.Produced | ev.Scrapped | ev.ResourceDown | ev.ResourceUp | ev.PeriodClosed
    facts = [
        Fact(x.at, step.row.period, x.event)
        for step in steps
        for x in step.timed_events
        if isinstance(x.event, told)
    ]
    planned = {x.row.period: [r for r in x.plan.runs if r.period == x.row.period] for x in steps}
    return History(plant, facts, planned=planned), result.units.produced


@pytest.mark.parametrize("kind", ["shifts", "bottling"])
def test_a_slow_line_or_machine_is_found_and_breakdowns_do_not_count(kind):
    known = {kind: {"speed": 0.8, "speed_spread": 0.05}}
    history, _ = reported(BUSY[kind], known | {"breakdowns": {"mtbf_hours": 40, "mttr_hours": 4}})
    found = fit(history)
    speed = found.get(kind, "speed").estimate
    assert 0.76 < speed.low < 0.8 < speed.high < 0.84
    assert found.content()[kind]["speed_spread"] == pytest.approx(0.05, abs=0.02)


@pytest.mark.parametrize("melting", [100, 140])
def test_a_slow_furnace_gives_a_twin_that_melts_as_much(melting):
    plant = BUSY["heats"]
    history, made = reported(plant, {"heats": TYPICAL_HEATS | {"melting": f"{melting}%"}})
    found = fit(history).get("heats", "melting")
    assert found.estimate.mean == pytest.approx(melting, rel=0.08)
    _, again = reported(plant, {"heats": TYPICAL_HEATS | {"melting": found.value}})
    assert again == pytest.approx(made, rel=0.06)


def test_periods_in_which_all_was_done_only_say_that_the_line_was_fast_enough():
    # Plans take 85% of the hours, so about half of the periods fall short.
    plant = bottler(*(order(f"O{t}", "cola", 680, t) for t in range(1, 61)), **LINE)
    history, _ = reported(plant, {}, 60)
    speeds = [0.75, 0.8, 0.83, 0.87, 0.9, 0.95] * 10
    facts = [
        x._replace(event=replace(x.event, quantity=min(680, 800 * speeds[x.period - 1])))
        if isinstance(x.event, ev.Produced)
        else x
        for x in history.facts
    ]
    found = fit(replace(history, facts=facts)).get("bottling", "speed")
    assert found.value == pytest.approx(0.85, abs=0.02)  # The shortfalls alone would give 0.79.


def test_a_floor_that_keeps_up_or_has_hours_to_spare_keeps_the_default():
    found = fit(reported(BUSY["bottling"], {}, 5)[0])
    assert (found.get("bottling", "speed"), "kept up with 5 of 5" in str(found.notes)) == (
        None,
        True,
    )
    idle = bottler(*(order(f"O{t}", "cola", 100, t) for t in range(1, 6)), **LINE)
    found = fit(reported(idle, {"bottling": {"speed": 0.5}}, 5)[0])
    assert (found.get("bottling", "speed"), "There are none" in str(found.notes)) == (None, True)
