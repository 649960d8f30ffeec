"""The simulator, set to the running plant: fitted to its history, and played from its state."""
