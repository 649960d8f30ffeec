from dataclasses import replace
from datetime import timedelta

import pytest
from build import MONDAY, bottler, foundry, moulding_shop, named, order, ship

from rollplan import State, simulate
from rollplan.heuristics.replanning.remaining_plan import remaining_plan
from rollplan.models import events as ev
from rollplan.models.plan import Plan, Run
from rollplan.models.plant import Furnace, Line
from rollplan.models.working_time.calendar import Calendar
from rollplan.models.working_time.steps import WEEK
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.world import World

HEAT = {"charging": "1 h", "melting": "2 h"}
FOUR_HEATS = foundry(
    order("A", "flange", 99, 9),
    furnaces=named(Furnace("F1", "steel", 100, heats=(4,), heat_cost=7)),
)


def hand(runs, shipments=()):
    return Plan("unknown", "hand", tuple(runs), tuple(shipments))


def heats(count, furnace="F1", period=1, pieces=10):
    return [Run(furnace, period, slot + 1, "steel", "flange", pieces) for slot in range(count)]


def down(resource, start, end):
    """A breakdown between two hours, counted from the start."""
    at = [MONDAY + timedelta(hours=hour) for hour in (start, end)]
    return {"downtime": [{"resource": resource, "from": at[0], "to": at[1], "notice": 0}]}


def story(plant, plan, scenario, kinds, periods=1):
    """Some kinds of event, with their times to the nearest minute."""
    world, told = World(Scenario.load(scenario, plant), 0), []
    state = State.opening(plant).after(world.opening())
    for _ in range(periods):
        timed_events, _ = world.play(state, plan)
        events = [each.event for each in timed_events]
        state, plan = state.after(events), remaining_plan(plant, plan, events)
        told += [
            (f"{each.at + timedelta(seconds=30):%a %H:%M}", each.event) for each in timed_events
        ]
    return [(at, event) for at, event in told if isinstance(event, kinds)]


def times(*arguments, **more):
    return [at for at, _ in story(*arguments, **more)]


def test_a_days_first_heat_is_cold_and_a_light_one_melts_sooner():
    scenario = {"heats": HEAT | {"cold_start": "30 min"}}
    plan = hand([*heats(1), Run("F1", 1, 2, "steel", "flange", 5), *heats(1, period=2)])
    assert times(FOUR_HEATS, plan, scenario, ev.Melted, 2) == [
        "Mon 03:30",
        "Mon 05:30",
        "Tue 03:30",
    ]


def test_a_heat_waits_for_the_next_day_with_its_charge_unless_overtime_finishes_it():
    plan = hand(heats(3))
    assert times(FOUR_HEATS, plan, {"heats": HEAT}, ev.Melted, 2) == [
        "Mon 03:00",
        "Mon 06:00",
        "Tue 02:00",
    ]
    assert (
        times(FOUR_HEATS, plan, {"heats": HEAT | {"overtime": "1 h"}}, ev.Melted)[2] == "Mon 08:00"
    )


def test_a_heat_runs_through_no_break_and_no_night_of_a_week():
    scenario = {"heats": HEAT | {"breaks": [5]}}
    assert times(FOUR_HEATS, hand(heats(2)), scenario, ev.Melted) == ["Mon 03:00", "Mon 07:00"]
    weekly = replace(FOUR_HEATS, calendar=Calendar(MONDAY, WEEK, (56,)))
    assert times(weekly, hand(heats(3)), {"heats": HEAT}, ev.Melted)[1:] == [
        "Mon 06:00",
        "Tue 02:00",
    ]


def test_furnaces_on_one_supply_melt_in_turn():
    plant = replace(
        FOUR_HEATS, furnaces=named(*(Furnace(n, None, 100, heats=(4,)) for n in ("F1", "F2")))
    )
    plan = hand(heats(1) + heats(1, "F2"))
    assert times(plant, plan, {"heats": HEAT}, ev.Melted) == ["Mon 03:00"] * 2
    shared = {"heats": HEAT | {"shared_power": ["F1", "F2"]}}
    assert times(plant, plan, shared, ev.Melted) == ["Mon 03:00", "Mon 05:00"]


def test_a_heat_waits_for_its_moulds_unless_they_were_made_the_day_before():
    scenario, plan = {"heats": HEAT | {"moulding": "3 h"}}, hand(heats(1) + heats(1, period=2))
    assert times(FOUR_HEATS, plan, scenario, ev.Melted, 2) == ["Mon 05:00", "Tue 03:00"]


@pytest.mark.parametrize(
    ("repair", "told"),
    [
        (0.25, [("Mon 03:15", ev.Melted("F1", "steel", 100))]),
        (
            1,
            [
                ("Mon 02:00", ev.HeatLost("F1", "steel", "breakdown")),
                ("Mon 06:00", ev.Melted("F1", "steel", 100)),
            ],
        ),
    ],
)
def test_a_heat_outlasts_only_a_short_repair(repair, told):
    scenario = {"heats": HEAT | {"holding": "30 min"}} | down("F1", 2, 2 + repair)
    assert story(FOUR_HEATS, hand(heats(1)), scenario, ev.Melted | ev.HeatLost) == told


def test_a_heat_off_specification_is_paid_for_and_melted_again():
    result = simulate(FOUR_HEATS, 30, scenario={"heats": {"off_spec": 0.5}}, plan=hand(heats(4)))
    lost = sum(row.tally.heats_lost for row in result.periods)
    assert (lost > 0, result.units.produced, result.cost.setup) == (True, 40, 7 * (4 + lost))


def test_a_whole_order_waits_for_its_last_heat():
    plant = foundry(order("A", "valve", 6, 1, whole=True))
    plan = hand(
        [Run("F1", 1, slot, "steel", "valve", 3) for slot in (1, 2)], [ship("A", "valve", 1, 6)]
    )
    assert story(plant, plan, down("F1", 0, 1), ev.Produced | ev.Shipped, 2) == [
        ("Mon 05:00", ev.Produced("F1", "valve", 3)),
        ("Tue 04:00", ev.Produced("F1", "valve", 3)),
        ("Wed 00:00", ev.Shipped("A", "1", "valve", 6)),
    ]


@pytest.mark.parametrize(
    ("scenario", "made"),
    [
        ({}, 32),
        (down("cupola", 0, 6), 10),  # Two hours melt 20 kg, which is 10 drums,
        (down("M1", 0, 6), 8),  # or mould 8 of them.
        ({"shifts": {"alloy_change": "4 h"}}, 20),
        ({"shifts": {"speed": 0.5}}, 16),
    ],
)
def test_the_furnace_and_the_machine_each_limit_a_shift(scenario, made):
    told = story(
        moulding_shop(), hand([Run("M1", 1, 1, "grey", "drum", 32)]), scenario, ev.Produced
    )
    assert [event.quantity for _, event in told] == [pytest.approx(made, abs=2e-3)]


def test_a_small_buffer_passes_a_stop_on_to_the_other_side():
    # 16 drums are 4 hours of moulding. With the furnace out for 5, only the buffer is made ahead.
    plan = hand([Run("M1", 1, 1, "grey", "drum", 16)])
    plant = moulding_shop(furnaces=named(Furnace("cupola", rate=(100,))))
    free, tied = (
        story(plant, plan, down("cupola", 0, 6) | {"shifts": shifts}, ev.Produced)[0][1].quantity
        for shifts in ({}, {"buffer": "1 h"})
    )
    assert (free, tied) == (16, pytest.approx(4 + 8, abs=0.6))


LOTS = hand([Run("L1", 1, 1, None, "cola", 30), Run("L1", 1, 2, None, "lemon", 20)])


def test_a_line_changes_over_and_then_fills():
    assert story(bottler(), LOTS, {}, ev.Produced | ev.ChangedOver | ev.TimeSpent) == [
        ("Mon 03:00", ev.Produced("L1", "cola", 30)),
        ("Mon 04:00", ev.ChangedOver("L1", "lemon")),
        ("Mon 06:00", ev.Produced("L1", "lemon", 20)),
        ("Mon 08:00", ev.TimeSpent("L1", working=5, changing_over=1, down=0)),
    ]


@pytest.mark.parametrize(
    ("tanks", "ends"), [(2, ["Mon 03:30", "Mon 06:30"]), (1, ["Mon 03:30", "Mon 07:30"])]
)
def test_a_line_waits_for_its_batch_and_a_lone_tank_for_its_cleaning(tanks, ends):
    scenario = {"bottling": {"tanks": tanks, "preparation": "30 min", "cleaning": "90 min"}}
    assert times(bottler(), LOTS, scenario, ev.Produced) == ends


def test_lines_share_the_tanks():
    plant = bottler(lines=named(Line("L1", "cola"), Line("L2", "cola")))
    plant = replace(plant, rates={**plant.rates, ("cola", "L2"): plant.rates["cola", "L1"]})
    plan = hand(Run(line, 1, 1, None, "cola", 20) for line in plant.lines)
    scenario = {"bottling": {"tanks": 1, "preparation": "1 h"}}
    assert times(plant, plan, scenario, ev.Produced) == ["Mon 03:00", "Mon 06:00"]


def test_a_lot_pauses_overnight_with_its_batch():
    scenario = {"bottling": {"preparation": "1 h"}} | down("L1", 2, 6)
    assert story(
        bottler(), hand([Run("L1", 1, 1, None, "cola", 50)]), scenario, ev.Produced, 3
    ) == [
        ("Mon 08:00", ev.Produced("L1", "cola", 30)),
        ("Tue 02:00", ev.Produced("L1", "cola", 20)),
    ]


def test_a_changeover_pauses_for_a_repair_that_runs_into_the_next_day():
    assert times(bottler(), LOTS, down("L1", 3.5, 26), ev.ChangedOver | ev.ResourceUp, 2) == [
        "Tue 02:00",
        "Tue 02:30",
    ]


def test_a_replan_neither_repeats_nor_forgets_a_paused_lot():
    # The 5 units left are under the smallest batch, so no plan could ask for them.
    result = simulate(
        bottler(order("A", "cola", 50, 1)), 4, scenario=down("L1", 1, 4.5), policy="edd"
    )
    assert [row.produced for row in result.periods] == [45, 5, 0, 0]


def test_what_was_scrapped_is_backlog_in_the_next_solve():
    plant = foundry(order("A", "flange", 20, 1))
    result = simulate(plant, 6, scenario={"scrap": {"rate": 0.3}}, policy="edd")
    first, second = result.periods[:2]
    assert first.backlog == first.scrapped > 0
    assert second.produced + second.scrapped == first.backlog
    assert (result.units.shipped, result.service.fill_rate) == (20, first.shipped / 20)


def test_a_repair_waits_over_closed_days():
    plant = foundry(calendar=Calendar(MONDAY, stated_hours=(8,), closed_weekdays=frozenset({1, 2})))
    breaks = {"breakdowns": {"mtbf_hours": 0.01, "mttr_hours": 10, "repair_spread": 0}}
    (_, failure), (repaired, _), *_ = story(
        plant, hand([]), breaks, ev.ResourceDown | ev.ResourceUp, 2
    )
    assert (failure.until, repaired[:6]) == (None, "Thu 02")
