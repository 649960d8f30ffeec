"""How much of the first three periods' work a replan moves after one small change.

The changes are an order cancelled, and a copy of it added for period 2.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from random import Random
from statistics import fmean

import rollplan
from rollplan.heuristics.replanning.steadiness import NEAR, moved
from rollplan.models import events
from rollplan.models.plant import Plant


def shares(plant: Plant, policy: dict[str, object], orders: int) -> Iterator[float]:
    state, near = rollplan.State.opening(plant), max(NEAR, min(x.due for x in plant.orders))
    previous = rollplan.replan(plant, state, None, policy, bound=False)
    for line in Random(1000).sample([x for x in plant.orders if x.due <= near], orders):
        added = replace(line, order="new", due=2)
        for event in events.OrderCancelled(line.order), events.OrderPlaced(added):
            plan = rollplan.replan(plant, state.after([event]), previous, policy, bound=False)
            yield moved(previous, plan)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", type=Path, nargs="+")
    parser.add_argument("--orders", type=int, default=2)
    parser.add_argument("--effort", type=int, default=30)
    options = parser.parse_args()
    print(
        "| Plant | `steadiness = 0`, mean | most | `default`, mean | most |\n| --- |" + " --: |" * 4
    )
    for folder in options.plants:
        plant, cells = rollplan.load_plant(folder), []
        for more in {"steadiness": 0}, {}:
            policy = {"like": "default", "effort": options.effort, **more}
            found = list(shares(plant, policy, options.orders))
            cells += [fmean(found), max(found)]
        print(f"| {folder.name} |", " | ".join(f"{x:.0%}" for x in cells), "|", flush=True)


if __name__ == "__main__":
    main()
