"""How exactly quantities are compared, and how they are spelled in messages."""

TOLERANCE = 1e-4
"""Limits hold to within this much, and a quantity no larger counts as nothing."""


def is_whole(amount: float) -> bool:
    return abs(amount - round(amount)) <= TOLERANCE


def spell(amount: float) -> str:
    """1,234.5 for 1234.5: no trailing zeros, and enough decimals to show any breach."""
    return f"{amount + 0.0:,.4f}".rstrip("0").rstrip(".")


def counted(amount: float, noun: str) -> str:
    """1 heat, 2 heats."""
    return f"{spell(amount)} {noun}{'' if amount == 1 else 's'}"
