"""The export command."""

from pathlib import Path
from typing import Annotated

import typer

from rollplan.cli.options import PlantFolder, open_plant
from rollplan.cli.screen import say, tell_notes


def export(
    folder: PlantFolder,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Ends in .lp or .mps.")],
    model: Annotated[
        str,
        typer.Option(
            metavar="M",
            help="strengthened, printed, or a printed model by name: vianna, araujo, "
            "daily-knapsack, 4p, 4p2, mrpp, p1e1m.",
        ),
    ] = "strengthened",
) -> None:
    """Write a plant's model for any solver."""
    from rollplan.models.problem import Problem
    from rollplan.reports.data_files.model_file import write_model
    from rollplan.reports.data_files.writing import check_destination

    check_destination(file, [".lp", ".mps"])
    problem = Problem.of(open_plant(folder))
    if problem.stocked or problem.perishable:
        tell_notes("The model leaves out forecasts, minimum stocks and shelf lives.")
    say(write_model(problem, model, file))
