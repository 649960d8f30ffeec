from dataclasses import replace
from datetime import UTC, datetime
from random import Random

import pytest
from build import bottler, foundry, moulding_shop, optimum, order
from random_plants import KINDS, random_plant

from rollplan import InputError, Run, State, replan, simulate
from rollplan.heuristics.replanning.batches import BATCH_RULES, batches
from rollplan.heuristics.replanning.policy import Policy
from rollplan.heuristics.replanning.remaining_plan import remaining_plan
from rollplan.models import events as ev
from rollplan.models.changes import changes
from rollplan.models.checker import check
from rollplan.models.plan import Plan
from rollplan.models.problem import Problem

EDD, MIP = {"method": "edd"}, {"method": "mip", "effort": 1000}


def work(plan):
    return [(run.period, run.item, run.quantity, run.hold) for run in plan.runs]


def again(plant, policy, *events, now=None, first=None):
    """The first plan, and the one made after some events."""
    state = State.opening(plant)
    plan = replan(plant, state, None, first or policy)
    events = [event(plan) if callable(event) else event for event in events]
    return plan, replan(
        plant, state.after(events), remaining_plan(plant, plan, events), policy, now=now
    )


def rush(item, quantity, due=1):
    return ev.OrderPlaced(order("R", item, quantity, due, late_cost=1000))


def test_a_frozen_period_stays_and_the_rush_order_waits():
    plant = bottler(order("A", "cola", 50, 1))
    _, plan = again(plant, MIP | {"frozen": 1}, rush("lemon", 70))
    assert work(plan) == [(1, "cola", 50, "frozen"), (2, "lemon", 70, None)]
    assert (plan.cost.late, plan.bound) == (70_000, None)


def test_everything_frozen_gives_the_same_plan():
    old, new = again(foundry(order("A", "valve", 9, 2)), EDD | {"frozen": 9}, rush("grate", 1))
    assert (changes(old, new).entries, {run.hold for run in new.runs}) == ((), {"frozen"})


def test_frozen_work_moves_off_a_broken_resource_and_leaves_a_cancelled_order():
    plant = foundry(order("A", "valve", 3, 1), order("B", "grate", 2, 1))
    _, plan = again(plant, EDD | {"frozen": 1}, ev.ResourceDown("F1"))
    assert {run.period for run in plan.runs} == {2}
    assert plan.notes == (
        "2 frozen runs on F1 could not stay, for lack of hours or of an order.",
        "The frozen periods will be planned anew once F1 is repaired.",
    )
    assert work(again(plant, EDD | {"frozen": 1}, ev.OrderCancelled("B"))[1]) == [
        (1, "valve", 3, "frozen")
    ]


def test_work_left_from_a_closed_period_joins_the_frozen_one_once():
    plant = bottler(order("A", "cola", 30, 1), order("B", "cola", 40, 2))
    _, plan = again(plant, MIP | {"frozen": 1}, ev.PeriodClosed(1))
    assert work(plan) == [(2, "cola", 40, "frozen"), (2, "cola", 30, "frozen")]
    old = replan(plant, State.opening(plant), None, MIP)
    done = [ev.Produced("L1", "cola", 30), ev.Shipped("A", "1", "cola", 30), ev.PeriodClosed(1)]
    plan = replan(plant, State.opening(plant).after(done), old, MIP | {"frozen": 1})
    assert work(plan) == [(2, "cola", 40, "frozen")]


def test_work_under_way_keeps_its_time_and_only_what_is_unreported():
    plant, now = bottler(order("A", "cola", 50, 1)), datetime(2027, 1, 4, 2, tzinfo=UTC)
    _, plan = again(plant, MIP, ev.Produced("L1", "cola", 45), rush("lemon", 30), now=now)
    # The line is busy until 05:00, and an hour's changeover leaves two for the lemon.
    assert work(plan) == [
        (1, "cola", 5, "under_way"),
        (1, "lemon", 20, None),
        (2, "lemon", 10, None),
    ]
    assert [(run.slot, run.start.hour, run.end.hour) for run in plan.runs[:2]] == [
        (1, 0, 5),
        (2, 6, 8),
    ]


def test_a_shift_that_has_begun_keeps_its_alloy():
    plant, now = moulding_shop(order("A", "drum", 8, 1)), datetime(2027, 1, 4, 1, tzinfo=UTC)
    _, plan = again(plant, EDD, rush("hub", 5), now=now)
    assert work(plan) == [(1, "drum", 8, "under_way"), (2, "hub", 5, None)]


@pytest.mark.parametrize(
    ("plant", "other", "units"),
    [
        (foundry(order("A", "valve", 3, 2)), "grate", 12),
        (moulding_shop(order("A", "drum", 8, 2)), "hub", 240),
        (bottler(order("A", "cola", 30, 2)), "lemon", 230),
    ],
    ids=KINDS,
)
def test_a_pinned_batch_stays_until_it_is_unpinned(plant, other, units):
    old, plan = again(plant, MIP, lambda plan: ev.Pinned(plan.runs), rush(other, units))
    (pinned,) = (run for run in plan.runs if run.item != other)
    assert (pinned.period, pinned.quantity, pinned.hold) == (2, old.runs[0].quantity, "pinned")
    state = State.opening(plant).after([rush(other, units)])
    assert pinned in replan(plant, state, plan, MIP).runs
    free = replan(plant, state, remaining_plan(plant, plan, [ev.Unpinned((pinned,))]), MIP)
    assert free.cost.total < plan.cost.total


@pytest.mark.parametrize("kind", KINDS)
def test_any_runs_are_trimmed_to_valid_ones_and_any_pin_is_kept(kind):
    pins = 0
    for seed in range(25):
        plant, random = (
            replace(random_plant(kind, seed), allow_late=True, storage=None),
            Random(seed),
        )
        problem, old = Problem.of(plant), replan(plant, State.opening(plant), None, EDD)
        assert set(BATCH_RULES[kind].trim(problem, list(old.runs))) == set(old.runs), plant.name
        wild = [replace(run, quantity=run.quantity * random.randint(1, 4)) for run in old.runs]
        assert check(problem, BATCH_RULES[kind].trim(problem, wild), []).valid, plant.name
        for batch in batches(plant, old.runs)[-1:]:
            pinned = remaining_plan(plant, old, [ev.Pinned(tuple(batch))])
            new = replan(plant, problem.state, pinned, EDD | {"frozen": seed % 2})
            assert check(problem, new.runs, new.shipments).cost == new.cost
            pins += sorted(w[:3] for w in work(new) if w[3] == "pinned") == sorted(
                (run.period, run.item, run.quantity) for run in batch
            )
    assert pins >= 23


@pytest.mark.parametrize(
    ("setting", "made"),
    [
        ({}, [(2, 40)]),
        ({"scrap_allowance": 0.1}, [(2, 44)]),
        ({"safety_stock": 1.5}, [(1, 20), (2, 40)]),  # 40 in three periods, times 1.5.
        ({"safety_lead": 1}, [(1, 40), (3, 25)]),
        ({"reserve": 0.625}, [(1, 10), (2, 30)]),
        ({"end_value": 0.1}, [(2, 40), (3, 25)]),
    ],
)
def test_each_allowance_shapes_the_runs_and_the_plan_costs_what_they_really_do(setting, made):
    plant = bottler(order("A", "cola", 40, 2), order("B", "cola", 25, 4))
    plan = replan(plant, State.opening(plant), None, MIP | setting)
    by_period = [(t, sum(run.quantity for run in plan.runs if run.period == t)) for t in (1, 2, 3)]
    assert [pair for pair in by_period if pair[1]] == made
    assert check(Problem.of(plant), plan.runs, plan.shipments).cost == plan.cost


def test_spare_castings_are_covered_by_an_internal_order_and_the_bound_is_the_real_problems():
    plant = foundry(order("A", "flange", 10, 1))
    plan = replan(plant, State.opening(plant), None, {"effort": 20, "scrap_allowance": 0.2})
    assert plan.to_dict()["internal_orders"] == [
        {"order": "(spares for scrap)", "line": "1", "item": "flange", "quantity": 2}
    ]
    assert (sum(run.quantity for run in plan.runs), plan.cost.total) == (12, 6)
    assert plan.bound == pytest.approx(0, abs=1e-6)
    # Two spares are held for three days. That is all of the real gap, and none of the search's.
    assert (plan.gap, plan.solved_gap, plan.allowances_cost) == pytest.approx((1, 0, 6), abs=1e-6)
    assert Plan.from_dict(plan.to_dict()).solved == plan.solved


@pytest.mark.parametrize("kind", KINDS)
def test_appraising_a_replan_changes_nothing_in_it_and_its_figures_are_true(kind):
    plant = replace(random_plant(kind, 1, 0), allow_late=True)
    policy = {"effort": 20, "safety_stock": 1, "reserve": 0.3}
    plan, bare = (replan(plant, State.opening(plant), None, policy, bound=x) for x in (True, False))
    least = optimum(replace(plant, orders=(*plant.orders, *_idle(plan)))).cost.total
    assert (plan.runs, plan.cost, bare.solved) == (bare.runs, bare.cost, None)
    assert plan.bound <= least + 1e-6 and plan.solved_gap is not None
    assert plan.allowances_cost == pytest.approx(plan.cost.total - least, abs=1e-4)


def _idle(plan):
    return (replace(x, due=99, late_cost=0.0, release=0) for x in plan.internal_orders)


def test_a_plant_that_is_behind_gives_up_its_reserve():
    plant = bottler(order("A", "cola", 80, 1))
    assert replan(plant, State.opening(plant), None, MIP | {"reserve": 0.25}).cost.total == 0


def test_allowances_give_way_to_the_storage():
    plant = bottler(order("A", "cola", 40, 2), storage=0)
    plan = replan(plant, State.opening(plant), None, MIP | {"safety_lead": 1})
    assert (work(plan), "left out" in plan.notes[0]) == ([(2, "cola", 40, None)], True)


def test_a_change_penalty_keeps_a_plan_that_is_nearly_as_good():
    plant, early = bottler(order("A", "cola", 40, 2)), MIP | {"safety_lead": 1}
    moved = [
        changes(*again(plant, MIP | {"change_penalty": x}, first=early)).share for x in (0.05, 0.2)
    ]
    assert moved == [1, 0]  # Holding a day costs 1, against 0.5 or 2 for the change.


def test_ageing_gets_an_order_made_that_no_horizon_would_pay_for():
    plant = bottler(order("A", "lemon", 15, 1, late_cost=0.5))  # 22.5 in three days; 30 to change.
    made = [
        simulate(plant, 6, scenario="calm", policy=MIP | more).units.produced
        for more in ({}, {"ageing": 0.2})
    ]
    assert made == [0, 15]


def test_a_policy_replans_on_its_schedule_and_on_its_events():
    stop = {"downtime": [{"resource": "L1", "from": 4, "to": 4, "notice": 0}]}

    def replans(**policy):
        rows = simulate(bottler(), 8, scenario=stop, policy=EDD | policy).periods
        return [row.period for row in rows if row.replanned]

    assert replans(every=2, on=[]) == [1, 3, 5, 7]
    assert replans(every="horizon", on=["scrap"]) == [1, 4, 7]
    assert replans(every="horizon", on=["breakdown"]) == [1, 4, 5, 8]


class Steady:
    def __init__(self, item, units):
        self.run = item, units

    def replan(self, plant, state, previous, *, seed, now):
        return [Run("L1", state.period, 1, None, *self.run)]


def test_a_policy_in_python_is_checked_like_any_other():
    plant = bottler(order("A", "cola", 60, 3))
    result = simulate(plant, 3, scenario="calm", policy=Steady("cola", 20))
    assert (result.policy, result.units.shipped, result.cost.total) == ("Steady", 60, 60)
    plan = replan(plant, State.opening(plant), None, Steady("cola", 70))
    assert (plan.runs[0].quantity, "over the largest batch" in plan.notes[0]) == (50, True)
    with pytest.raises(InputError, match=r"policy Steady: .* makes tea"):
        replan(plant, State.opening(plant), None, Steady("tea", 1))


def test_a_policy_may_differ_by_kind_of_plant_and_a_file_like_it_overrides_that():
    own = {"reserve": 0.1, "heats": {"reserve": 0.2}}
    assert [Policy.load(own, kind).reserve for kind in KINDS] == [0.2, 0.1, 0.1]
    assert Policy.load({"like": "default", "reserve": 0, "time_limit": 3}, "bottling").reserve == 0
