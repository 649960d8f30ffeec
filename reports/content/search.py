"""Finds what a planner types in a search box."""

from collections.abc import Callable

from rollplan.config.names import fold


def finder(search: str) -> Callable[..., bool]:
    """Whether some texts hold each word of the search, whatever their case and accents."""
    wanted = fold(search).split()

    def finds(*texts: str) -> bool:
        if not wanted:
            return True
        whole = fold(" ".join(texts))
        return all(word in whole for word in wanted)

    return finds
