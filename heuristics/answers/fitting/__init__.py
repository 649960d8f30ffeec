"""Fits an order into a plan, and moves only the work that has to make room for it."""
