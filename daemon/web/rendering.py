"""Renders the page's templates."""

from pathlib import Path

from fastapi.responses import HTMLResponse

from rollplan.reports.html import pages


def html(template: str, **values: object) -> HTMLResponse:
    templates = pages.environment(Path(__file__).with_name("templates"))
    return HTMLResponse(templates.get_template(f"{template}.html").render(values))
