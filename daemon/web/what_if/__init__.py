"""Asking what if, through the API and on the page."""

from rollplan.daemon.web.what_if.api import routes
from rollplan.daemon.web.what_if.page import page_routes

__all__ = ["page_routes", "routes"]
