"""The sheets for the shop floor, to print from the page."""

from fastapi import APIRouter

routes = APIRouter(tags=["plans"])
page_routes = APIRouter(include_in_schema=False)
