"""How a plant's users write their tables, where the tables themselves may not show it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Spelling:
    """A table's encoding, decimal mark, order of dates and headers, where users state them."""

    encoding: str | None = None
    decimal: str | None = None
    """The mark: "." or ","."""
    day_first: bool | None = None
    columns: tuple[tuple[str, str], ...] = ()
    """A column, and a header that stands for it. The column "ignore" is not read."""
    skip_hidden: bool | None = None
    file: str = ""
    sheet: str = ""
    """Where the plant's own table is, if the settings say so. Its exports are named alike."""
