"""A tuned policy's file. It states every setting, so it needs no other file."""

from textwrap import wrap

import tomlkit

from rollplan.language import _
from rollplan.reports.content.tuning import as_written, cautions, measurements, verdict
from rollplan.simulator.tuning.tuner import Tuning

_WIDTH = 98


def policy_file(tuning: Tuning) -> str:
    """Its comments say what was measured, and what each changed setting was."""
    space, rows = tuning.task.space, list(measurements(tuning))
    indent = max(len(name) for name, _text in rows) + 2
    lines = [*_wrapped(_("Written by rollplan tune.") + " " + verdict(tuning)), ""]
    for name, text in rows:
        lines += _wrapped(text, name.ljust(indent))
    for caution in cautions(tuning):
        lines += ["", *_wrapped(caution)]
    document = tomlkit.document()
    settings = space.content(tuning.changes)
    for name in sorted(settings, key=lambda name: isinstance(settings[name], dict)):
        value = tomlkit.item(settings[name])
        if name in tuning.changes:
            value.comment(_("was {value}").format(value=as_written(space.was(name))))
        document[name] = value
    return "".join(f"# {line}".rstrip() + "\n" for line in lines) + "\n" + document.as_string()


def _wrapped(text: str, label: str = "") -> list[str]:
    """A user's text cannot end the comment that it is in."""
    printable = "".join(sign if sign.isprintable() else " " for sign in text)
    return wrap(printable, _WIDTH, initial_indent=label, subsequent_indent=" " * len(label))
