"""Rules and costs of an automated foundry."""

from collections import defaultdict

from rollplan.models.amounts import TOLERANCE, spell
from rollplan.models.checker.verdict import Audit
from rollplan.models.plan import Run
from rollplan.models.problem import Problem


def check(problem: Problem, runs: list[Run], audit: Audit) -> None:
    (furnace,) = problem.plant.furnaces
    held = problem.setup(furnace).holds
    by_period = defaultdict(list)
    for run in runs:
        by_period[run.period].append(run)
    for period, work in sorted(by_period.items()):
        used = {str(run.material) for run in work if run.quantity > TOLERANCE}
        alloys = sorted({problem.alloys_begun.get(period, min(used)), *used}) if used else []
        if len(alloys) > 1:
            audit.breach(
                "one-alloy",
                f"period {period} uses {' and '.join(alloys)}, but the furnace holds one alloy for "
                "a whole period",
            )
        if alloys:
            audit.charge("setup", period, problem.plant.changeover(furnace, held, alloys[0]).cost)
            held = alloys[0]
        _melt(problem, furnace, period, work, audit)
        _machine_hours(problem, period, work, audit)


def _melt(problem: Problem, furnace: str, period: int, work: list[Run], audit: Audit) -> None:
    weight = sum(run.quantity * problem.plant.items[run.item].weight for run in work)
    most = problem.melt(furnace, period)
    if weight > most + TOLERANCE:
        audit.breach(
            "melt-rate",
            f"period {period} pours a weight of {spell(weight)}, {spell(weight - most)} more than "
            f"the {spell(most)} that the furnace can melt",
        )


def _machine_hours(problem: Problem, period: int, work: list[Run], audit: Audit) -> None:
    busy: dict[str, float] = defaultdict(float)
    for run in work:
        busy[run.resource] += run.quantity / problem.plant.rates[run.item, run.resource].per_hour
    for machine, hours in busy.items():
        most = problem.hours(machine, period)
        if hours > most + TOLERANCE:
            audit.breach(
                "machine-hours",
                f"machine {machine} works {spell(hours)} hours in period {period}, "
                f"{spell(hours - most)} more than the {spell(most)} it has",
            )
