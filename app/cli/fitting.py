"""The command fit."""


def fit() -> None:
    """Write a scenario from what really happened."""
    raise NotImplementedError
