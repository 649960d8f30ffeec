"""The files that `plan --out` writes."""

from collections.abc import Callable

from rollplan.heuristics.answers.causes import causes
from rollplan.heuristics.answers.situation import Situation
from rollplan.models.plan import Plan
from rollplan.models.plant import Plant
from rollplan.reports.content.board import Board, opening_board
from rollplan.reports.data_files.writing import as_json, runs_as_csv


def _board(plant: Plant, plan: Plan) -> Board:
    return opening_board(plant, plan, causes(Situation.of(plant), plan))


def _workbook(plant: Plant, plan: Plan) -> bytes:
    from rollplan.reports.workbooks.plan import plan_workbook

    return plan_workbook(_board(plant, plan))


def _report(plant: Plant, plan: Plan) -> str:
    from rollplan.reports.content.descriptions import plan_facts, stock_facts
    from rollplan.reports.html.gantt import Gantt
    from rollplan.reports.html.pages import render
    from rollplan.reports.html.plan_charts import projection_chart

    board = _board(plant, plan)
    parts = {"gantt": Gantt.of(board, every=True), "projection": projection_chart(board)}
    return render(
        "plan.html",
        board=board,
        facts=dict(plan_facts(board)),
        stock_facts=list(stock_facts(board)),
        **parts,
    )


PLAN_FORMATS: dict[str, Callable[[Plant, Plan], str | bytes]] = {
    ".json": lambda plant, plan: as_json(plan.to_dict()),
    ".csv": lambda plant, plan: runs_as_csv(plan),
    ".xlsx": _workbook,
    ".html": _report,
}
