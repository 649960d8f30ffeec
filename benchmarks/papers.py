"""Reruns each paper's experiment, and prints Markdown tables.

Each run has one core. A figure marked * has runs that `edd` had to finish.
"""

import argparse
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from statistics import mean

import paper_plants

import rollplan
from rollplan.heuristics.methods.papers import surrogate
from rollplan.heuristics.methods.papers.relax_and_fix import STRATEGIES
from rollplan.heuristics.search.budget import Budget, Quota
from rollplan.heuristics.search.search import Search
from rollplan.models.plan import Plan
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem

Rows = Iterator[Sequence[object]]


def _plan(plant: Plant, entry: str, seconds: float) -> Plan:
    """An entry is a method and its settings, such as "mip cuts=off"."""
    method, *assignments = entry.split()
    settings = dict(assignment.split("=") for assignment in assignments)
    return rollplan.plan(plant, method=method, settings=settings, time_limit=seconds, threads=1)


def plans(plants: Iterable[Plant], limits: Mapping[str, float]) -> list[dict[str, Plan]]:
    with ProcessPoolExecutor(2) as pool:
        running = [{e: pool.submit(_plan, p, e, s) for e, s in limits.items()} for p in plants]
        return [{entry: run.result() for entry, run in runs.items()} for runs in running]


def cost(plan: Plan) -> float:
    return plan.cost.total if plan.cost else math.inf


def _mark(found: Iterable[Plan]) -> str:
    return "*" if any(plan.notes for plan in found) else ""


def above(results: Sequence[Mapping[str, Plan]], entry: str, base: str) -> str:
    """The mean over plants."""
    share = mean(cost(result[entry]) / cost(result[base]) - 1 for result in results)
    mark = _mark(result[entry] for result in results)
    return "no plan" if math.isinf(share) else f"{share:+,.{1 if share < 1 else 0}%}{mark}"


def vianna(options: argparse.Namespace) -> Rows:
    plants = [paper_plants.stored(f"shifts-vianna-{periods}") for periods in (3, 6, 12)]
    limits = dict.fromkeys(("transport", "mip"), 10 * options.patience)
    yield "Periods", "The paper", "`transport`", "Its alloys", "Optimum"
    for printed, result in zip((4825, 8530, 15940), plans(plants, limits), strict=True):
        found, best = result.values()
        alloys = {run.period: run.material for run in sorted(found.runs, key=lambda r: r.period)}
        optimum = f"{cost(best):,.0f}" if best.status == "optimal" else "not proved"
        sequence = " ".join(map(str, alloys.values()))
        yield len(found.periods), f"{printed:,}", f"{cost(found):,.0f}", sequence, optimum


def araujo(options: argparse.Namespace) -> Rows:
    seconds = 2 * options.patience
    limits = {"priority": 10, "priority-backlog": 10, "mip model=printed": seconds, "auto": 0.5}
    yield "Items", "Periods", "(18)", "(18')", "Printed model"
    for items, periods in product((10, 45, 120), (6, 12)):
        draws = product((0.6, 1.0, 1.4), range(options.seeds))
        results = plans((paper_plants.araujo(items, periods, *draw) for draw in draws), limits)
        yield items, periods, *(above(results, entry, "auto") for entry in list(limits)[:-1])


def silva(options: argparse.Namespace) -> Rows:
    plants = [paper_plants.stored(f"heats-steel-week{week}") for week in (1, 2)]
    entries = "knapsack", "knapsack-weight", "knapsack-exact", "edd", "auto"
    results = plans(plants, dict.fromkeys(entries, 10 * options.patience))
    yield "Method", *(f"Week {n}: {what}" for n in (1, 2) for what in ("days", "heats", "cost"))
    for entry in entries:
        cells = []
        for plant, result in zip(plants, results, strict=True):
            runs = result[entry].runs
            left = sum(line.quantity for line in plant.orders) - sum(run.quantity for run in runs)
            days = f"{max(run.period for run in runs)}" + (f", {left:g} left" if left else "")
            heats = len({(run.resource, run.period, run.slot) for run in runs})
            cells += [days, str(heats), above([result], entry, "auto")]
        yield f"`{entry}`", *cells


def alves(options: argparse.Namespace) -> Rows:
    """As in the thesis, MRPP is solved once, and its solutions are repaired in each way."""
    budget = Budget(30 * options.patience, threads=1)
    yield "Instance", "Bound", "Pool", "Lot", "Piece", "Lot, pool", "Piece, pool", "Relax-and-fix"
    for folder in sorted(options.plants.glob("heats-real-*")):
        plant = rollplan.load_plant(folder)
        search = Search(Problem.of(plant), budget)
        quota = Quota(search.clock, search.clock.limit)
        solutions, bound = surrogate.relax(search, quota, pool=True, start="none")
        costs = []
        for some, by_lot in product((solutions[:1], solutions), (True, False)):
            repaired = Search(search.problem, budget)
            surrogate.offer_repaired(repaired, Quota(repaired.clock, math.inf), some, by_lot=by_lot)
            costs.append(f"{repaired.cost:.2f}")
        fixed = _plan(plant, "relax-and-fix", 20 * options.patience)
        name, last = folder.name.removeprefix("heats-real-"), f"{cost(fixed):.2f}{_mark([fixed])}"
        yield name, f"{bound:.2f}", len(solutions), *costs, last


def ferreira(options: argparse.Namespace) -> Rows:
    plant = rollplan.load_plant(options.plants / "bottling-27x5-base")
    entries = [
        *(f"rf-{name}" for name in STRATEGIES),
        *(f"mip model=printed cuts={cuts}" for cuts in ("off", "on")),
        "rf-g1.2 start=none",
    ]
    limits = dict.fromkeys(entries, 120 * options.patience) | {"edd": 1, "auto": 10}
    yield "Method", "Holding", "Late", "Changeovers", "Total", "Notes"
    for entry, seconds in limits.items():
        plan = _plan(plant, entry, seconds)
        parts = (
            (plan.cost.holding, plan.cost.late, plan.cost.setup) if plan.cost else [math.nan] * 3
        )
        yield f"`{entry}`", *(f"{x:,.0f}" for x in (*parts, cost(plan))), " ".join(plan.notes)


PAPERS: dict[str, Callable[[argparse.Namespace], Rows]] = {
    paper.__name__: paper for paper in (vianna, araujo, silva, alves, ferreira)
}
_FROM_A_FOLDER = "alves", "ferreira"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "plants", type=Path, nargs="?", help="a folder with heats-real-* and bottling-27x5-base"
    )
    parser.add_argument("--papers", nargs="+", choices=PAPERS)
    parser.add_argument("--patience", type=float, default=1, help="multiplies SCIP's time limits")
    parser.add_argument("--seeds", type=int, default=3, help="araujo: plants of each kind")
    options = parser.parse_args()
    papers = options.papers or [p for p in PAPERS if options.plants or p not in _FROM_A_FOLDER]
    if not options.plants and set(papers) & set(_FROM_A_FOLDER):
        parser.error(f"{' and '.join(_FROM_A_FOLDER)} need the folder of plants")
    for name in papers:
        print(f"\n{name}\n")
        for number, row in enumerate(PAPERS[name](options)):
            print("|", " | ".join(map(str, row)), "|", flush=True)
            if not number:
                print("| --- |" + " --: |" * (len(row) - 1))


if __name__ == "__main__":
    main()
