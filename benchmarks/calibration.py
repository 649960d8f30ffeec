"""Whether orders are on time as often as the twin says, and whether its confident dates hold.

The twin is fitted to the simulated plant's past, and does not know the scenario.
"""

import argparse
import sys
from itertools import pairwise
from pathlib import Path
from random import Random
from statistics import fmean
from time import process_time

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))

from measuring import row
from simulated_plant import SimulatedPlant, group

import rollplan
from rollplan.heuristics.replanning.policy import Policy

_LEARNING = 20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plant", type=Path)
    parser.add_argument("--scenario", default="typical")
    parser.add_argument("--policy", default="default")
    parser.add_argument("--effort", type=int, default=100, help="Of the plant's own replans.")
    parser.add_argument("--checks", type=int, default=20, help="Moments at which to ask.")
    parser.add_argument("--every", type=int, default=4, help="Periods between them.")
    parser.add_argument("--runs", type=int, default=20, help="Of the twin, each time.")
    parser.add_argument("--promises", type=int, default=2, help="Each time.")
    given = parser.parse_args()
    plant = rollplan.load_plant(given.plant)
    policy = Policy.load(given.policy, plant.kind).hurried(given.effort)
    checks = range(_LEARNING + 1, _LEARNING + 1 + given.checks * given.every, given.every)
    periods = checks[-1] + (policy.periods or plant.periods) + plant.longest_lead_time
    real, began = SimulatedPlant(plant, given.scenario, policy, periods), process_time()
    pairs = [pair for period in checks for pair in real.chances(period, given.runs)]
    row("One run of the twin", f"{(process_time() - began) / len(checks) / given.runs:.1f} s")
    for low, high in pairwise((0, 0.3, 0.7, 0.9, 1.01)):
        count, chance, on_time = group(pairs, low, high)
        row(f"{count} chances from {low:.0%}", f"{chance:.0%} given, {on_time:.0%} on time")
    share = fmean(on_time for _, on_time in pairs)
    brier = fmean((chance - on_time) ** 2 for chance, on_time in pairs)
    row("Brier score, and that of one chance for all", f"{brier:.3f}, {share * (1 - share):.3f}")
    random, outcomes = Random(0), []
    for period in list(checks) * given.promises:
        line = random.choice(plant.orders)
        answer, held = real.promise(period, {line.item: line.quantity}, 60)
        outcomes += [(*held, answer.confident.period - answer.earliest.period)] if held else []
    if outcomes:
        earliest, confident, later = (fmean(x) for x in zip(*outcomes, strict=True))
        row(
            f"{len(outcomes)} promises with a confident date, of {len(checks) * given.promises}",
            f"{earliest:.0%} of the earliest dates held, and {confident:.0%} of the confident "
            f"ones, {later:.1f} periods later",
        )


if __name__ == "__main__":
    main()
