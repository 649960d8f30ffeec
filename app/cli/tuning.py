"""The command tune."""


def tune() -> None:
    """Search for the best policy, and confirm it on fresh seeds."""
    raise NotImplementedError
