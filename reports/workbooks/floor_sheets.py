"""Sheets for the shop floor: a printed page for each heat, each shift, or each line's period."""

from collections import defaultdict
from collections.abc import Iterable
from textwrap import wrap

from rollplan.heuristics.answers.charge import Charge, charges
from rollplan.models.amounts import counted
from rollplan.models.plan import Run
from rollplan.reports.content.board import Board, Slot
from rollplan.reports.content.descriptions import describe_hours
from rollplan.reports.content.formatting import money, units
from rollplan.reports.workbooks.writer import WorkbookWriter

_WIDTHS = 11, 15, 22, 11, 12, 36, 8, 8
_LINE, _ROOM, _TALLEST = 15, 3, 409
"""Points in a row's height: for each line of text, to write in, and the most that Excel takes."""


class _Pages:
    """A sheet that is filled one printed page after another."""

    def __init__(self, book: WorkbookWriter, name: str) -> None:
        self._book, self._sheet, self._at = book, book.sheet(name), 0
        self._breaks: list[int] = []
        self._sheet.hide_gridlines(2)
        self._sheet.set_landscape()
        self._sheet.set_print_scale(85)  # Fitting to the page may make Excel drop the breaks.
        self._sheet.set_margins(0.4, 0.4, 0.5, 0.7)
        self._sheet.set_footer("&LSigned: ______________________&R&P / &N")
        for column, width in enumerate(_WIDTHS):
            self._sheet.set_column(column, column, width)

    def line(self, *cells: object, style: str = "ruled") -> None:
        self._book.row(self._sheet, self._at, cells, style)
        if cells and style == "ruled":  # LibreOffice does not grow a row around wrapped text.
            wrapped = (wrap(str(x), width) for x, width in zip(cells, _WIDTHS, strict=False))
            self._sheet.set_row(self._at, min(_ROOM + _LINE * max(map(len, wrapped)), _TALLEST))
        self._at += 1

    def begin(self, title: str, *facts: str) -> None:
        if self._at:
            self._at += 1
            self._breaks.append(self._at)
            self._sheet.set_h_pagebreaks(self._breaks)
        self.line(title, style="title")
        for fact in facts:
            self.line(fact, style="text")
        self.line()


def add_floor_sheets(book: WorkbookWriter, board: Board) -> None:
    plant, mixes = board.plant, charges(board.plant, board.plan)
    sheets: dict[str, dict[str, list[Slot]]] = defaultdict(lambda: defaultdict(list))
    for slot in sorted((s for s in board.slots if s.left), key=lambda slot: slot.first.period):
        run = slot.first
        when = f"{board.name(run.period)} (period {run.period})"
        if plant.lines:
            name, title = run.resource, f"{run.resource}, {when}"
        elif plant.machines:
            name, title = f"Shift {run.period}", when
        else:
            name, title = (
                f"{run.period} {run.resource}",
                f"Heat {run.slot} of {run.resource}, {when}",
            )
        sheets[name][title].append(slot)
    for name, titled in sheets.items():
        pages = _Pages(book, name)
        for title, slots in titled.items():
            pages.begin(title, *_facts(board, slots))
            _work(pages, board, slots)
            for mix in (mixes[run] for slot in slots for run in slot.left if run in mixes):
                _charge(pages, board, mix)
    if plant.tanks:
        _batches(_Pages(book, "Syrup room"), board)


def _batches(pages: _Pages, board: Board) -> None:
    """A page for each period, with the batches that are begun in it."""
    plant, begun = board.plant, defaultdict(list)
    for lot in (run for slot in board.slots for run in slot.left):
        if lot.tank_start and lot.start:
            times = board.local(lot.tank_start), board.local(lot.start)
            begun[plant.calendar.period_at(lot.tank_start)].append((*times, lot))
    for period, lots in sorted(begun.items()):
        pages.begin(f"Tanks, {board.name(period)} (period {period})")
        pages.line("Begin", "Tank", "Syrup", "Amount", "Ready by", "For", "Done", style="header")
        for begin, ready, lot in sorted(lots, key=lambda each: each[0]):
            pages.line(
                f"{begin:%a %H:%M}",
                lot.tank,
                lot.material,
                round(lot.quantity * plant.items[lot.item].weight, 2),
                f"{ready:%a %H:%M}",
                f"{board.described(lot.item)} on {lot.resource}",
                "",
            )


def _facts(board: Board, slots: list[Slot]) -> Iterable[str]:
    first, weight = slots[0], units(sum(slot.weight for slot in slots))
    if first.capacity and first.fill:
        full = f"{weight} kg of {units(first.capacity)}, {first.fill:.0%} full"
        yield f"Alloy {first.first.material}: {full}" + f"; after {first.after}" * bool(first.after)
    elif board.plant.machines:
        yield f"Alloy {first.first.material}: {weight} to melt"
    run, plant = first.first, board.plant
    if plant.calendar.working_hours:
        yield f"Working hours: {describe_hours(plant, run.period, run.resource)}"
    runs = [run for slot in slots for run in slot.left]
    for limit, use in zip(plant.limits, board.limits(run.period), strict=True):
        own = sum(run.quantity * limit.takes.get(run.item, 0.0) for run in runs)
        yield f"{limit.name.capitalize()}: {units(own)} for this, and in the whole period {use}"


def _work(pages: _Pages, board: Board, slots: list[Slot]) -> None:
    plant = board.plant
    second, amount = (
        ("Syrup", "Syrup used") if plant.lines else (board.kind.resource.title(), "Weight")
    )
    pages.line(
        "Start", second, "Item", "Quantity", amount, "On order for", "Good", "Scrap", style="header"
    )
    for slot in slots:
        if slot.after and plant.lines:
            minutes = plant.changeover(slot.first.resource, slot.after, slot.first.item).minutes
            pages.line(None, f"Change over from {slot.after}: {minutes:g} min", style="soft")
        for run in slot.left:
            pages.line(
                f"{board.local(run.start):%a %H:%M}" if run.start else "",
                " in ".join(filter(None, (run.material, run.tank)))
                if plant.lines
                else run.resource,
                board.described(run.item) + _moulds(board, run),
                round(run.quantity, 2),
                round(run.quantity * plant.items[run.item].weight, 2),
                board.purpose(run, 3),
                "",
                "",
            )


def _moulds(board: Board, run: Run) -> str:
    multiple = board.plant.items[run.item].multiple
    if not multiple:
        return ""
    count = run.quantity / multiple
    return (
        f", {units(count)} x {units(multiple)}"
        if board.plant.lines
        else f", {counted(count, 'mould')}"
    )


def _charge(pages: _Pages, board: Board, mix: Charge) -> None:
    pages.line()
    if mix.cost is None:
        pages.line(f"No charge: {mix.reason}", style="bold")
        return
    pages.line(f"Charge for {units(mix.kg)} kg, costing {money(mix.cost)}", style="bold")
    pages.line("", "", "Material", "kg", "Weighed", style="header")
    for material, kg in mix.materials.items():
        pages.line("", "", material, round(kg, 2), "")
    limits = board.plant.specs[mix.alloy]
    analysis = [
        f"{element} {percent:.3f}% ({limits[element][0]:g} to {limits[element][1]:g})"
        for element, percent in mix.analysis.items()
    ]
    for first in range(0, len(analysis), 5):
        pages.line(";  ".join(analysis[first : first + 5]), style="soft")
