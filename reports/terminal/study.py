"""A study's findings on the terminal."""

from collections.abc import Iterator

from rich.console import RenderableType

from rollplan.language import _
from rollplan.language.sentences import translated
from rollplan.reports.content.study_summary import summary
from rollplan.reports.terminal.widgets import plain, table
from rollplan.simulator.studies.findings import Findings

_BRIEF = ("on_time_in_full", "fill_rate")


def study_view(findings: Findings) -> Iterator[RenderableType]:
    for scenario, verdict in findings.verdicts.items():
        (first, *others), rows = summary(findings, scenario, _BRIEF)
        title = _("Scenario {name}").format(name=scenario)
        yield table(title, [first, *(f"{name}>" for name in others)], rows)
        yield plain(translated(verdict), "bold")
        yield ""
    yield from (plain(translated(note)) for note in findings.notes)
