"""Random streams that depend only on what they are for, never on what was drawn before.

So every policy meets the same orders and breakdowns, and a run can resume at any period.
"""

import hashlib

import numpy as np


def stream(seed: int, purpose: str, subject: str, period: int) -> np.random.Generator:
    digest = hashlib.sha256(repr((seed, purpose, subject, period)).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest[:16]))
