"""A study's findings as rows of text, for the terminal and for its report."""

from rollplan.language import _, pgettext
from rollplan.language.notation import local_numbers
from rollplan.language.sentences import translated
from rollplan.reports.content.figures import FIGURES
from rollplan.reports.content.formatting import money
from rollplan.simulator.intervals import Interval
from rollplan.simulator.studies.findings import Findings, policy_names


def in_order(findings: Findings, scenario: str) -> list[str]:
    """The cheapest first. Then come those with failed runs, and the planner with foresight."""
    return list(dict.fromkeys([*findings.ranking(scenario), *policy_names(findings.design)]))


def saving(findings: Findings, scenario: str, policy: str) -> Interval | None:
    """What a policy adds to the baseline's cost, in percent of that."""
    baseline = findings.design.baseline
    cost, gap = findings.mean(scenario, baseline), findings.difference(scenario, policy, baseline)
    if policy == baseline or not cost or not gap or cost.mean <= 0:
        return None
    scale = 100 / cost.mean
    return Interval(scale * gap.mean, scale * gap.low, scale * gap.high, gap.count)


def policy_title(findings: Findings, policy: str) -> str:
    return policy if policy in findings.design.policies else translated(policy, "policy")


def _change(change: Interval) -> str:
    mean, low, high = (local_numbers(f"{x:+.1f}") for x in (change.mean, change.low, change.high))
    return f"{mean}% ({_('{low} to {high}').format(low=low, high=high)})"


def summary(
    findings: Findings, scenario: str, figures: tuple[str, ...]
) -> tuple[list[str], list[list[str]]]:
    """Column names and rows. A figure that no policy has is left out."""
    policies = in_order(findings, scenario)
    shown = [f for f in figures if any(findings.values(scenario, p, f) for p in policies)]
    rows, some = [], _("{finished} of {tried}")
    for policy in policies:
        cost, change = findings.mean(scenario, policy), saving(findings, scenario, policy)
        finished, tried = cost.count if cost else 0, len(findings.runs[scenario, policy])
        means = ((findings.mean(scenario, policy, figure), FIGURES[figure]) for figure in shown)
        rows.append(
            [
                policy_title(findings, policy),
                f"{finished}" if finished == tried else some.format(finished=finished, tried=tried),
                f"{money(cost.mean)} ± {money(cost.half_width)}" if cost else "-",
                _change(change) if change else "-",
                *(figure.spell(mean.mean) if mean else "-" for mean, figure in means),
            ]
        )
    against = _("Against {policy}").format(policy=findings.design.baseline)
    first = [_("Policy"), pgettext("simulation", "Runs"), FIGURES["cost"].title, against]
    return [*first, *(FIGURES[figure].title for figure in shown)], rows
