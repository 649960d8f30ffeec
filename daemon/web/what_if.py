"""Routes for asking what if."""

from fastapi import APIRouter

routes = APIRouter(tags=["plans"])
page_routes = APIRouter(include_in_schema=False)
