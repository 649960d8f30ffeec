"""The planning methods, policies and `replan`."""
