"""Gathers the routes by which a planner changes the plan and reports a day."""

from fastapi import APIRouter

from rollplan.daemon.web import day, dialogs, moves, schedule

routes = moves.routes
page_routes = APIRouter(include_in_schema=False)
for _part in day, dialogs, schedule:
    page_routes.include_router(_part.routes)
