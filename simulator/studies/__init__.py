"""Policies by scenarios by replications, on common random numbers."""
