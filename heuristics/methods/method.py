"""What a planning method is: a function, the plants that it suits, and its settings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from rollplan.config import values as v
from rollplan.config.records import Record
from rollplan.models.kinds import KINDS
from rollplan.models.problem import Problem

Settings: TypeAlias = Mapping[str, object]

SWITCH = {"on": True, "off": False}


@dataclass(frozen=True)
class Setting:
    """One of a method's options, with the words that it takes."""

    choices: Mapping[str, object]
    """By the word that a user writes. The first is the default."""
    summary: str

    def read(self, name: str, given: Record) -> object:
        words = v.choice(self.choices)

        def parse(raw: object) -> object:
            """A switch also takes true and false, as TOML has them."""
            word = {"true": "on", "false": "off"}.get(str(raw).lower(), raw)
            return words.parse(word)

        return given.get(name, replace(words, parse=parse), next(iter(self.choices.values())))


@dataclass(frozen=True)
class Method:
    """A planning method: its function, the kinds of plant that it suits, and its settings."""

    summary: str
    run: Callable[..., None]
    """Takes a search, a quota and the settings by name. To find nothing is no error."""
    kinds: tuple[str, ...] = tuple(KINDS)
    settings: Mapping[str, Setting] = field(default_factory=dict)
    lacks: Callable[[Problem, Settings], str | None] = lambda problem, settings: None
    """What a plant has that the method cannot honour."""
    prepare: Callable[[str, Callable[[], None]], None] = lambda search, announce: None
    """One-off work for a `search_name`, outside the time limit. It announces what is slow."""
    compiled: bool = False
    """Whether that work is to compile the search's kernels."""

    def read_settings(self, given: Record) -> Settings:
        """Every setting, with defaults for those not given."""
        settings = {name: setting.read(name, given) for name, setting in self.settings.items()}
        given.refuse_others()
        return settings
