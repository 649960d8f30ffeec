"""Arguments that several commands take, and what they do with them first."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from threading import Event
from time import perf_counter
from typing import TYPE_CHECKING, Annotated

import typer

from rollplan.cli.screen import COMPILING, progress_bar, tell, tell_notes
from rollplan.language import _

if TYPE_CHECKING:
    from rollplan.heuristics.search.budget import Budget
    from rollplan.heuristics.search.kernels.background import Compilation
    from rollplan.models.plant import Plant

PlantFolder = Annotated[
    Path, typer.Argument(metavar="PLANT", help="The folder with plant.toml, or a workbook.")
]
Strict = Annotated[
    bool, typer.Option("--strict", help="Refuse an order that cannot be made, and unknown items.")
]
Seed = Annotated[
    int, typer.Option(min=0, max=2**31 - 1, metavar="N", help="Seeds the random choices.")
]
Workers = Annotated[
    int | None,
    typer.Option(min=1, max=256, metavar="N", help="Local processes; one a core by default."),
]
Cluster = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]
ScenarioName = Annotated[
    str, typer.Option(metavar="S", help="calm, typical, peak, unreliable, or a TOML file.")
]
PolicyName = Annotated[str, typer.Option(metavar="P", help="default, edd, never, or a TOML file.")]


def open_plant(folder: Path, *, strict: bool = False, tell_aside: bool = True) -> "Plant":
    """Reads a plant, and tells what was assumed."""
    from rollplan.api import load_plant
    from rollplan.config.records import name_some

    plant = load_plant(folder, strict=strict)
    tell_notes(*plant.notes)
    if plant.set_aside and tell_aside:
        tell_notes(f"Left out: {name_some([str(line) for line in plant.set_aside])}")
    return plant


@contextmanager
def compiling(
    plant: "Plant", method: str, settings: Mapping[str, object], search: str | None = None
) -> "Iterator[Compilation | None]":
    """Checks that the method suits the plant, and loads its kernels or begins to compile them."""
    from rollplan.heuristics.methods.auto import search_name
    from rollplan.heuristics.methods.catalogue import method_for
    from rollplan.heuristics.methods.first_plan import load_or_compile
    from rollplan.models.problem import Problem

    method_for(Problem.of(plant), method, settings)
    compilation = load_or_compile(method, search or search_name(plant))
    try:
        if compilation:
            tell(_(COMPILING))
        yield compilation
    finally:
        if compilation:
            compilation.close()


def wait_for(compilation: "Compilation", stop: Event) -> None:
    with progress_bar() as draw:
        while not (compilation.done.wait(0.1) or stop.is_set()):
            draw(compilation.share, _("compiling"))


def left_of(budget: "Budget", spent: float) -> "Budget":
    return replace(budget, seconds=max(budget.seconds - spent, budget.seconds / 2))


def prepare(
    plant: "Plant", method: str, settings: Mapping[str, object], search: str | None = None
) -> bool:
    """Waits until the method's kernels are loaded. True if they had to be compiled."""
    with compiling(plant, method, settings, search) as compilation:
        if compilation:
            wait_for(compilation, Event())
    return compilation is not None


def prepare_within(
    budget: "Budget", plant: "Plant", method: str, settings: Mapping[str, object]
) -> "Budget":
    """What is left for the search. Loading counts, and compiling does not."""
    began = perf_counter()
    return budget if prepare(plant, method, settings) else left_of(budget, perf_counter() - began)
