"""The earliest date for a new order that delays no order now on time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

from rollplan.config.order_book import item_of, quantity_of
from rollplan.config.records import Faults, Record
from rollplan.config.values import Value
from rollplan.heuristics.answers.promising.baseline import Baseline
from rollplan.heuristics.answers.promising.enquiry import Enquiry, Option, with_order
from rollplan.heuristics.answers.promising.steps import Steps
from rollplan.heuristics.search.budget import SECONDS_PER_EFFORT
from rollplan.heuristics.search.unmakeable import obstacles
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem

_USUAL_EFFORT = 240
_EFFORT_A_SECOND = 25
"""A quarter of what an ordinary core does, so that a busy machine gives the same answer too."""
_CUT_SHORT = "The time ran out before the work that it stands for was done, so a repeat may differ."


@dataclass(frozen=True)
class Patience:
    """The effort for a promise, and the seconds after which no more of it is spent."""

    effort: float = _USUAL_EFFORT
    seconds: float = float("inf")
    seed: int = 0

    @classmethod
    def of(cls, seconds: float | None, effort: int | None, seed: int = 0) -> "Patience":
        """A time limit stands for a fixed effort."""
        if seconds and not effort:
            return cls(seconds * _EFFORT_A_SECOND, seconds, seed)
        return cls(effort or _USUAL_EFFORT, seed=seed)


@dataclass(frozen=True)
class Promise:
    """The earliest date for a new order, and the earlier ones that would delay others."""

    order: str
    """Its name in the plans."""
    earliest: Option | None
    proven: bool = False
    """Any earlier date is proved to delay an order now on time."""
    earlier: tuple[Option, ...] = ()
    reasons: tuple[str, ...] = ()
    """Why there is no date, or no earlier one, and what is assumed."""

    def to_dict(self) -> dict[str, Any]:
        found = self.earliest
        return (found.to_dict() if found else {"period": None, "date": None}) | {
            "order": self.order,
            "proven": self.proven,
            "earlier": [option.to_dict() for option in self.earlier],
            "reasons": list(self.reasons),
            "plan": found.plan.to_dict() if found else None,
        }


def wanted_items(plant: Plant, asked: list[tuple[object, object]]) -> dict[str, float]:
    """Pairs of item and quantity, as a user gave them."""
    faults, wanted = Faults(), dict[str, float]()
    amount: Value[float] = quantity_of(plant)
    for at, (name, units) in enumerate(asked, 1):
        record = Record({"item": name, "quantity": units}, f"line {at}", faults, "field")
        item = record.need("item", item_of(plant))
        if not (quantity := record.need("quantity", amount)):
            record.reject("quantity", "more than 0")
        wanted[item] = wanted.get(item, 0.0) + quantity
    if not asked:
        faults.append("found no item, expected at least one with its quantity")
    faults.raise_any()
    return wanted


def promise(baseline: Baseline, wanted: Mapping[str, float], patience: Patience) -> Promise:
    """The order ships whole. What is on time in the baseline stays so."""
    began, problem = perf_counter(), baseline.situation.problem
    taken = {line.order for line in problem.lines}
    names = ("new order" + f" {n}" * (n > 1) for n in range(1, len(taken) + 2))
    name = next(each for each in names if each not in taken)
    # Alone it has all the stock, but no other castings with which to fill a heat.
    alone = _obstacles(replace(problem, state=replace(problem.state, orders={})), name, wanted)
    if stuck := alone and tuple(x for x in _obstacles(problem, name, wanted) if x in alone):
        return Promise(name, None, reasons=stuck)
    if baseline.plan is None:
        return Promise(name, None, reasons=("No plan was found even without the order.",))
    enquiry = Enquiry(baseline.situation, baseline.plan, name, wanted)
    steps = Steps(enquiry, patience.seed)
    steps.begin()
    notes = [] if _spend(steps, patience, began) else [_CUT_SHORT]
    if (best := steps.best) is None:
        reason = f"No plan was found that makes it by period {steps.end - 1}."
        return Promise(
            name, None, reasons=(*(_obstacles(problem, name, wanted) or [reason]), *notes)
        )
    earlier = tuple(filter(None, steps.earlier.values()))
    down = (resource for resource, back in problem.state.down.items() if not back)
    reasons = (
        *(f"This takes {resource} to be repaired by the next period." for resource in down),
        *filter(None, [best.remark]),
        *(f"For {x.date.isoformat()}: {x.remark}" for x in earlier if x.remark),
        *_no_sooner(enquiry, steps),
        *enquiry.why_not_sooner(best),
        *notes,
    )
    return Promise(name, best, steps.proven, earlier, reasons)


def _obstacles(problem: Problem, name: str, wanted: Mapping[str, float]) -> tuple[str, ...]:
    """What cannot be made, of that which the stock does not cover beside the problem's orders."""
    found = obstacles(with_order(problem, name, wanted, problem.periods[-1]))
    return tuple(f"{x.item}: {x.reason}." for x in found if x.order == name)


def _spend(steps: Steps, patience: Patience, began: float) -> bool:
    """Takes steps while the effort lasts. False if the clock stopped them before that."""
    spent, started = 0.0, perf_counter()
    for effort in steps.further():
        if spent + effort > patience.effort:
            break
        now = perf_counter()
        pace = max(SECONDS_PER_EFFORT, (now - started) / max(spent, 1.0))
        if now + pace * effort > began + patience.seconds:
            return False
        spent += effort
    return True


def _no_sooner(enquiry: Enquiry, steps: Steps) -> Iterator[str]:
    period = next((t for t, option in steps.earlier.items() if not option), steps.soonest - 1)
    if period >= enquiry.first:
        proved = period < steps.soonest or (period, True) in enquiry.impossible
        how, when = "exists" if proved else "was found", enquiry.date(period).isoformat()
        yield f"No plan {how} that ships it by {when}, whatever else waits."
