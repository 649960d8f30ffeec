"""A foundry's sheets: each furnace's heats or shifts with their charges, and each machine's."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import TypeAlias

from rollplan.heuristics.answers.charge import Charge
from rollplan.language import pgettext
from rollplan.language.sentences import translated
from rollplan.models.amounts import TOLERANCE
from rollplan.models.plan import Run
from rollplan.models.state import setup_of
from rollplan.reports.content.board import Board, Slot
from rollplan.reports.content.floor_sheets.days import shift_name
from rollplan.reports.content.floor_sheets.moulding import moulds_of
from rollplan.reports.content.floor_sheets.resource_sheet import (
    ResourceSheet,
    result_columns,
    weight_of,
)
from rollplan.reports.content.floor_sheets.sheet import Block, Column, Row, Text, figure, joined
from rollplan.reports.content.formatting import money, number, percent, units

Charges: TypeAlias = Callable[[], Mapping[Run, Charge]]
"""They take a solver, so they are worked out only for a sheet that is shown."""


class _FurnaceSheet(ResourceSheet):
    word = "furnace"

    def __init__(self, board: Board, furnace: str, slots: Iterable[Slot], charges: Charges) -> None:
        super().__init__(board, furnace, slots)
        self._charges = charges

    def _charge(self, runs: Iterable[Run]) -> Iterator[Text]:
        """Each material has a gap for what was weighed."""
        charges = self._charges()
        for mix in (charges[run] for run in runs if run in charges):
            if mix.cost is None:
                yield Text(
                    pgettext("sheet", "No charge: {reason}").format(reason=translated(mix.reason))
                )
                continue
            materials = ";  ".join(
                f"{name}\xa0{figure(kg)}\xa0kg\xa0_______" for name, kg in mix.materials.items()
            )
            limits = self.plant.specs[mix.alloy]
            analysis = ";  ".join(
                pgettext("sheet", "{element} {percent}% ({least} to {most})").format(
                    element=element,
                    percent=number(share, 3),
                    least=figure(limits[element][0], 4),
                    most=figure(limits[element][1], 4),
                )
                for element, share in mix.analysis.items()
            )
            yield Text(
                pgettext("sheet", "Charge for {kg} kg, costing {cost}: {materials}").format(
                    kg=units(mix.kg), cost=money(mix.cost), materials=materials
                )
                + f"\n{analysis}"
            )


class HeatsSheet(_FurnaceSheet):
    """A jobbing foundry's furnace: its heats, and the castings of each."""

    @property
    def columns(self) -> list[Column]:
        return [
            Column(pgettext("sheet", "Item"), 32),
            Column(pgettext("sheet", "Quantity"), 11, "figure"),
            Column(pgettext("sheet", "Moulds"), 8, "figure"),
            Column("kg", 8, "figure"),
            Column(pgettext("sheet", "For"), 24, "names"),
            *result_columns(),
        ]

    def _blocks(self, period: int, work: list[Slot]) -> Iterator[Block]:
        board = self.board
        for heat in work:
            rows = (
                Row(
                    (
                        board.described(run.item),
                        run.quantity,
                        moulds_of(self.plant, run),
                        weight_of(board, [run]),
                        self._purpose(run),
                    )
                )
                for run in sorted(heat.left, key=lambda run: run.item)
            )
            yield Block.under(
                self._heading(heat), rows, self._ingots(heat), self._charge(heat.left)
            )

    def _heading(self, heat: Slot) -> str:
        run = heat.left[0]
        return joined(
            pgettext("sheet", "Heat {number}").format(number=run.slot),
            self._times(run),
            _alloy(run.material, heat.after),
            pgettext("sheet", "{weight} kg of {capacity}, {share} full").format(
                weight=units(heat.weight),
                capacity=units(heat.capacity or 0),
                share=percent(heat.fill, 0),
            ),
        )

    def _ingots(self, heat: Slot) -> Iterator[Text]:
        least = self.plant.furnaces[self.name].min_load
        if least - heat.weight > TOLERANCE:
            text = pgettext(
                "sheet", "Melt the least load of {least} kg, and pour {excess} kg as ingots."
            )
            yield Text(text.format(least=units(least), excess=units(least - heat.weight)))


class MeltingSheet(_FurnaceSheet):
    """The furnace that feeds moulding machines: each period's alloy, and who takes how much."""

    @property
    def columns(self) -> list[Column]:
        return [
            Column(pgettext("sheet", "Machine"), 50),
            Column(pgettext("sheet", "Weight"), 25, "figure"),
            Column(pgettext("sheet", "Poured"), 25, "blank"),
        ]

    @cached_property
    def _before(self) -> dict[int, str | None]:
        """By period: the alloy that the furnace holds until then."""
        alloys = {run.period: run.material for slot in self.board.slots for run in slot.left}
        periods, first = sorted(alloys), setup_of(self.plant, self.board.state, self.name).holds
        return dict(zip(periods, [first, *map(alloys.get, periods)], strict=False))

    def _blocks(self, period: int, work: list[Slot]) -> Iterator[Block]:
        runs, machines = [run for slot in work for run in slot.left], defaultdict(list)
        for run in runs:
            machines[run.resource].append(run)
        heading = joined(
            shift_name(self.board, period),
            _alloy(runs[0].material, self._before[period]),
            pgettext("sheet", "{weight} to melt").format(weight=units(weight_of(self.board, runs))),
        )
        rows = (Row((name, weight_of(self.board, own))) for name, own in machines.items())
        yield Block.under(heading, rows, self._charge(runs))


class MachineSheet(ResourceSheet):
    """A moulding machine: its runs, under each period's alloy."""

    word = "machine"

    @property
    def columns(self) -> list[Column]:
        return [
            Column(pgettext("sheet", "Time"), 14),
            Column(pgettext("sheet", "Item"), 24),
            Column(pgettext("sheet", "Quantity"), 10, "figure"),
            Column(pgettext("sheet", "Weight"), 10, "figure"),
            Column(pgettext("sheet", "For"), 25, "names"),
            *result_columns(),
        ]

    def _blocks(self, period: int, work: list[Slot]) -> Iterator[Block]:
        board, runs = self.board, [run for slot in work for run in slot.left]
        heading = joined(shift_name(board, period), _alloy(runs[0].material))
        rows = (
            Row(
                (
                    self._times(run),
                    board.described(run.item),
                    run.quantity,
                    weight_of(board, [run]),
                    self._purpose(run),
                )
            )
            for run in runs
        )
        yield Block.under(heading, rows)


def _alloy(alloy: str | None, before: str | None = None) -> str:
    if before in (None, alloy):
        return pgettext("sheet", "Alloy {alloy}").format(alloy=alloy)
    return pgettext("sheet", "Alloy {alloy}, after {before}").format(alloy=alloy, before=before)
