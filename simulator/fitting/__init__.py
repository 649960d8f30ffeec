"""Fits a scenario to what really happened. docs/analyst/fitting.md describes the estimators."""
