"""Renders the pages' templates, and serves their styles and scripts."""

from collections.abc import Mapping
from pathlib import Path

from fastapi import HTTPException
from fastapi.responses import FileResponse, HTMLResponse

from rollplan.reports.html import pages

_TEMPLATES = Path(__file__).with_name("templates")


def html(template: str, folder: Path = _TEMPLATES, /, **values: object) -> HTMLResponse:
    return HTMLResponse(pages.environment(folder).get_template(f"{template}.html").render(values))


def static(files: Mapping[str, Path], name: str) -> FileResponse:
    if name not in files:
        raise HTTPException(404)
    kind = "text/css" if name.endswith(".css") else "text/javascript"
    kept = {"cache-control": "max-age=86400" if name == "plotly.js" else "no-cache"}
    return FileResponse(files[name], media_type=kind, headers=kept)
