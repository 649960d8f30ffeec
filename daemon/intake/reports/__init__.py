"""Reports from the shop floor, and stock counts."""
