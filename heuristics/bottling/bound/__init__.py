"""A bottling plant's lower bound: a linear relaxation, its cuts, and its solver."""
