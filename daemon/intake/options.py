"""What a file stands for, as its sender says."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class FileOptions:
    """For an export of the open orders, or of the stock."""

    name: str = "the file"
    complete: bool = False
    """What it lacks is closed, or not in stock."""
    shipped: bool = False
    """The units by which a balance has fallen have left the stock."""
    confirmed: bool = False
    preview: bool = False
    at: date | None = None
    """When it was made. None: just now."""
    digest: str = ""
