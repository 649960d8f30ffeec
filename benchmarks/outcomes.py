"""What a benchmark run gave, and the table of many."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from statistics import mean

_RIVALS = {"scip": "SCIP", "highs": "HiGHS", "mip": "`mip`", "edd": "`edd`"}


@dataclass(frozen=True)
class Outcome:
    plant: str
    method: str
    seed: int
    limit: float
    seconds: float
    """From the start of the process to its end."""
    megabytes: float
    cost: float | None
    bound: float | None


def report(outcomes: list[Outcome], known: dict[str, float]) -> str:
    """Costs are above the best known or, where none is given, the best of this run."""
    by_plant: dict[str, list[Outcome]] = defaultdict(list)
    for outcome in outcomes:
        by_plant[outcome.plant].append(outcome)
    rivals = [name for name in _RIVALS if any(run.method == name for run in outcomes)]
    titles = "Plant", "Limit", "Best known", "`auto` mean", "worst", "gap", "s", "MB"
    rows = [[*titles, *(_RIVALS[name] for name in rivals)]]
    rows += [["---", *["--:"] * (len(rows[0]) - 1)]]
    rows += [_row(runs, known.get(plant), rivals) for plant, runs in by_plant.items()]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _row(runs: list[Outcome], best: float | None, rivals: list[str]) -> list[str]:
    if best is None:
        best = min((run.cost for run in runs if run.cost is not None), default=0.0)
    own = [run for run in runs if run.method == "auto"]
    gaps = [_gap(run.cost, run.bound) for run in own if run.cost is not None]
    return [
        runs[0].plant,
        f"{runs[0].limit:g} s",
        f"{best:,.0f}" if abs(best) >= 1e4 or best == round(best) else f"{best:,.2f}",
        _above(own, best, mean),
        _above(own, best, max),
        f"{max(gaps):.1%}" if gaps and max(gaps) < math.inf else "",
        f"{max(run.seconds for run in own):.1f}" if own else "",
        f"{max(run.megabytes for run in own):.0f}" if own else "",
        *(_above([run for run in runs if run.method == name], best, mean) for name in rivals),
    ]


def _gap(cost: float, bound: float | None) -> float:
    return math.inf if bound is None else (cost - bound) / max(abs(cost), abs(bound), 1e-9)


def _above(runs: list[Outcome], best: float, pick: Callable[[list[float]], float]) -> str:
    costs = [run.cost for run in runs if run.cost is not None]
    if not runs or len(costs) < len(runs):
        return "no plan" if runs else ""
    share = (pick(costs) - best) / max(abs(best), 1e-9)
    if abs(share) < 5e-5:
        return "0"
    return f"{share:+.2%}" if share < 0.1 else f"{share:+,.0%}"
