"""What tuning found, in words. The terminal and the policy's file say the same."""

import json
import math
from collections.abc import Iterator

from rollplan.language import _, ngettext, pgettext
from rollplan.reports.content.formatting import money, number, percent
from rollplan.simulator.tuning.confirmation import CONFIDENCE, Confirmation
from rollplan.simulator.tuning.space import Level
from rollplan.simulator.tuning.tuner import Tuning
from rollplan.simulator.tuning.window import Window

_FEWER_ON_TIME = 0.01


def verdict(tuning: Tuning) -> str:
    policy, confirmation = tuning.task.space.start.name, tuning.confirmation
    if confirmation and confirmation.is_clear:
        text = _("The tuned policy is clearly cheaper than {policy}.")
    elif confirmation:
        text = _("{policy} is kept: on fresh seeds, the best candidate was not clearly cheaper.")
    elif tuning.interrupted or not tuning.pace:
        text = _("{policy} is kept: the tuning has not been finished.")
    elif tuning.errors:
        text = _("{policy} is kept: runs failed.")
    elif tuning.winner or not tuning.tried:
        text = _("{policy} is kept: the time was too short to find and confirm a better one.")
    else:
        text = _("{policy} is kept: no candidate was cheaper.")
    return text.format(policy=policy)


def measurements(tuning: Tuning) -> Iterator[tuple[str, str]]:
    """Names, and what was measured under them."""
    task, window = tuning.task, tuning.task.window
    yield pgettext("tuning", "Plant"), task.scenario.plant.name
    counted = _("scenario {scenario}, periods {first} to {last} counted").format(
        scenario=task.scenario.name, first=window.warm_up + 1, last=window.periods
    )
    yield pgettext("tuning", "Each run"), counted
    if tuning.pace:
        count = min(tuning.pace.used, tuning.runs)
        runs = ngettext("{count} run", "{count} runs", count).format(count=number(count))
        tried = ngettext(
            "{count} candidate in {runs}, seed {seed}",
            "{count} candidates in {runs}, seed {seed}",
            tuning.tried,
        ).format(count=number(tuning.tried), runs=runs, seed=task.seed)
        yield pgettext("tuning", "Search"), _at_effort(tried, tuning.searched_at)
    if tuning.winner:
        changes = (f"{name} = {as_written(value)}" for name, value in tuning.winner)
        yield pgettext("tuning", "Best candidate"), ", ".join(changes)
    if found := tuning.confirmation:
        seeds = _("{count} fresh seeds").format(count=found.difference.count)
        yield pgettext("tuning", "Confirmation"), _at_effort(seeds, tuning.confirmed_at)
        against = _("{winner}, against {start}")
        costs = against.format(winner=money(found.winner.cost), start=money(found.start.cost))
        yield pgettext("tuning", "Cost a period"), costs
        yield pgettext("tuning", "Difference"), _difference(found)
        shares = percent(found.winner.on_time, 1), percent(found.start.on_time, 1)
        yield pgettext("tuning", "Lines on time"), against.format(winner=shares[0], start=shares[1])


def cautions(tuning: Tuning) -> Iterator[str]:
    """What the figures do not show."""
    if caution := caution_on_orders(tuning.task.window):
        yield caution
    if (found := tuning.confirmation) and found.is_clear:
        if tuning.confirmed_at:
            yield _(
                "For lack of time, both policies were compared at an effort of {effort}, which is "
                "below their own. The gain there may differ. A longer time limit measures it."
            ).format(effort=tuning.confirmed_at)
        if (found.winner.on_time or 0) < (found.start.on_time or 0) - _FEWER_ON_TIME:
            yield _(
                "The tuned policy has fewer lines on time. If that is not worth the saving, the "
                "plant's late costs are too low."
            )
    if tuning.errors:
        yield ngettext(
            "{count} run failed: {error}",
            "{count} runs failed, the first with: {error}",
            len(tuning.errors),
        ).format(count=len(tuning.errors), error=tuning.errors[0])


def caution_on_orders(window: Window) -> str | None:
    if window.orders == "replayed":
        return _(
            "The scenario replays a history, so fresh seeds bring no fresh orders. A gain is one "
            "in hindsight, and may not hold for other orders. Without replay = true, orders are "
            "drawn from that history."
        )
    if window.orders == "none":
        return _(
            "The scenario has no new orders, so fresh seeds bring no fresh ones. A gain holds for "
            "the present order book alone."
        )
    return None


def advice_on_time(tuning: Tuning, limit: float) -> str | None:
    """Where a time limit left too few runs to find much."""
    if not tuning.pace or tuning.changes or tuning.interrupted or tuning.errors:
        return None
    if not tuning.runs:
        return _("No run ended in that time. Give a longer --time-limit, or fewer --periods.")
    if tuning.pace.advised_limit <= limit:
        return None
    return _(
        "A run takes {seconds} s here. Give --time-limit {limit} or more, or more --workers."
    ).format(
        seconds=number(tuning.pace.seconds, 1), limit=60 * math.ceil(tuning.pace.advised_limit / 60)
    )


def what_resuming_met(changed: str) -> str:
    return {
        "plant": _("The plant has changed since the stored runs were made, so they are not used."),
        "scenario": _(
            "The scenario has changed since the stored runs were made, so they are not used."
        ),
        "version": _("The stored runs were made by another rollplan, so they are not used."),
    }[changed]


def as_written(value: Level) -> str:
    """In a policy's file."""
    return json.dumps(value)


def _at_effort(text: str, effort: int | None) -> str:
    return (
        _("{text}, at an effort of {effort}").format(text=text, effort=effort) if effort else text
    )


def _difference(found: Confirmation) -> str:
    """As a share of the starting policy's cost, unless that is nothing."""

    def signed(amount: float) -> str:
        cost = abs(found.start.cost)
        return "+" * (amount >= 0) + (percent(amount / cost, 1) if cost else money(amount))

    gap = found.difference
    if gap.half_width <= 1e-9 * abs(gap.mean):
        return _("{mean}, the same in every run").format(mean=signed(gap.mean))
    return _("{mean} ({low} to {high}, at {confidence} confidence)").format(
        mean=signed(gap.mean),
        low=signed(gap.low),
        high=signed(gap.high),
        confidence=percent(CONFIDENCE, 0),
    )
