"""Moves a heat or a lot as a planner asks, and changes no more of the plan than that takes."""
