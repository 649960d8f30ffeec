"""Rules and costs of a jobbing foundry."""

from collections import Counter, defaultdict

from rollplan.models.amounts import TOLERANCE, counted, spell
from rollplan.models.checker.entries import name_slot
from rollplan.models.checker.verdict import Audit
from rollplan.models.plan import Run, by_slot
from rollplan.models.problem import Problem


def check(problem: Problem, runs: list[Run], audit: Audit) -> None:
    plant = problem.plant
    held = {furnace: problem.setup(furnace).holds for furnace in plant.furnaces}
    heats: dict[int, Counter[str]] = defaultdict(Counter)
    poured = by_slot(run for run in runs if run.quantity > TOLERANCE)
    for (furnace, period, _), heat in poured.items():
        heats[period][furnace] += 1
        alloy = _one_alloy(problem, heat, audit)
        audit.charge("setup", period, plant.changeover(furnace, held[furnace], alloy).cost)
        held[furnace] = alloy
        _load(problem, heat, audit)
    for period, used in sorted(heats.items()):
        _heats_in_period(problem, period, used, audit)
    _only_what_is_ordered(problem, runs, audit)


def _one_alloy(problem: Problem, heat: list[Run], audit: Audit) -> str:
    alloys = sorted({str(run.material) for run in heat})
    if len(alloys) > 1:
        audit.breach("one-alloy", f"{name_slot(problem, heat[0])} mixes {' and '.join(alloys)}")
    return alloys[0]


def _load(problem: Problem, heat: list[Run], audit: Audit) -> None:
    furnace, period = problem.plant.furnaces[heat[0].resource], heat[0].period
    weight = sum(run.quantity * problem.plant.items[run.item].weight for run in heat)
    over, under = weight - furnace.capacity, furnace.min_load - weight
    audit.charge("setup", period, furnace.heat_cost)
    if over > TOLERANCE:
        audit.breach(
            "heat-capacity",
            f"{name_slot(problem, heat[0])} weighs {spell(weight)} kg, {spell(over)} kg over the "
            f"furnace's capacity of {spell(furnace.capacity)} kg",
        )
    elif under > TOLERANCE and furnace.ingot_cost is not None:
        audit.charge("setup", period, under * furnace.ingot_cost)
    elif under > TOLERANCE:
        audit.breach(
            "min-load",
            f"{name_slot(problem, heat[0])} weighs {spell(weight)} kg, {spell(under)} kg under the "
            f"furnace's minimum load of {spell(furnace.min_load)} kg",
        )


def _heats_in_period(problem: Problem, period: int, used: Counter[str], audit: Audit) -> None:
    for furnace, count in used.items():
        most = problem.heats(furnace, period)
        if count > most:
            audit.breach(
                "heat-count",
                f"furnace {furnace} melts {counted(count, 'heat')} in period {period}, "
                f"{count - most} more than the {most} it can",
            )
    patterns = problem.plant.patterns.values()
    if patterns and not any(used <= Counter(pattern) for pattern in patterns):
        mix = ", ".join(f"{count} in {furnace}" for furnace, count in used.items())
        audit.breach("pattern", f"the heats of period {period} ({mix}) fit none of the patterns")


def _only_what_is_ordered(problem: Problem, runs: list[Run], audit: Audit) -> None:
    cast: dict[str, float] = defaultdict(float)
    for run in runs:
        cast[run.item] += run.quantity
    for item, pieces in cast.items():
        wanted = problem.castable(item)
        if pieces > wanted + TOLERANCE:
            audit.breach(
                "over-cast",
                f"the plan casts {spell(pieces)} of {item}, {spell(pieces - wanted)} more than the "
                f"{spell(wanted)} on order and not yet cast",
            )
