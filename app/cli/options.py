"""Arguments that several commands take, and what they do with them first."""

from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Annotated

import typer

from rollplan.cli.screen import COMPILING, tell

if TYPE_CHECKING:
    from rollplan.models.plant import Plant

PlantFolder = Annotated[Path, typer.Argument(metavar="PLANT", help="The folder with plant.toml.")]
Seed = Annotated[
    int, typer.Option(min=0, max=2**31 - 1, metavar="N", help="Seeds the random choices.")
]
ScenarioName = Annotated[str, typer.Option(metavar="S", help="calm, typical, or a TOML file.")]
PolicyName = Annotated[str, typer.Option(metavar="P", help="default, edd, or a TOML file.")]


def open_plant(folder: Path) -> "Plant":
    """Reads a plant, and tells what was assumed."""
    from rollplan.config.plant_folder import load_plant

    plant = load_plant(folder)
    for note in plant.notes:
        tell(f"note: {note}", "yellow")
    return plant


def prepare(method: str, plant: "Plant") -> bool:
    """Loads the method's kernels. Says whether they had to be compiled."""
    from rollplan.heuristics.methods import method_named

    compiled = Event()

    def announce() -> None:
        compiled.set()
        tell(COMPILING)

    method_named(method).prepare(plant.kind, announce)
    return compiled.is_set()
