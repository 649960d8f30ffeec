"""What tuning found, on the terminal."""

from collections.abc import Iterator

from rich.console import RenderableType

from rollplan.reports.content.tuning import cautions, measurements, verdict
from rollplan.reports.terminal.widgets import facts, plain
from rollplan.simulator.tuning.tuner import Tuning


def tuning_view(tuning: Tuning) -> Iterator[RenderableType]:
    yield facts(measurements(tuning))
    yield ""
    yield plain(verdict(tuning), "bold")
    yield from (plain(caution, "yellow") for caution in cautions(tuning))
