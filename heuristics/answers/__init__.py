"""A planner's questions: when can we deliver, why is this late, what goes in the furnace."""
