"""HTML from templates. Users' text is escaped, and nothing is fetched from elsewhere."""

import html
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, pass_context
from markupsafe import Markup

from rollplan.language import _, ngettext, pgettext, spoken
from rollplan.language.catalogue import LANGUAGES
from rollplan.language.notation import local_numbers
from rollplan.language.sentences import translated
from rollplan.reports.content import formatting
from rollplan.reports.content.descriptions import describe_allowances
from rollplan.reports.content.period_dates import with_dates

TEMPLATES = Path(__file__).with_name("templates")
_IN_THE_LANGUAGE: dict[str, Callable[..., str]] = {
    "counted": formatting.counted,
    "dated": formatting.dated,
    "day": formatting.day,
    "money": formatting.money,
    "name_some": formatting.some_names,
    "number": formatting.number,
    "percent": formatting.percent,
    "period_name": formatting.period_name,
    "translated": translated,
    "units": formatting.units,
    "weekday_time": formatting.weekday_time,
    "with_dates": with_dates,
}


def plotly_file() -> Path:
    """Plotly's script, from its Python package, which is too slow to import for that."""
    spec = find_spec("plotly")
    assert spec and spec.origin
    return Path(spec.origin).with_name("package_data") / "plotly.min.js"


def label(text: str) -> str:
    """Plotly reads some markup in its labels."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def _inline(name: str) -> Markup:
    path = plotly_file() if name == "plotly" else TEMPLATES / name
    return Markup(path.read_text("utf-8").replace("</script", "<\\/script"))


def _each_time(written: Callable[..., str]) -> Callable[..., str]:
    """Jinja would work out a constant once, in the language of the template's first reader."""
    return pass_context(lambda _context, *values, **options: written(*values, **options))


@cache
def environment(*folders: Path) -> Environment:
    """With the templates of more `folders` than this one's."""
    pages = Environment(
        loader=FileSystemLoader([*folders, TEMPLATES]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        extensions=["jinja2.ext.i18n"],
    )
    pages.install_gettext_callables(  # type: ignore[attr-defined]
        _, ngettext, newstyle=True, pgettext=pgettext
    )
    pages.filters |= {name: _each_time(written) for name, written in _IN_THE_LANGUAGE.items()}
    pages.filters["described"] = lambda item, board: board.described(item)
    pages.filters["allowances"] = describe_allowances
    pages.globals["inline"] = _inline
    pages.globals["languages"] = LANGUAGES
    pages.globals["local_numbers"] = local_numbers
    pages.globals["spoken"] = spoken
    return pages


def render(template: str, **values: object) -> str:
    return environment().get_template(template).render(values)
