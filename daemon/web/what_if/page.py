"""The page's tab for asking what if, and its dialog for adding a day."""

from datetime import date
from typing import Any

from fastapi import APIRouter, HTTPException
from fastapi.responses import HTMLResponse

from rollplan.config.hours_file import EditByHand, hours_file
from rollplan.daemon.service import Service
from rollplan.daemon.twin.applying import apply
from rollplan.daemon.twin.what_ifs import FITTED, WhatIf
from rollplan.daemon.web.bodies import SmallJson
from rollplan.daemon.web.rendering import html
from rollplan.daemon.web.requests import Daemon
from rollplan.daemon.web.what_if.api import Asked, ask, posed, scenario_names
from rollplan.daemon.web.what_if.form import Form, suggestions
from rollplan.language import _
from rollplan.language.sentences import translated
from rollplan.reports.content.what_if import findings
from rollplan.reports.content.what_if.changes import described
from rollplan.reports.content.what_if.edits import edits, hours_edits
from rollplan.reports.html.what_if_chart import backlog_chart
from rollplan.simulator.what_if.changes import RESOURCES, Changes
from rollplan.simulator.what_if.question import Question

page_routes = APIRouter(prefix="/page", include_in_schema=False)

_MORE_RUNS = 3


def _form_values(daemon: Service) -> dict[str, Any]:
    current = daemon.journal.current()
    plant, period = current.plant, current.state.period
    today: date = plant.calendar.day_of(daemon.now() or plant.calendar.begins(period))
    return {"plant": plant, **suggestions(plant, period, today)}


@page_routes.get("/what-if")
def tab(daemon: Daemon) -> HTMLResponse:
    """The script fetches the answers, which change more often than the plant."""
    return html("what_if", scenarios=scenario_names(), **_form_values(daemon))


@page_routes.post("/what-if")
def ask_from_the_form(daemon: Daemon, body: SmallJson) -> dict[str, str]:
    current = daemon.journal.current()
    body = body if isinstance(body, dict) else {}
    form = Form(current.plant, body)
    periods = body.get("periods") or form.periods(current.state.period)
    request = {"changes": form.changes, "scenario": body.get("scenario"), "periods": periods}
    return {"id": ask(daemon, request).id}


@page_routes.get("/what-if/answers")
def answers(daemon: Daemon, shown: str = "") -> HTMLResponse:
    """One in full, by default the newest, and the others as a list."""
    latest = daemon.what_ifs.latest()
    asked = daemon.what_ifs.get(shown) or next(iter(latest), None)
    return html(
        "what_if_answers",
        others=[(each, described(each.question)) for each in latest if each is not asked],
        waiting=any(each.unfinished for each in latest),
        asked=asked,
        **(_answer_values(daemon, asked) if asked else {}),
    )


def _answer_values(daemon: Service, asked: WhatIf) -> dict[str, Any]:
    question, progress = asked.question, asked.progress
    found = progress and progress.comparison
    return {
        "changes": described(question),
        "share": progress.share if progress else 0.0,
        "found": found,
        "findings": findings,
        "chart": found and backlog_chart(found),
        "basis": daemon.fitted.basis() if question.as_is.scenario.name == FITTED else None,
        "edits": edits(question),
        "applies": bool(question.orders or question.downtime or _writes_hours(daemon, question)),
    }


def _writes_hours(daemon: Service, question: Question) -> bool:
    files = daemon.files
    return bool(question.hours and files and hours_file(files, question.as_is.scenario.plant))


@page_routes.post("/what-if/{id}/again")
def play_more_runs(daemon: Daemon, asked: Asked) -> dict[str, str]:
    """From the plant as it stands now."""
    question, progress = asked.question, asked.progress
    request = {
        "changes": question.changes.given,
        "scenario": question.as_is.scenario.name,
        "periods": len(question.as_is.periods),
        "runs": min(1000, _MORE_RUNS * max(10, len(progress.comparison.pairs) if progress else 0)),
    }
    return {"id": ask(daemon, request).id}


@page_routes.post("/what-if/{id}/apply")
def apply_the_change(daemon: Daemon, asked: Asked) -> dict[str, str]:
    if asked.applied:
        raise HTTPException(409, "this change has been applied already")
    question = posed(daemon, asked.question.changes, "calm")
    said = _applied(daemon, question, asked.id, _writes_hours(daemon, question))
    asked.applied = True
    return {"done": said}


@page_routes.get("/extra-day")
def dialog_for_a_day(daemon: Daemon) -> HTMLResponse:
    return html("extra_day", **_form_values(daemon))


@page_routes.post("/extra-day")
def add_a_day(daemon: Daemon, body: SmallJson) -> dict[str, str]:
    form = Form(daemon.journal.plant, {"day": body})
    question = posed(daemon, Changes.read(form.changes, "changes"), "calm")
    if not daemon.files:
        raise HTTPException(409, "a simulated plant's hours cannot be changed")
    return {"done": _applied(daemon, question, "", True)}


def _applied(daemon: Service, question: Question, identity: str, with_hours: bool) -> str:
    try:
        raised = apply(question, identity, daemon.journal, daemon.files if with_hours else None)
    except EditByHand as error:
        why = _("Nothing was changed: {reason}.").format(reason=translated(error))
        raise HTTPException(409, [why, *filter(None, sum(hours_edits(question), ()))]) from None
    before, after = (x.scenario.plant.periods for x in (question.as_is, question.changed))
    said = [_("It is done, and a replan follows.")]
    if raised:
        text = _("Plans now cover {count} periods, so that they reach the added day.")
        said.append(text.format(count=raised))
    elif with_hours and after != before:
        text = _("Plans still cover {count} periods, so for now they end a little sooner.")
        said.append(text.format(count=before))
    if question.changes.settings.keys() & {"plant", *RESOURCES} or (
        question.hours and not with_hours
    ):
        said.append(_("The rest is for you to edit in the plant's files."))
    return " ".join(said)
