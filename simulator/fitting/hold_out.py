"""Holds a fitted scenario against the recent past, which it was not fitted on."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from time import monotonic

from rollplan.heuristics.replanning.policy import Policy
from rollplan.models import events as ev
from rollplan.models.plant import Plant
from rollplan.models.state import State
from rollplan.simulator.books import Books
from rollplan.simulator.customers import Customers
from rollplan.simulator.fitting import order_record
from rollplan.simulator.fitting.estimators import CONFIDENCE
from rollplan.simulator.fitting.fit import fit
from rollplan.simulator.fitting.history import History
from rollplan.simulator.intervals import Interval, of_mean
from rollplan.simulator.loop import play
from rollplan.simulator.result import PeriodResult
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.start import Start

LEAST_PERIODS, _MOST_HELD = 12, 20
_FEWEST_RUNS, _SECONDS = 3, 20


@dataclass(frozen=True)
class Comparison:
    """One figure as it really was, and as the simulator has it."""

    name: str
    """One of ordered, produced, backlog and on_time."""
    real: float
    simulated: Interval
    """The mean of the runs, and where 95% of single runs fall."""

    @property
    def agrees(self) -> bool:
        slack = 1e-6 * max(1.0, abs(self.real))
        return self.simulated.low - slack <= self.real <= self.simulated.high + slack


@dataclass(frozen=True)
class HoldOut:
    """The check on the last periods."""

    periods: int
    runs: int
    comparisons: tuple[Comparison, ...]
    policy: Policy | None = None
    """None where only the orders of the plant's `history` table were compared."""


def hold_out(
    history: History,
    policy: Policy,
    runs: int = 20,
    progress: Callable[[float], None] | None = None,
) -> HoldOut | None:
    """Of the last quarter of the periods. None where there are too few.

    A large plant gets fewer runs, so that it is over in about 20 seconds.
    """
    if len(history.periods) < LEAST_PERIODS:
        return _of_table(history.plant, runs)
    count = min(_MOST_HELD, len(history.periods) // 4)
    before, plant = history.until(history.last - count), history.plant
    books = Books(plant, State())
    books.record(fact.event for fact in before.facts)
    state = _within(plant, books.state)
    rows = books.record(fact.event for fact in history.facts[len(before.facts) :])
    scenario, played, began = (
        Scenario.load(fit(before, state).content(), plant, state),
        [],
        monotonic(),
    )
    for seed in range(runs):
        played.append(_figures(play(scenario, policy, count, seed, start=Start(state)).periods))
        if progress:
            progress(max((seed + 1) / runs, (monotonic() - began) / _SECONDS))
        if len(played) >= _FEWEST_RUNS and monotonic() - began > _SECONDS:
            break
    comparisons = (
        _compared(name, real, values, most=1.0 if name == "on_time" else math.inf)
        for name, real in _as_observed(history, rows).items()
        if len(values := [run[name] for run in played if name in run]) > 1
    )
    return HoldOut(count, len(played), tuple(comparisons), policy)


def _within(plant: Plant, state: State) -> State:
    """Without the items that have since left the plant's files."""
    return replace(
        state.after([]),
        orders={key: line for key, line in state.orders.items() if line.item in plant.items},
        stock={item: held for item, held in state.stock.items() if item in plant.items},
        setups={
            name: setup
            for name, setup in state.setups.items()
            if name in plant.furnaces or (name in plant.lines and setup.holds in plant.items)
        },
        unfinished=tuple(x for x in state.unfinished if x.resource in ("", *plant.resources)),
    )


def _figures(rows: Sequence[PeriodResult]) -> dict[str, float]:
    figures = {
        x: fmean(getattr(row, x) for row in rows) for x in ("ordered", "produced", "backlog")
    }
    if due := sum(row.tally.lines_due for row in rows):
        figures["on_time"] = sum(row.tally.lines_on_time for row in rows) / due
    return figures


def _as_observed(history: History, rows: Sequence[PeriodResult]) -> dict[str, float]:
    """Output counts when it happened. Books that nobody reports to show only what was ordered."""
    figures, held = _figures(rows), range(rows[0].period, rows[-1].period + 1)
    output, shipped = {"observed": 0.0, "assumed": 0.0}, history.simulated
    for _at, period, event, standing in history.facts:
        if period in held and isinstance(event, ev.Produced) and standing in output:
            output[standing] += event.quantity
        shipped |= standing == "observed" and isinstance(event, ev.Shipped | ev.OrderStated)
    figures["produced"] = output["observed"] / len(held)
    if output["assumed"] or not (output["observed"] or history.simulated):
        del figures["produced"]
    return {name: x for name, x in figures.items() if shipped or name in ("ordered", "produced")}


def _of_table(plant: Plant, runs: int) -> HoldOut | None:
    record = order_record.of_table(plant)
    if len(record.periods) < LEAST_PERIODS:
        return None
    held = record.periods[-min(_MOST_HELD, len(record.periods) // 4) :]
    before = replace(plant, history=tuple(x for x in plant.history if x.placed < held.start))
    if not (found := fit(History(before))).from_table:
        return None
    scenario = Scenario.load(found.content(), plant, State(held.start))
    simulated = [
        sum(line.quantity for t in held for story in customers.stories(t) for line in story.first)
        for customers in (Customers(scenario, seed) for seed in range(runs))
    ]
    real = sum(units for order, _item, units in record.lines() if order.placed in held)
    ordered = _compared("ordered", real / len(held), [x / len(held) for x in simulated])
    return HoldOut(len(held), runs, (ordered,))


def _compared(name: str, real: float, values: list[float], most: float = math.inf) -> Comparison:
    """With Student's prediction interval."""
    mean = of_mean(values, CONFIDENCE)
    reach = mean.half_width * math.sqrt(len(values) + 1)
    low, high = max(0.0, mean.mean - reach), min(most, mean.mean + reach)
    return Comparison(name, real, replace(mean, low=low, high=high))
