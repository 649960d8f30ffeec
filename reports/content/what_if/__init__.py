"""A what-if in a planner's words: what is changed, what comes of it, and how to do it."""
