"""How often resources fail and how long repairs take, in the plant's working hours."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean, stdev

from rollplan.language import _
from rollplan.models import events as ev
from rollplan.simulator.fitting import estimators as est
from rollplan.simulator.fitting.figures import Figure, Findings, short
from rollplan.simulator.fitting.history import Fact, History
from rollplan.simulator.intervals import Interval
from rollplan.simulator.scenarios.shop_floor import Breakdowns

_FROM_THE_FLOOR = ev.Produced, ev.Scrapped, ev.ResourceDown, ev.ResourceUp
_LEAST_HOURS = 0.01


@dataclass
class _Service:
    """What is known of one resource, or of several together."""

    up: float = 0.0
    failures: int = 0
    repairs: list[float] = field(default_factory=list)
    unfinished: float = 0.0
    """The hours of repairs that are still going on."""
    after_hours: int = 0
    never_closed: int = 0
    """Breakdowns that cost no working time, and those of which nobody reported the end."""

    @classmethod
    def total(cls, each: Sequence["_Service"]) -> "_Service":
        return cls(
            sum(x.up for x in each),
            sum(x.failures for x in each),
            [hours for x in each for hours in x.repairs],
            sum(x.unfinished for x in each),
            sum(x.after_hours for x in each),
            sum(x.never_closed for x in each),
        )

    def failing(self) -> est.Count:
        return est.Count(self.failures, self.up)

    def mending(self) -> est.Count:
        return est.Count(len(self.repairs), sum(self.repairs) + self.unfinished)

    def spread(self) -> float:
        return stdev(self.repairs) / fmean(self.repairs) if self.repairs[1:] else 0.0


def fit_breakdowns(history: History, default: Breakdowns) -> Findings:
    """Time that ends without a failure, or without a repair, counts as exposure with no event."""
    services, tanks = _services(history), history.plant.tank_names
    working = {name: x for name, x in services.items() if name not in tanks}
    whole, all_of_them = (_Service.total([*x.values()]) for x in (working, services))
    if whole.up or whole.failures:
        spread = _spread(whole, default)
        yield from _with_own(working, _Service.failing, lambda x: _mtbf(x, default))
        variance = max(float(spread.value), 0.1) ** 2  # type: ignore[arg-type]
        yield from _with_own(
            working,
            lambda x: est.Count(*(each / variance for each in x.mending())),
            lambda x: _mttr(x, default, variance**0.5),
        )
        yield spread
    else:
        for name in "mtbf_hours", "mttr_hours":
            remark = _("no observation: the default")
            yield Figure(("breakdowns", name), short(getattr(default, name)), remark=remark)
    for name in (name for name in tanks if name in services and services[name].failures):
        yield _for(name, _mtbf(services[name], default))
        yield _for(name, _mttr(services[name], default, default.repair_spread))
    if whole.up and not all_of_them.failures and not history.simulated:
        yield _(
            "No breakdown was reported. If the floor does not report them, set mtbf_hours yourself."
        )
    if all_of_them.after_hours:
        yield _(
            "Breakdowns that lay wholly outside working hours are left out: {count}. If work does "
            "go on then, give the plant's working_hours."
        ).format(count=all_of_them.after_hours)
    if all_of_them.never_closed:
        yield _(
            "Breakdowns whose end was never reported, although work went on, count without a "
            "repair time: {count}."
        ).format(count=all_of_them.never_closed)


def _with_own(
    services: Mapping[str, _Service],
    count: Callable[[_Service], est.Count],
    figure: Callable[[_Service], Figure],
) -> Findings:
    """Where some differ, the rest get their own figure too, since the pooled one is not theirs."""
    yield figure(_Service.total([*services.values()]))
    if apart := est.differing({name: count(x) for name, x in services.items()}):
        rest = [name for name in services if name not in apart]
        remark = _("shared with others that do not differ") if rest[1:] else ""
        shared = replace(figure(_Service.total([services[name] for name in rest])), remark=remark)
        yield from (
            _for(name, figure(x) if name in apart else shared) for name, x in services.items()
        )


def _for(resource: str, figure: Figure) -> Figure:
    return replace(figure, path=("breakdowns", resource, figure.path[-1]))


def _mtbf(service: _Service, default: Breakdowns) -> Figure:
    count = est.Count(service.failures, max(service.up, _LEAST_HOURS))
    rate, leans = est.rate_of(count, 1 / default.mtbf_hours)
    low, high = est.poisson_interval(count)
    estimate = est.held(1 / rate, 1 / high, 1 / low if low else math.inf, service.failures)
    return Figure(
        ("breakdowns", "mtbf_hours"),
        short(max(estimate.mean, _LEAST_HOURS)),
        estimate,
        _("breakdowns in {hours} working hours").format(hours=round(service.up)),
        default.mtbf_hours if leans else None,
    )


def _mttr(service: _Service, default: Breakdowns, spread: float) -> Figure:
    count, total = service.mending()
    weight = est.weight_of_default(count)
    hours = (total + weight * default.mttr_hours) / (count + weight)
    estimate = est.held(
        hours, *est.gamma_interval(total / max(count, 1), count, spread), int(count)
    )
    return Figure(
        ("breakdowns", "mttr_hours"),
        short(max(estimate.mean, _LEAST_HOURS)),
        estimate,
        _("repairs"),
        default.mttr_hours if weight else None,
    )


def _spread(service: _Service, default: Breakdowns) -> Figure:
    count, own = len(service.repairs), service.spread()
    spread = min(3.0, est.blended(own, max(0, count - 1), default.repair_spread))
    return Figure(
        ("breakdowns", "repair_spread"),
        short(spread, 2),
        Interval(spread, *est.spread_interval(own, count), count),
        _("repairs"),
        default.repair_spread if count <= est.FEW else None,
    )


def _services(history: History) -> dict[str, _Service]:
    """Nothing where the floor reports nothing, since silence is then no sign of health."""
    reports: dict[str, list[Fact]] = defaultdict(list)
    for fact in history.observed():
        if isinstance(fact.event, _FROM_THE_FLOOR):
            reports[fact.event.resource].append(fact)
    if not (reports or (history.simulated and history.periods)):
        return {}
    calendar = history.plant.calendar
    latest = [max(own, key=lambda fact: fact.at) for own in reports.values()]
    ends = [(calendar.begins(history.last + 1), history.last + 1), *(x[:2] for x in latest)]
    start = history.hour(calendar.begins(history.began), history.began)
    end = max(history.hour(*each) for each in ends)
    return {
        name: _service(history, sorted(reports[name], key=lambda fact: fact.at), start, end)
        for name in history.plant.resources
    }


def _service(history: History, reports: list[Fact], start: float, end: float) -> _Service:
    """A breakdown ends when it is reported over, or else when it was expected to.

    One with neither is over at an unknown time, if a later period has output.
    """
    service = _Service(up=end - start)
    down: Fact | None = None
    expected = worked = math.inf

    def close(at: float, *, known: bool = True, over: bool = True) -> None:
        assert down
        hours = max(0.0, at - history.hour(down.at, down.period))
        service.up = max(0.0, service.up - hours)
        if over and known and not hours:
            service.after_hours += not history.simulated
            return
        service.failures += 1
        service.never_closed += not known
        service.repairs += [hours] * (over and known)
        service.unfinished += hours * (not over)

    def close_by(hour: float) -> bool:
        if expected <= hour:
            close(expected)
        elif worked <= hour and math.isinf(expected):
            close(worked, known=False)
        else:
            return False
        return True

    for fact in reports:
        if isinstance(fact.event, ev.ResourceDown):
            hour, until = history.hour(fact.at, fact.period), fact.event.until
            if not down or close_by(hour - 1e-9):
                down, worked = fact, math.inf
            expected = history.hour(until) if until else math.inf
        elif down and isinstance(fact.event, ev.ResourceUp):
            close(history.hour(fact.at, fact.period))
            down = None
        elif down and fact.period > down.period and math.isinf(worked) and not history.simulated:
            worked = history.hour(fact.at, fact.period)
    if down and not close_by(end):
        close(end, over=False)
    return service
