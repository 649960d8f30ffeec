"""Policies as they were before `default` looked ahead. Older studies name their runs by them."""

from rollplan.config.bundled import bundled_or_own, overlaid
from rollplan.config.files import Settings

_FORMER = "orders-only"


def with_former_default(content: Settings) -> Settings:
    """A policy file's content, with the former default wherever it builds on the present one."""
    if content == bundled_or_own("policies", "default"):
        return {"like": _FORMER}
    if content.get("like") == "never":
        own = {name: value for name, value in content.items() if name != "like"}
        content = overlaid(bundled_or_own("policies", "never"), own)
    return content | {"like": _FORMER} if content.get("like") == "default" else content
