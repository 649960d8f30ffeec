"""Reads planners' questions about the plant as it stands, and answers them.

Reading one is quick, and finds its faults. The answer may take seconds, in a process of its own.
"""

from collections.abc import Callable
from functools import partial

from rollplan.config import values as v
from rollplan.config.records import Faults, Record
from rollplan.daemon.baselines import PATIENCE
from rollplan.daemon.service import Service
from rollplan.daemon.storage.journal import CurrentState
from rollplan.heuristics.answers import charge, savings
from rollplan.heuristics.answers.bottlenecks import Cause
from rollplan.heuristics.answers.promising import promise
from rollplan.heuristics.answers.situation import Situation
from rollplan.heuristics.methods.auto import promising_search_name, search_name
from rollplan.heuristics.search.budget import Budget
from rollplan.simulator.confident_date import PlayedPromise, played_promise
from rollplan.simulator.scenarios import Scenario


def _situation(daemon: Service, current: CurrentState) -> Situation:
    policy = daemon.planner.rules.policy
    return Situation.of(current.plant, current.state, current.plan, policy, daemon.now())


def _limits(fields: Record) -> tuple[float | None, int | None]:
    seconds = v.number("seconds from 0.1 to 60", lambda x: 0.1 <= x <= 60)
    return fields.get("time_limit", seconds, None), fields.get("effort", v.integer(1, 3000), None)


def read_promise(daemon: Service, fields: Record, faults: Faults) -> Callable[[], PlayedPromise]:
    patience = promise.Patience.of(*_limits(fields))
    lines = fields.entries("lines", "a list of objects with item and quantity", "line")
    asked = [(line.need("item", v.TEXT), line.need("quantity", v.NUMBER)) for line in lines]
    fields.refuse_others()
    faults.raise_any()
    promise.wanted_items(daemon.journal.plant, list(asked))

    def answer() -> PlayedPromise:
        baseline, start = daemon.baselines.latest()
        plant = baseline.situation.problem.plant  # It may have changed since the question was read.
        wanted = promise.wanted_items(plant, list(asked))
        scenario = Scenario.load(daemon.fitted.content(), plant, start.state)
        policy = daemon.planner.rules.policy
        job = partial(played_promise, baseline, wanted, patience, scenario, start, policy)
        return daemon.question_worker.run(job, PATIENCE, ("auto", promising_search_name(plant)))

    return answer


def late_causes(current: CurrentState) -> list[Cause]:
    """As found when the latest plan was made, for the orders that are still open."""
    still_open = {order for order, _, _ in current.state.orders}
    return [x for x in (current.version.causes if current.version else ()) if x.order in still_open]


def read_why(daemon: Service, fields: Record, faults: Faults) -> Callable[[], list[Cause]]:
    seconds, effort = _limits(fields)
    fields.refuse_others()
    faults.raise_any()
    return partial(_causes_with_savings, daemon, Budget(seconds or savings.SECONDS, effort))


def _causes_with_savings(daemon: Service, budget: Budget) -> list[Cause]:
    current = daemon.journal.current()
    if not current.plan or not any(cause.extra for cause in late_causes(current)):
        return late_causes(current)
    about = _situation(daemon, current), current.plan, late_causes(current), budget
    return daemon.question_worker.run(
        partial(savings.with_savings, *about),
        PATIENCE,
        ("auto", search_name(current.plant, current.state.orders.values())),
    )


def read_charge(daemon: Service, fields: Record, faults: Faults) -> Callable[[], charge.Charge]:
    alloy, kg = fields.need("alloy", v.TEXT), fields.need("kg", v.POSITIVE)
    fields.refuse_others()
    faults.raise_any()
    return partial(charge.charge, daemon.journal.plant, alloy, kg)
