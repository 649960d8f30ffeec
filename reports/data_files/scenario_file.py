"""A fitted scenario as a file for a person to read and edit."""

from collections import defaultdict
from textwrap import wrap
from typing import TYPE_CHECKING

import tomlkit

from rollplan.language import _
from rollplan.reports.content.fit import check_columns, check_heading, check_row, evidence
from rollplan.simulator.fitting.figures import DEFAULT, Figure, Fit

if TYPE_CHECKING:
    from rollplan.simulator.fitting.hold_out import HoldOut

_WIDTH, _COMMENT_AT = 98, 34


def scenario_file(fit: Fit, origin: str, check: "HoldOut | None") -> str:
    said = [origin, *fit.notes, check_heading(check)]
    said += (
        f"- {name}: "
        + ", ".join(f"{x} {y}".strip() for x, y in zip(check_columns()[1:], cells, strict=True))
        for name, *cells in map(check_row, check.comparisons if check else ())
    )
    lines = [
        f"# {line}"
        for text in said
        for line in wrap(_printable(text), _WIDTH, subsequent_indent="  ")
    ]
    lines += ["", _line("like", DEFAULT, _("whatever is not set here is the default's"))]
    sections: dict[tuple[str, ...], list[Figure]] = defaultdict(list)
    for figure in fit.figures:
        sections[figure.path[:-1]].append(figure)
    first = list(dict.fromkeys(path[0] for path in sections))
    for path in sorted(sections, key=lambda path: (first.index(path[0]), len(path))):
        lines += ["", f"[{tomlkit.key(path).as_string() if path[1:] else path[0]}]"]
        lines += (_line(x.path[-1], x.value, evidence(x)) for x in sections[path])
    return "\n".join([*lines, ""])


def spelled(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{name} = {spelled(x)}" for name, x in value.items()) + " }"
    return str(tomlkit.item(value).as_string())


def _line(name: str, value: object, comment: str) -> str:
    setting = f"{tomlkit.key(name).as_string()} = {spelled(value)}"
    return f"{setting:{_COMMENT_AT}}  # {comment}" if comment else setting


def _printable(text: str) -> str:
    """A comment cannot hold a line break or a control character."""
    return "".join(x if x.isprintable() else " " for x in text)
