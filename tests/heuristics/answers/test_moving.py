"""Random moves in random plants, with tanks, limits, storage, frozen periods and work under way."""

from collections import Counter
from random import Random

import pytest
from shop_floor_plants import shop_floor_plant

from rollplan.heuristics.answers.moving.move import move
from rollplan.heuristics.answers.moving.placing import Place, contents
from rollplan.heuristics.answers.moving.plan_in_force import PlanInForce
from rollplan.heuristics.replanning.policy import Policy
from rollplan.heuristics.replanning.replan import replan
from rollplan.heuristics.replanning.under_way import with_work_under_way
from rollplan.models.checker import check
from rollplan.models.errors import InputError
from rollplan.models.plan import by_slot
from rollplan.models.state import State


def held(runs):
    return Counter((x.resource, x.period, x.item, round(x.quantity, 3)) for x in runs if x.hold)


def made(runs, item):
    return sum(run.quantity for run in runs if run.item == item)


@pytest.mark.parametrize("kind", ["heats", "shifts", "bottling"])
def test_a_move_is_valid_whole_and_made_once_and_survives_a_replan(kind):
    moves = 0
    for seed in range(6):
        dice, plant = Random(seed), shop_floor_plant(kind, seed, 2)
        policy, state = Policy(method="edd", frozen=int(seed % 4 == 3)), State.opening(plant)
        now = plant.calendar.moment(1, 0.3 * plant.calendar.hours(1)) if seed % 3 == 2 else None
        plan = replan(plant, state, None, policy)
        for _ in range(3):
            force = PlanInForce.of(plant, state, plan, policy, now)
            if not force.plan.runs:
                break
            source = Place(*dice.choice(list(by_slot(force.plan.runs))))
            target = Place(source.resource, dice.choice(plan.periods), dice.choice((None, 1)))
            try:
                found, place = move(force, source, target)
            except InputError:
                continue
            verdict = check(force.with_spares, found.runs, found.shipments)
            assert verdict.valid and verdict.cost == found.cost
            plan, moves = with_work_under_way(force.situation.begun, found), moves + 1
            own = list(filter(source.holds, force.plan.runs))
            assert place[:2] == target[:2]
            assert contents(filter(place.holds, plan.runs)) == contents(own)
            for run in own:
                assert made(found.runs, run.item) <= made(force.plan.runs, run.item) + 1e-3
        pinned = held(run for run in plan.runs if run.hold == "pinned")
        assert pinned <= held(replan(plant, state, plan, policy, now=now).runs), seed
    assert moves >= 6
