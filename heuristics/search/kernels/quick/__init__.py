"""Makes machine code of kernels in a fraction of a second, for a plan while numba compiles them.

It translates their source line by line into LLVM's language, and hardly optimises. That code is
slower than numba's, and gives the same results. What it cannot translate runs in Python.
"""
