"""Answers on the terminal: a promise, why orders are late, and a charge."""

from collections.abc import Iterator, Mapping, Sequence

from rich.console import RenderableType

from rollplan.heuristics.answers.bottlenecks import Cause
from rollplan.heuristics.answers.charge import Charge
from rollplan.heuristics.answers.promising.promise import Promise
from rollplan.language import _
from rollplan.language.notation import local_numbers
from rollplan.language.sentences import translated
from rollplan.models.amounts import spell
from rollplan.models.plant import Plant
from rollplan.reports.content.descriptions import describe_savings, whom
from rollplan.reports.content.formatting import (
    counted,
    day,
    money,
    number,
    units,
)
from rollplan.reports.terminal.widgets import caption, facts, plain, right, table

_MOST_CAUSES = 30


def promise_view(wanted: Mapping[str, float], answer: Promise) -> Iterator[RenderableType]:
    lines = ", ".join(f"{local_numbers(spell(count))} x {item}" for item, count in wanted.items())
    yield plain(_("For {lines}:").format(lines=lines))
    if found := answer.earliest:
        when = (
            _("{date}, in period {period} (proved)")
            if answer.proven
            else _(
                "{date}, in period {period} (the earliest found; more time may find an earlier one)"
            )
        ).format(date=day(found.date, year=True), period=found.period)
        yield facts(
            [
                (_("Earliest date"), when),
                (_("Delays"), _("no order that is now on time")),
                *([(_("Later still"), whom(found.later_still))] if found.later_still else []),
                (_("Added cost"), money(found.extra_cost)),
            ]
        )
    else:
        yield plain(_("There is no date."), "red")
    if answer.earlier:
        rows = (
            (day(x.date, year=True), x.period, money(x.extra_cost), whom(x.delayed))
            for x in answer.earlier
        )
        columns = _("Date"), *right(_("Period"), _("Added cost")), _("Would delay")
        yield ""
        yield table(_("Earlier dates"), columns, rows)
    yield from (plain(translated(reason)) for reason in answer.reasons)


def causes_view(causes: Sequence[Cause]) -> Iterator[RenderableType]:
    if not causes:
        yield plain(_("No order is late."), "green")
        return
    shown, estimate = causes[:_MOST_CAUSES], " " + _("(An estimate.)")
    rows = ((x.order, money(x.cost), translated(x.text) + estimate * x.estimate) for x in shown)
    more = caption(len(causes) - len(shown), _("--out lists them all")) * (shown != causes)
    title = _("{orders}, the dearest first").format(orders=counted(len(causes), "late order"))
    yield table(title, (_("Order"), *right(_("Late cost")), _("Cause")), rows, more)
    yield from map(plain, describe_savings(causes))


def charge_view(plant: Plant, mix: Charge) -> Iterator[RenderableType]:
    stock, limits = plant.raw_materials, plant.specs[mix.alloy]
    rows = (
        (name, number(kg, 2), money(kg * stock[name].cost)) for name, kg in mix.materials.items()
    )
    title = _("Charge for {kg} kg of {alloy}").format(kg=units(mix.kg), alloy=mix.alloy)
    yield table(title, (_("Material"), *right("kg", _("Cost"))), rows)
    analysis, within = [], _("{share}%, within {least} to {most}")
    for element, share in mix.analysis.items():
        least, most = (local_numbers(f"{limit:g}") for limit in limits[element])
        analysis.append((element, within.format(share=number(share, 3), least=least, most=most)))
    yield facts([*analysis, (_("Cost"), money(mix.cost or 0.0))])
