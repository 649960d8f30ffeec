"""Search loops compiled by numba. They work on plain arrays, allocate little, and free the GIL."""
