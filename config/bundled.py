"""Scenarios, policies and studies: bundled ones by name, and users' own by path."""

import tomllib
from importlib.resources import files
from pathlib import Path

from rollplan.config.files import Settings, read_toml
from rollplan.config.records import suggestion
from rollplan.models.errors import InputError
from rollplan.models.kinds import KINDS

_DISPLACES = {
    "effort": "time_limit",
    "time_limit": "effort",
    "method": "settings",
    "plant": "example",
}


def bundled_names(folder: str) -> list[str]:
    entries = files("rollplan.config").joinpath(folder).iterdir()
    return sorted(entry.name[: -len(".toml")] for entry in entries if entry.name.endswith(".toml"))


def bundled_or_own(folder: str, name: str | Path) -> Settings:
    names = bundled_names(folder)
    if name in names:
        text = files("rollplan.config").joinpath(folder, f"{name}.toml").read_text("utf-8")
        return tomllib.loads(text)
    if not Path(name).is_file():
        raise InputError(
            f'"{name}" is not a file, nor one of the bundled {folder} ({", ".join(names)})'
            + suggestion(str(name), names)
        )
    return read_toml(Path(name))


def resolved(folder: str, settings: Settings, place: str, kind: str = "") -> Settings:
    """With `like = NAME`, whatever the settings leave open is as in that bundled file.

    Given a `kind` of plant, a section of that name overrides the settings beside it.
    """
    if kind:
        sections = {
            name: x for name, x in settings.items() if name in KINDS and isinstance(x, dict)
        }
        common = {name: x for name, x in settings.items() if name not in sections}
        settings = overlaid(common, sections.get(kind, {}))
    if "like" not in settings:
        return settings
    own, names = dict(settings), bundled_names(folder)
    if (model := own.pop("like")) not in names:
        raise InputError(
            f'{place}, setting like: found "{model}", expected one of {", ".join(names)}'
        )
    return overlaid(resolved(folder, bundled_or_own(folder, model), model, kind), own)


def overlaid(base: Settings, own: Settings) -> Settings:
    displaced = {_DISPLACES[name] for name in own if name in _DISPLACES}
    merged = {name: value for name, value in base.items() if name not in displaced}
    for name, value in own.items():
        both = isinstance(value, dict) and isinstance(merged.get(name), dict)
        merged[name] = overlaid(merged[name], value) if both else value
    return merged
