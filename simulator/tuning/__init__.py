"""Searches a policy's settings in the simulator, and confirms the winner on fresh seeds."""
