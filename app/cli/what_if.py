"""The command what-if."""


def what_if() -> None:
    """Play the plant as it stands with and without a change."""
    raise NotImplementedError
