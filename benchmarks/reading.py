"""How long large order books take to read, and the command line to start."""

import csv
from datetime import date, timedelta
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

from measuring import measured, row

import rollplan
from rollplan.config.examples import write_example
from rollplan.reports.workbooks.writer import WorkbookWriter

COLUMNS = "Pedido", "Peça", "Quantidade", "Prazo", "Cliente"


def write_orders(folder: Path, items: list[str], count: int, ending: str) -> None:
    random, path = Random(0), folder / f"orders.{ending}"
    lines = [
        (
            f"PV-{n // 3:06}",
            random.choice(items),
            random.randint(1, 2000),
            date(2027, 1, 4) + timedelta(random.randrange(200)),
            f"Cliente {n // 3 % 900}",
        )
        for n in range(count)
    ]
    for old in folder.glob("orders.*"):
        old.unlink()
    if ending == "xlsx":
        book = WorkbookWriter()
        book.table("orders", COLUMNS, lines)
        path.write_bytes(book.content())
        return
    with path.open("w", encoding="cp1252", newline="") as file:
        spelled = ((*x[:2], f"{x[2]},00", f"{x[3]:%d/%m/%Y}", x[4]) for x in lines)
        csv.writer(file, delimiter=";").writerows([COLUMNS, *spelled])


def main() -> None:
    row("`rollplan --help`", f"{median(measured('--help')[0] for _ in range(5)):.2f} s")
    with TemporaryDirectory() as name:
        write_example("heats", Path(name))
        items = list(rollplan.load_plant(name).items)
        for count, ending in (100_000, "csv"), (400_000, "csv"), (100_000, "xlsx"):
            write_orders(Path(name), items, count, ending)
            began = perf_counter()
            read = len(rollplan.load_plant(name).orders)
            seconds, (whole, memory) = perf_counter() - began, measured("check", name)
            row(
                f"{read:,} order lines, {ending}",
                f"{seconds:.1f} s; `check` {whole:.1f} s, {memory:.0f} MB",
            )


if __name__ == "__main__":
    main()
