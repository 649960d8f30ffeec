"""How near `auto` comes to the optimum of small random plants, and whether its bounds hold."""

import argparse
import math
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import rollplan
from rollplan.heuristics.methods import auto
from rollplan.heuristics.methods.edd import edd
from rollplan.heuristics.search.budget import Budget, Quota
from rollplan.heuristics.search.search import Search
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from random_plants import KINDS, random_plant
from shop_floor_plants import shop_floor_plant
from small_plants import small_plant

FAMILIES = {
    "hundreds of units": small_plant,
    "every feature": random_plant,
    "shop floor": shop_floor_plant,
}


def own_bound(plant: Plant) -> float:
    """That of the kind's relaxation, which knows neither the full model nor the best plan."""
    search = Search(Problem.of(plant), Budget(effort=10))
    quota = Quota(search.clock, search.clock.limit)
    edd(search, quota)
    auto.prove(search, quota)
    return search.bound


def measure(family: str, kind: str, effort: int, seed: int) -> tuple[float, bool, float]:
    """The share above the best known, whether it was proved optimal, and the seconds."""
    plant, began = FAMILIES[family](kind, seed), time.process_time()
    plan = rollplan.plan(plant, effort=effort)
    seconds, proved = time.process_time() - began, plan.status in ("optimal", "infeasible")
    exact = rollplan.plan(plant, method="mip", time_limit=0.5 if proved else 20, threads=1)
    cost, other = (x.cost.total if x.cost else math.inf for x in (plan, exact))
    best = min(cost, other)
    bounds = own_bound(plant), -math.inf if plan.bound is None else plan.bound
    if max(bounds) > best + 1e-4 * (1 + abs(best)):
        sys.exit(f"{plant.name}: a bound of {max(bounds)} is above a plan of {best}")
    return 0.0 if cost == best else (cost - best) / max(1.0, abs(best)), proved, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=45, help="plants in each row")
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--effort", type=int, default=100)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.count)
    print("| Plants | Kind | Proved optimal | More than 1% above | Worst | Mean time | Longest |")
    print("| --- | --- |" + " --: |" * 5)
    for name in "heats", "heats.moulding", "shifts", "bottling.lots", "bottling.discrete":
        auto.prepare(name, lambda: None)
    with ProcessPoolExecutor(2) as pool:
        for family, kind in ((family, kind) for family in FAMILIES for kind in KINDS):
            runs = pool.map(partial(measure, family, kind, options.effort), seeds)
            shares, proved, seconds = zip(*runs, strict=True)
            missed = [seed for seed, share in zip(seeds, shares, strict=True) if share > 0.01]
            times = f"{sum(seconds) / len(seconds):.1f} s", f"{max(seconds):.1f} s"
            cells = family, kind, sum(proved), len(missed), f"{max(shares):+.2%}", *times
            print("|", " | ".join(map(str, cells)), "|", flush=True)
            if missed:
                print(f"Missed seeds: {missed}", file=sys.stderr)


if __name__ == "__main__":
    main()
