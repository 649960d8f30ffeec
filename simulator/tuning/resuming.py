"""Notices what has changed since a folder's runs were made."""

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rollplan.config.files import replacing
from rollplan.models.fingerprint import fingerprint
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.studies.version import planner_version


def what_changed(folder: Path, scenario: Scenario) -> str | None:
    """One of "plant", "scenario" and "version", or None. Also records them as they are now.

    This is only to tell the user. A run is named for all that decides it, so no stale one is used.
    """
    now = {
        "plant": fingerprint(scenario.plant),
        "scenario": fingerprint(replace(scenario, name="")),
        "version": planner_version(),
    }
    path, changed = folder / "tuning.json", None
    with suppress(OSError, ValueError, KeyError, TypeError):
        before = json.loads(path.read_bytes())
        changed = next((name for name in now if before[name] != now[name]), None)
    with replacing(path) as draft:
        draft.write_text(json.dumps(now), "utf-8")
    return changed
