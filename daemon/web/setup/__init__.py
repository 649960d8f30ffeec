"""The page that makes a plant of a planner's spreadsheets, before there is a daemon."""
