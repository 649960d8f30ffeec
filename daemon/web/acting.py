"""Routes by which a planner changes the plan and reports a day."""

from fastapi import APIRouter

routes = APIRouter(tags=["plans"])
page_routes = APIRouter(include_in_schema=False)
