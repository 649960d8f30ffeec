"""Answers on the terminal: a promise, why orders are late, and a charge."""

from collections.abc import Iterator, Mapping, Sequence

from rich.console import RenderableType

from rollplan.heuristics.answers.bottlenecks import Cause
from rollplan.heuristics.answers.charge import Charge
from rollplan.heuristics.answers.promising.promise import Promise
from rollplan.models.amounts import counted, spell
from rollplan.models.plant import Plant
from rollplan.reports.content.descriptions import describe_savings, whom
from rollplan.reports.content.formatting import day, money, units
from rollplan.reports.terminal.widgets import facts, plain, table

_MOST_CAUSES = 30


def promise_view(wanted: Mapping[str, float], answer: Promise) -> Iterator[RenderableType]:
    yield plain(f"For {', '.join(f'{spell(count)} x {item}' for item, count in wanted.items())}:")
    if found := answer.earliest:
        sure = (
            "proved" if answer.proven else "the earliest found; more time may find an earlier one"
        )
        yield facts(
            [
                (
                    "Earliest date",
                    f"{day(found.date, year=True)}, in period {found.period} ({sure})",
                ),
                ("Delays", "no order that is now on time"),
                *([("Later still", whom(found.later_still))] if found.later_still else []),
                ("Added cost", money(found.extra_cost)),
            ]
        )
    else:
        yield plain("There is no date.", "red")
    if answer.earlier:
        rows = (
            (day(x.date, year=True), x.period, money(x.extra_cost), whom(x.delayed))
            for x in answer.earlier
        )
        yield ""
        yield table("Earlier dates", ("Date", "Period>", "Added cost>", "Would delay"), rows)
    yield from map(plain, answer.reasons)


def causes_view(causes: Sequence[Cause]) -> Iterator[RenderableType]:
    if not causes:
        yield plain("No order is late.", "green")
        return
    shown = causes[:_MOST_CAUSES]
    rows = ((x.order, money(x.cost), x.text + " (An estimate.)" * x.estimate) for x in shown)
    more = f"and {len(causes) - len(shown):,} more; --out lists them all" * (shown != causes)
    title = f"{counted(len(causes), 'late order')}, the dearest first"
    yield table(title, ("Order", "Late cost>", "Cause"), rows, more)
    yield from map(plain, describe_savings(causes))


def charge_view(plant: Plant, mix: Charge) -> Iterator[RenderableType]:
    stock, limits = plant.raw_materials, plant.specs[mix.alloy]
    rows = (
        (name, f"{kg:,.2f}", money(kg * stock[name].cost)) for name, kg in mix.materials.items()
    )
    yield table(f"Charge for {units(mix.kg)} kg of {mix.alloy}", ("Material", "kg>", "Cost>"), rows)
    analysis = (
        (element, f"{percent:.3f}%, within {limits[element][0]:g} to {limits[element][1]:g}")
        for element, percent in mix.analysis.items()
    )
    yield facts([*analysis, ("Cost", money(mix.cost or 0.0))])
