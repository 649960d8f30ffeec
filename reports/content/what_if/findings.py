"""Says what comes of a change, what the runs cannot tell, and what the figures leave out."""

import math
from collections.abc import Callable, Iterator
from datetime import date
from typing import NamedTuple

from rollplan.language import _, ngettext, pgettext
from rollplan.models.working_time.wall_clock import INSTANT
from rollplan.reports.content.formatting import day, money, number, percent, some_names
from rollplan.simulator.what_if.comparison import Comparison, Effect
from rollplan.simulator.what_if.question import Question


class Figure(NamedTuple):
    """A row of the table of figures, as it is shown."""

    name: str
    as_is: str
    changed: str
    difference: str
    interval: str
    verdict: str


def summary(found: Comparison) -> list[str]:
    if found.question.changes_nothing:
        return [_("Nothing is changed, so there is no difference.")]
    lines = [*_beyond(found.question), *_orders(found), *_service(found), *_cost(found)]
    if found.stage == "rough":
        return [_("A first look, from one run in which no plan is revised."), *lines]
    return lines


def _beyond(question: Question) -> Iterator[str]:
    side, last = question.changed, dates_played(question)[1]
    days = [row.day for row in question.hours if isinstance(row.day, date)]
    days += [side.scenario.plant.calendar.day_of(stop.start) for stop in question.downtime]
    if any(x > last for x in days) or any(x.due > side.periods[-1] for x in question.orders):
        yield _("Some of the change lies after the last day played. Play more periods to see it.")


def _orders(found: Comparison) -> Iterator[str]:
    saved, lost, unclear = (
        [x.order for x in found.orders if x.verdict == verdict]
        for verdict in ("saved", "lost", "unclear")
    )
    if saved:
        text = ngettext(
            "It saves {count} order: {names}.", "It saves {count} orders: {names}.", len(saved)
        )
        yield text.format(count=number(len(saved)), names=some_names(saved))
    if lost:
        text = ngettext(
            "It puts {count} order behind: {names}.",
            "It puts {count} orders behind: {names}.",
            len(lost),
        )
        yield text.format(count=number(len(lost)), names=some_names(lost))
    late = found.late_orders
    if late.verdict in ("lower", "higher") and not found.exact:
        text = _("On average {after} of the open orders are late, in place of {before}.")
        yield text.format(before=_count(late.as_is or 0), after=_count(late.changed or 0))
    if unclear and not (saved or lost):
        yield _("The runs cannot tell whether any one order is saved or lost.")
    elif not (saved or lost):
        yield _("No open order is saved or lost.")
    for added in [x for x in found.orders if x.verdict == "added"][:5]:
        if len(found.pairs) > 1:
            text = _("The new order {order} is on time in {count} of {runs} runs.")
        elif added.changed:
            text = _("The new order {order} is on time.")
        else:
            text = _("The new order {order} is late.")
        runs = len(found.pairs)
        yield text.format(order=added.order, count=round(added.changed * runs), runs=runs)


def _service(found: Comparison) -> Iterator[str]:
    effect = found.service["on_time_in_full"]
    if effect.verdict in ("lower", "higher"):
        text = _("The share of order lines on time goes from {before} to {after}.")
        yield text.format(before=percent(effect.as_is, 1), after=percent(effect.changed, 1))
    elif effect.verdict == "unclear" and effect.difference:
        yield _("The runs cannot tell whether more order lines are on time, or fewer.")


def _cost(found: Comparison) -> Iterator[str]:
    effect = found.cost["total"]
    assert effect.difference
    mean, low, high = effect.difference.mean, effect.difference.low, effect.difference.high
    least, most = sorted((abs(low), abs(high)))
    if effect.verdict == "same":
        text = _("The cost stays the same.")
    elif effect.verdict == "unclear" and found.exact:
        text = _("The cost changes by {signed}, which the search's own noise could explain.")
    elif effect.verdict == "unclear" and low <= 0 <= high < math.inf:
        text = _("The runs cannot tell whether it costs more or less: from {low} to {high}.")
    elif effect.verdict == "unclear":
        text = _("The cost changes by {signed} so far, in too few runs to tell it from chance.")
    elif money(least) == money(most):
        text = _("It costs {amount} less.") if mean < 0 else _("It costs {amount} more.")
    elif mean < 0:
        text = _("It costs {amount} less: between {least} and {most}.")
    else:
        text = _("It costs {amount} more: between {least} and {most}.")
    amounts = {"amount": money(abs(mean)), "least": money(least), "most": money(most)}
    yield text.format(
        signed=_signed(mean, money), low=_signed(low, money), high=_signed(high, money), **amounts
    )
    alike = found.cost_on_same_periods.difference
    if alike and money(alike.mean) != money(mean):
        yield _(
            "Stock and lateness are charged by the period, so the added time is charged {amount}. "
            "Without that, the cost changes by {signed}."
        ).format(amount=money(mean - alike.mean), signed=_signed(alike.mean, money))


def cost_in_brief(found: Comparison) -> str:
    cost = _figure(_("Cost"), found.cost["total"], money)
    return f"{cost.name} {cost.difference}" + (f" ({cost.interval})" if cost.interval else "")


def figures(found: Comparison) -> list[Figure]:
    parts = {
        "late": _("Of that, lateness"),
        "holding": _("Of that, stock"),
        "setup": _("Of that, setups"),
        "production": _("Of that, production"),
        "shortfall": _("Of that, stock below its minimum"),
    }
    used = {name: x for name, x in found.cost.items() if x.as_is or x.changed}
    return [
        _figure(_("Open orders that are late"), found.late_orders, _count),
        _figure(_("Order lines on time"), found.service["on_time_in_full"], _share),
        _figure(_("Units on time"), found.service["fill_rate"], _share),
        _figure(_("Cost"), found.cost["total"], money),
        *(_figure(label, used[name], money) for name, label in parts.items() if name in used),
    ]


def _figure(name: str, effect: Effect, written: Callable[[float], str]) -> Figure:
    gap, interval = effect.difference, ""
    if gap and gap.low < gap.high < math.inf:
        low, high = _signed(gap.low, written), _signed(gap.high, written)
        interval = _("{low} to {high}").format(low=low, high=high)
    verdicts = {"unclear": _("cannot tell"), "same": _("no difference")}
    as_is, changed = ("-" if x is None else written(x) for x in (effect.as_is, effect.changed))
    difference = _signed(gap.mean, written) if gap else "-"
    return Figure(name, as_is, changed, difference, interval, verdicts.get(effect.verdict, ""))


def _signed(amount: float, written: Callable[[float], str]) -> str:
    return "+" * (amount > 0) + written(amount)


def _count(orders: float) -> str:
    return number(orders, 1 if orders % 1 else 0)


def _share(share: float) -> str:
    return percent(round(share, 3) + 0.0, 1)


def dates_played(question: Question) -> tuple[date, date]:
    """The first day on either side, and the last."""
    sides = [(x.scenario.plant.calendar, x.periods) for x in (question.as_is, question.changed)]
    ends = [calendar.moment(t[-1], calendar.hours(t[-1]), ending=True) for calendar, t in sides]
    return (
        min(calendar.begins(periods[0]) for calendar, periods in sides).date(),
        (max(ends) - INSTANT).date(),
    )


def notes(found: Comparison) -> list[str]:
    """How the answer came about, and what to keep in mind."""
    question = found.question
    first, last = dates_played(question)
    names = {"scenario": question.as_is.scenario.name, "policy": question.as_is.policy.name}
    played = _(
        "Played from {first} to {last}, with the scenario {scenario} and the policy {policy}."
    )
    lines = [played.format(first=day(first), last=day(last), **names)]
    if found.exact:
        lines.append(_("Nothing happens by chance, so the figures are exact."))
    elif found.stage == "quick":
        text = ngettext(
            "Each side is played {count} time, with the same orders and luck.",
            "Each side is played {count} times, with the same orders and luck.",
            len(found.pairs),
        )
        lines += [text.format(count=len(found.pairs)), _("Intervals hold with 95% confidence.")]
        if question.as_is.policy.method != "edd":
            lines.append(_("Both sides are planned in a hurry, so real plans may do better."))
    lines.append(
        _(
            "The cost leaves out what the change itself costs or earns, such as wages, energy, "
            "new equipment and sales."
        )
    )
    return [*lines, *_cautions(question)]


def _cautions(question: Question) -> Iterator[str]:
    before, plant = question.as_is.scenario.plant, question.changed.scenario.plant
    played = question.changed.periods
    if plant.periods != before.periods:
        yield _(
            "With the change, plans cover {after} periods in place of {before}, so that they "
            "reach the same orders."
        ).format(before=before.periods, after=plant.periods)
    fixed = [name for name, x in plant.furnaces.items() if any(x.heats) and not plant.machines]
    fixed += [name for name, line in plant.lines.items() if line.lots]
    if fixed and question.hours and len(played) == len(question.as_is.periods):
        yield _(
            "Longer hours do not raise the limit on heats or lots in a period of {names}."
        ).format(names=", ".join(fixed))
    added = [name for name in plant.resources if name not in before.resources]
    if shared := added and [*(limit.name for limit in plant.limits), *plant.tank_names]:
        yield _("What is added has to share {names}.").format(names=", ".join(shared))
    if question.changes.demand != 1:
        yield _("Demand changes only the orders that are yet to come, not those in the book.")
    if question.as_is.scenario.demand.sales:
        if question.changes.demand != 1:
            yield _("With the change, the plans follow a forecast that has changed by as much.")
    elif before.forecast:
        yield _("The plans make stock for the forecast, but this scenario does not sell it.")


def order_verdicts() -> dict[str, str]:
    return {
        "saved": pgettext("what if", "saved"),
        "lost": pgettext("what if", "lost"),
        "added": pgettext("what if", "new"),
        "unclear": _("cannot tell"),
    }
