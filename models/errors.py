"""The error for anything that a user can put right."""


class InputError(ValueError):
    """Bad input. `faults` has one sentence for each fault, naming its place and its cause."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)
