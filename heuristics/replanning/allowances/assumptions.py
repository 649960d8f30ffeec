"""Tells the planner what a plan assumed about the future."""

from collections.abc import Iterator

import numpy as np

from rollplan.heuristics.replanning.allowances.expectations import Expectations
from rollplan.heuristics.replanning.allowances.expected_demand import BUFFER, EXPECTED
from rollplan.heuristics.replanning.allowances.spares import SPARES
from rollplan.heuristics.replanning.policy import Policy
from rollplan.models.amounts import counted
from rollplan.models.orders import OrderLine

ASSUMED = "Assumed: "
"""Such a note is no warning."""


def assumptions(policy: Policy, expected: Expectations, added: list[OrderLine]) -> Iterator[str]:
    """Notes on those of the `added` internal lines that the policy worked out by itself."""
    names = {line.order for line in added}
    if (demand := expected.demand) and names & {EXPECTED, BUFFER}:
        notice = int(np.argmax(demand.level @ demand.notice >= 0.5 * demand.level.sum()))
        busiest = float((demand.level @ demand.pattern).max() / demand.level.sum())
        peak = f", and {busiest:.1f} times that on the busiest day" if busiest >= 1.1 else ""
        yield (
            f"{ASSUMED}{counted(len(demand.items), 'item')} will go on being ordered, about "
            f"{_rounded(demand.level.sum())} units a period{peak}, usually "
            f"{counted(notice, 'period')} ahead. The plan also makes what is not ordered yet."
        )
    if SPARES in names and "scrap_allowance" in policy.sized:
        source = "as reported lately" if expected.scrap.rates else "until the floor reports its own"
        yield f"{ASSUMED}scrap of {expected.scrap.rate:.1%}, {source}. The plan makes spares."


def _rounded(units: float) -> str:
    return f"{float(f'{units:.2g}'):,.10g}"
