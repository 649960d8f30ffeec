"""Times the preview of random moves.

python benchmarks/moves.py PLANT... [--policy P] [--moves N]

The plan is the policy's first. A preview's time includes checking that plan as it stands.
"""

import argparse
from random import Random
from statistics import median
from time import perf_counter

import rollplan
from rollplan.heuristics.answers.moving.effects import Effects
from rollplan.heuristics.answers.moving.move import move
from rollplan.heuristics.answers.moving.placing import Place
from rollplan.heuristics.answers.moving.plan_in_force import PlanInForce
from rollplan.heuristics.replanning.policy import Policy
from rollplan.heuristics.replanning.replan import replan
from rollplan.models.errors import InputError
from rollplan.models.plan import by_slot
from rollplan.models.state import State


def measure(path: str, policy_name: str, count: int) -> str:
    plant, dice = rollplan.load_plant(path), Random(0)
    policy, state = Policy.load(policy_name, plant.kind), State.opening(plant)
    plan = replan(plant, state, None, policy, bound=False)
    places, seconds, refused = list(by_slot(run for run in plan.runs if run.quantity)), [], 0
    for _ in range(count):
        source = Place(*dice.choice(places))
        period = dice.choice([t for t in plan.periods if 0 < abs(t - source.period) <= 3])
        began = perf_counter()
        force = PlanInForce.of(plant, state, plan, policy, None)
        try:
            moved = move(force, source, Place(source.resource, period))
            Effects.of(force.problem, force.plan, moved.plan)
        except InputError:
            refused += 1
        seconds.append(perf_counter() - began)
    times = f"{median(seconds):.2f} s | {max(seconds):.2f} s"
    return f"| {plant.name} | {len(plant.orders)} | {times} | {refused} of {count} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", nargs="+")
    parser.add_argument("--policy", default="edd")
    parser.add_argument("--moves", type=int, default=20)
    given = parser.parse_args()
    print("| Plant | Order lines | Median | Slowest | Refused |\n|---|--:|--:|--:|--:|")
    for each in given.plants:
        print(measure(each, given.policy, given.moves), flush=True)
