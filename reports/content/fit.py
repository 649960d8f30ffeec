"""A fitted scenario's evidence and its check, in words."""

import math
from typing import TYPE_CHECKING

from rollplan.language import N_, _, ngettext
from rollplan.reports.content.formatting import number, percent, units
from rollplan.simulator.fitting.figures import Figure, Fit, short
from rollplan.simulator.intervals import Interval

if TYPE_CHECKING:
    from rollplan.simulator.fitting.hold_out import Comparison, HoldOut

_COMPARED = {
    "ordered": N_("Units ordered a period"),
    "produced": N_("Good output a period"),
    "backlog": N_("Mean backlog"),
    "on_time": N_("Order lines on time"),
}


def evidence(figure: Figure) -> str:
    """Its interval and its observations, and whether it leans on the default."""
    parts = []
    if found := figure.estimate:
        if found.low > 0 or math.isfinite(found.high):
            spelled = isinstance(figure.value, dict) or any(x in str(figure.value) for x in "(:")
            words = _("mean {mean}, 95% interval {span}") if spelled else _("95% interval {span}")
            parts.append(words.format(mean=short(found.mean, 4), span=_span(found)))
        parts.append(
            _("observations: {count} ({what})").format(count=found.count, what=figure.counted)
        )
    if figure.leans_on is not None:
        parts.append(
            _("few, so it leans on the default, {value}").format(value=short(figure.leans_on))
        )
    return "; ".join(filter(None, (*parts, figure.remark)))


def _span(found: Interval) -> str:
    """Its numbers are written as the settings beside them are."""
    digits = 4 if found.half_width < found.mean / 50 else 3
    if math.isinf(found.high):
        return _("{low} or more").format(low=short(found.low))
    return _("{low} to {high}").format(low=short(found.low, digits), high=short(found.high, digits))


def basis(fit: Fit) -> str:
    """What the simulated orders and mishaps rest on, and what is only assumed."""
    subjects = {
        _("new orders"): fit.get("orders", "arrivals"),
        _("scrap"): fit.get("scrap", "rate"),
        _("breakdowns"): fit.get("breakdowns", "mtbf_hours"),
    }
    own = [
        name
        for name, figure in subjects.items()
        if figure and (figure.estimate or figure.path[0] == "orders") and figure.leans_on is None
    ]
    if not own:
        return _(
            "Too little has happened yet to learn from, so new orders are like those in the order "
            "book, and scrap and breakdowns are typical figures."
        )
    assumed, sentences = [name for name in subjects if name not in own], []
    if fit.from_table:
        sentences.append(_("New orders are like those in the plant's table of past orders."))
        own = own[1:]
    if own:
        words = ngettext(
            "Learnt from this plant's last {count} period: {subjects}.",
            "Learnt from this plant's last {count} periods: {subjects}.",
            max(1, fit.periods),
        )
        sentences.append(words.format(count=number(max(1, fit.periods)), subjects=", ".join(own)))
    if assumed:
        words = _("Still mostly assumed, for lack of observations: {subjects}.")
        sentences.append(words.format(subjects=", ".join(assumed)))
    return " ".join(sentences)


def check_heading(check: "HoldOut | None") -> str:
    if not check:
        return _("There are too few periods to hold some back and check the fit against them.")
    if not check.policy:
        words = _("Fitted without the last {count} periods of the table, and held against them")
        return words.format(count=check.periods)
    return _(
        "Fitted without the last {count} periods, and played over them {runs} times with "
        "policy {policy} and method {method}"
    ).format(
        count=check.periods, runs=check.runs, policy=check.policy.name, method=check.policy.method
    )


def check_columns() -> list[str]:
    return [_("Figure"), _("Real"), _("Simulated"), _("95% of runs"), _("Off by"), ""]


def check_row(each: "Comparison") -> list[str]:
    show, found = percent if each.name == "on_time" else units, each.simulated
    off = found.mean - each.real
    sign = "+" if off > 0 else ""
    if each.name == "on_time":
        off_by = _("{amount} points").format(amount=sign + number(100 * off, 1))
    else:
        off_by = sign + (percent(off / each.real, 0) if each.real else units(off))
    span = _("{low} to {high}").format(low=show(found.low), high=show(found.high))
    verdict = _("agrees") if each.agrees else _("differs")
    return [_(_COMPARED[each.name]), show(each.real), show(found.mean), span, off_by, verdict]
