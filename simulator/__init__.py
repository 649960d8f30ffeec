"""SimPy plants that execute plans, and the closed loop around them."""
