"""The table of planning methods."""

from functools import partial

from rollplan.config.records import Faults, Record, suggestion
from rollplan.heuristics.methods import auto, edd, mip
from rollplan.heuristics.methods.method import SWITCH, Method, Setting, Settings
from rollplan.heuristics.methods.papers.knapsack import knapsack
from rollplan.heuristics.methods.papers.priority import priority
from rollplan.heuristics.methods.papers.relax_and_fix import STRATEGIES, by_period, relax_and_fix
from rollplan.heuristics.methods.papers.surrogate import surrogate
from rollplan.heuristics.methods.papers.transport import transport
from rollplan.models.errors import InputError
from rollplan.models.formulations.printed import (
    FULLEST,
    PRINTED,
    beyond_the_papers,
    no_matrix,
    not_too_large,
)
from rollplan.models.formulations.printed.four_p import FourP
from rollplan.models.formulations.printed.p1e1m import P1E1M
from rollplan.models.problem import Problem


def _words(*words: str) -> dict[str, str]:
    return {word: word for word in words}


def _no_storage(problem: Problem, settings: Settings) -> str | None:
    return None if problem.plant.storage is None else "a limit on storage"


def _what_the_printed_model_lacks(problem: Problem, settings: Settings) -> str | None:
    lacks = PRINTED[FULLEST[problem.plant.kind][0]].lacks
    return (
        (beyond_the_papers(problem) or lacks(problem)) if settings["model"] == "printed" else None
    )


_CUTS = Setting(SWITCH, "SCIP's cutting planes.")
_NO_CUTS = Setting(dict(reversed(SWITCH.items())), _CUTS.summary)
_MODEL = Setting(_words("strengthened", "printed"), "Ours, or the paper's as printed.")
_START = Setting(_words("edd", "none"), "The plan that SCIP starts from.")
_POOL = Setting(SWITCH, "Repair all solutions within 1%, not only the best.")
_WEIGHTING = Setting(_words("none", "due"), "Favour castings that are due soon or overdue.")
_OBJECTIVE = Setting(_words("weight", "margin"), "What a day maximises.")
_OWN = "auto", "edd", "mip"
"""The others are the papers'."""

METHODS = {
    "auto": Method(
        "The default. Searches beside a lower bound; never worse than edd.",
        auto.auto,
        prepare=auto.prepare,
        compiled=True,
    ),
    "edd": Method("Earliest due first, as a planner does by hand. Instant.", edd.edd),
    "mip": Method(
        "The full model in SCIP. Proves small plants optimal.",
        mip.mip,
        settings={"model": _MODEL, "cuts": _CUTS},
        lacks=_what_the_printed_model_lacks,
    ),
    "transport": Method("Vianna and Arenales 1995: heuristic H.", transport, ("shifts",)),
    "priority": Method(
        "Araujo and Arenales 2003, by rule (18).", partial(priority, by_backlog=False), ("shifts",)
    ),
    "priority-backlog": Method(
        "The same, by rule (18').", partial(priority, by_backlog=True), ("shifts",)
    ),
    "knapsack": Method(
        "Silva and Morabito 2004: knapsacks day by day, for the most margin.",
        partial(knapsack, objective="margin"),
        ("heats",),
        {"weighting": _WEIGHTING},
        _no_storage,
    ),
    "knapsack-weight": Method(
        "The same, for the most weight.",
        partial(knapsack, objective="weight"),
        ("heats",),
        {"weighting": _WEIGHTING},
        _no_storage,
    ),
    "knapsack-exact": Method(
        "The same, with each day's model in SCIP.",
        partial(knapsack, exact=True),
        ("heats",),
        {"weighting": _WEIGHTING, "objective": _OBJECTIVE},
        _no_storage,
    ),
    "surrogate-lot": Method(
        "Alves 2019: MRPP, repaired with the heaviest lots first.",
        partial(surrogate, by_lot=True),
        ("heats",),
        {"pool": _POOL, "start": _START},
        _no_storage,
    ),
    "surrogate-piece": Method(
        "The same, with the heaviest pieces first.",
        partial(surrogate, by_lot=False),
        ("heats",),
        {"pool": _POOL, "start": _START},
        _no_storage,
    ),
    "relax-and-fix": Method(
        "Model 4P, one period at a time.",
        partial(relax_and_fix, build=FourP, strategy=STRATEGIES["g1.1"]),
        ("heats",),
        {"cuts": _CUTS, "start": _START},
        lambda problem, settings: no_matrix(problem),
    ),
    **{
        f"rf-{name}": Method(
            ("Ferreira et al. 2008: relax-and-fix. " if name == "g1.1" else "") + strategy.summary,
            partial(relax_and_fix, build=partial(P1E1M, deferred=True), strategy=strategy),
            ("bottling",),
            {"cuts": _NO_CUTS} | ({"start": _START} if strategy.step is by_period else {}),
            lambda problem, settings: not_too_large(problem),
        )
        for name, strategy in STRATEGIES.items()
    },
}


def method_for(problem: Problem, name: str, given: Settings) -> tuple[Method, Settings]:
    """A method with all of its settings. Raises InputError unless it suits the problem."""
    kind, faults = problem.plant.kind, Faults()
    suitable = ", ".join(name for name, method in METHODS.items() if kind in method.kinds)
    if name not in METHODS:
        hint = suggestion(name, METHODS)
        raise InputError(f'unknown method "{name}", expected one of {suitable}{hint}')
    method = METHODS[name]
    if kind not in method.kinds:
        raise InputError(
            f"method {name} is for a plant of kind {' or '.join(method.kinds)}, and this one is "
            f"{kind}; expected one of {suitable}"
        )
    settings = method.read_settings(Record(given, f"method {name}", faults))
    faults.raise_any()
    beyond = None if name in _OWN else beyond_the_papers(problem)
    if feature := beyond or method.lacks(problem, settings):
        raise InputError(f"method {name} cannot honour {feature}; method auto can")
    return method, settings
