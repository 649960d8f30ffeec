"""A plan as people look at it. The page, the HTML report and the workbook all show this."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cache, cached_property
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from rollplan.heuristics.answers.bottlenecks import Cause
from rollplan.language import pgettext
from rollplan.language.sentences import translated
from rollplan.models.checker.stock_levels import Level, stock_levels
from rollplan.models.kinds import KINDS, Kind
from rollplan.models.lateness import Outlook, outlooks
from rollplan.models.orders import LineKey
from rollplan.models.plan import Hold, Plan, Run, by_slot, makeable
from rollplan.models.plant import Plant
from rollplan.models.problem import Problem
from rollplan.models.state import State, setup_of
from rollplan.models.working_time.calendar import in_period
from rollplan.reports.content.formatting import period_name, units
from rollplan.reports.content.purposes import Purpose, describe_purposes, purposes
from rollplan.reports.content.risks import risks

_COLOURS = 12


@dataclass(frozen=True)
class Slot:
    """A heat, a lot, or a machine's run."""

    runs: list[Run]
    left: list[Run]
    """What has not been reported made."""
    weight: float
    capacity: float | None
    """Of a heat's furnace."""
    after: str | None
    """The alloy or the item from which it changes over."""

    @property
    def first(self) -> Run:
        return self.runs[0]

    @property
    def hold(self) -> Hold | None:
        return self.left[0].hold if self.left else None

    @property
    def fill(self) -> float | None:
        return self.weight / self.capacity if self.capacity else None


class PeriodTotals(NamedTuple):
    """What a plan makes, ships, stores and owes in one period."""

    period: int
    slots: int
    made: float
    shipped: float
    stock: float
    backlog: float


class LimitUse(NamedTuple):
    """What a period takes of a limit, such as the moulds."""

    name: str
    used: float
    most: float

    def __str__(self) -> str:
        return pgettext("sheet", "{used} of {most} {limit}").format(
            used=units(self.used), most=units(self.most), limit=translated(self.name, "limit")
        )


class FlaggedOrder(NamedTuple):
    """An order that is late or at risk, with the reason."""

    order: str
    lines: list[Outlook]
    why: str
    estimate: bool = False


LineStatus = Literal["late", "at risk", "on time", "later"]


@dataclass(frozen=True, eq=False)
class Board:
    """The planning board: a plan beside the present state, as every report shows it."""

    plant: Plant
    state: State
    published: Plan
    plan: Plan
    """What is left of it."""
    causes: Sequence[Cause] = ()
    chances: Mapping[str, float] = field(default_factory=dict)
    """By order: its chance of being on time, where the plan has been played in the twin."""

    @property
    def kind(self) -> Kind:
        return KINDS[self.plant.kind]

    @property
    def periods(self) -> range:
        return range(max(self.state.period, self.plan.periods.start), self.plan.periods.stop)

    def local(self, moment: datetime) -> datetime:
        return moment.astimezone(ZoneInfo(self.plant.calendar.timezone))

    @cached_property
    def due_date(self) -> Callable[[int], date]:
        return cache(self.plant.calendar.due_date)

    @cached_property
    def colours(self) -> dict[str, int]:
        """Alloys and syrups keep theirs from plan to plan."""
        return {name: at % _COLOURS for at, name in enumerate(self.plant.materials)}

    def described(self, item: str) -> str:
        """The code, with the description if there is one."""
        known = self.plant.items.get(item)
        return f"{item} ({known.description})" if known and known.description else item

    def limits(self, period: int) -> list[LimitUse]:
        runs = [run for run in self.published.runs if run.period == period]
        return [
            LimitUse(
                limit.name,
                sum(run.quantity * limit.takes.get(run.item, 0.0) for run in runs),
                in_period(limit.most, period),
            )
            for limit in self.plant.limits
        ]

    def name(self, period: int) -> str:
        return period_name(period, self.plant.calendar)

    @cached_property
    def slots(self) -> list[Slot]:
        """By resource and time."""
        plant, left, found = self.plant, by_slot(self.plan.runs), []
        held = {n: setup_of(plant, self.state, n).holds for n in (*plant.furnaces, *plant.lines)}
        for place, runs in by_slot(r for r in self.published.runs if makeable(plant, r)).items():
            if place[1] in self.periods:
                runs.sort(key=lambda run: -run.quantity * plant.items[run.item].weight)
                weight = sum(run.quantity * plant.items[run.item].weight for run in runs)
                furnace, before = plant.furnaces.get(place[0]), None
                if place in left and place[0] in held:
                    subject = runs[0].item if plant.lines else runs[0].material
                    before, held[place[0]] = held[place[0]], subject
                    before = None if before == subject else before
                capacity = furnace.capacity if furnace else None
                found.append(Slot(runs, left.get(place, []), weight, capacity, before))
        return found

    def reports(self, slot: Slot, plan_id: int) -> list[dict[str, object]]:
        """The events that say a slot is made. Two tablets that see the same give the same ids."""
        return [
            {
                "id": "/".join(
                    map(
                        str,
                        (
                            "plan",
                            plan_id,
                            run.resource,
                            run.period,
                            run.slot,
                            run.item,
                            at,
                            self._to_make[run.item],
                        ),
                    )
                )
            }
            | {"type": "produced", "resource": run.resource, "item": run.item}
            | {"quantity": run.quantity}
            | ({} if self.plant.lines else {"alloy": run.material})
            for at, run in enumerate(slot.left)
        ]

    @cached_property
    def _to_make(self) -> dict[str, float]:
        units: dict[str, float] = defaultdict(float)
        for run in self.plan.runs:
            units[run.item] += run.quantity
        return units

    @cached_property
    def problem(self) -> Problem:
        return Problem.of(
            self.plant, self.state, max(1, self.plan.periods.stop - self.state.period)
        )

    @cached_property
    def purposes(self) -> dict[Run, list[Purpose]]:
        return purposes(self.problem, self.plan)

    def purpose(self, run: Run, most: int = 4) -> str:
        return describe_purposes(self.purposes.get(run, []), most)

    @cached_property
    def levels(self) -> dict[str, list[Level]]:
        """Of the items that are sold from stock or that may expire."""
        found = stock_levels(self.problem, self.plan.runs, self.plan.shipments)
        items = (item for item in self.plant.items if item in found)
        return {item: [x for x in found[item] if x.period in self.periods] for item in items}

    @cached_property
    def work_period(self) -> int | None:
        """The present period, or else the next one with work."""
        return min((slot.first.period for slot in self.slots), default=None)

    @cached_property
    def outlooks(self) -> dict[LineKey, Outlook]:
        return outlooks(self.plant, self.state.orders.values(), self.plan)

    def status_of(self, outlook: Outlook) -> LineStatus:
        foreseen = outlook.late and outlook.line.order in self._causes
        if foreseen or outlook.line.due < self.state.period:
            return "late"
        if outlook.line.key in self._risks:
            return "at risk"
        return "on time" if outlook.complete else "later"

    @cached_property
    def _causes(self) -> dict[str, Cause]:
        return {cause.order: cause for cause in self.causes}

    @cached_property
    def late(self) -> list[FlaggedOrder]:
        """Those that the plan has not seen come first, and then the dearest."""
        lines, known = defaultdict(list), self._causes
        for outlook in self.outlooks.values():
            if self.status_of(outlook) == "late":
                lines[outlook.line.order].append(outlook)
        unseen = "It is overdue, which this plan did not foresee. The next one takes it in."
        return [
            *(
                FlaggedOrder(order, own, unseen)
                for order, own in lines.items()
                if order not in known
            ),
            *(
                FlaggedOrder(o, lines[o], c.text, c.estimate)
                for o, c in known.items()
                if o in lines
            ),
        ]

    @cached_property
    def at_risk(self) -> list[FlaggedOrder]:
        """The least likely to be on time first, and then the soonest due."""
        lines, late = defaultdict(list), {each.order for each in self.late}
        chance = self.chances.get
        for key in sorted(self._risks, key=lambda x: (chance(x[0], 0), self.outlooks[x].line.due)):
            if key[0] not in late:
                lines[key[0]].append(self.outlooks[key])
        return [
            FlaggedOrder(order, own, self._risks[own[0].line.key]) for order, own in lines.items()
        ]

    @cached_property
    def reasons(self) -> dict[str, str]:
        return {each.order: each.why for each in (*self.late, *self.at_risk)}

    @cached_property
    def _risks(self) -> dict[LineKey, str]:
        return risks(self.plant, self.state, self.plan, self.outlooks, self.chances)

    def projection(self) -> Iterator[PeriodTotals]:
        first = self.periods.start
        slots, made, shipped, due = (defaultdict[int, float](float) for _ in range(4))
        for (_, period, _), runs in by_slot(self.plan.runs).items():
            slots[max(first, period)] += 1
            made[max(first, period)] += sum(run.quantity for run in runs)
        for line in self.state.orders.values():
            due[max(first, line.due)] += line.open
        for shipment in self.plan.shipments:
            if served := self.state.orders.get(shipment.key):
                shipped[max(first, shipment.period)] += shipment.quantity
                due[max(first, shipment.period, served.due)] -= shipment.quantity
        gone = defaultdict[int, float](float)
        for level in (level for own in self.levels.values() for level in own):
            gone[level.period] += level.sold + level.expired
        stock, backlog = self.state.units_in_stock(), 0.0
        for t in self.periods:
            stock, backlog = stock + made[t] - shipped[t] - gone[t], backlog + due[t]
            yield PeriodTotals(
                t, int(slots[t]), made[t], shipped[t], max(0.0, stock), max(0.0, backlog)
            )


def opening_board(plant: Plant, plan: Plan, causes: Sequence[Cause] = ()) -> Board:
    """For a plan made from the plant's files."""
    return Board(plant, State.opening(plant), plan, plan, causes)
