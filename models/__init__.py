"""The domain, the checker, the gurobipy-compatible layer and the formulations."""
