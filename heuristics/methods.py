"""The table of planning methods."""

from collections.abc import Callable
from dataclasses import dataclass

from rollplan.config.records import suggestion
from rollplan.heuristics import auto, edd, mip
from rollplan.heuristics.budget import Allowance
from rollplan.heuristics.search import Search
from rollplan.models.errors import InputError
from rollplan.models.kinds import KINDS


@dataclass(frozen=True)
class Method:
    summary: str
    run: Callable[[Search, Allowance], None]
    """Offers plans and bounds to the search. To find nothing is no error."""
    prepare: Callable[[str, Callable[[], None]], None] = lambda kind, announce: None
    """One-off work for a kind of plant, outside the time limit. It announces what is slow."""
    kinds: tuple[str, ...] = tuple(KINDS)


METHODS = {
    "auto": Method(
        "The default. Searches beside a lower bound until the limit; never worse than edd.",
        auto.auto,
        auto.prepare,
    ),
    "edd": Method(
        "Earliest due first, as a planner does by hand. Instant, with no bound.", edd.edd
    ),
    "mip": Method("The full model in SCIP. Proves small plants optimal; slow on large.", mip.mip),
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise InputError(
            f'unknown method "{name}", expected one of {", ".join(METHODS)}'
            + suggestion(name, METHODS)
        )
    return METHODS[name]
