"""The daemon: replans each period, stores events and plans, and serves them."""
