"""The plan after a move, or the rule that the move would break."""

from dataclasses import replace
from typing import NamedTuple

from rollplan.heuristics.answers.moving.making_room import Room
from rollplan.heuristics.answers.moving.placing import Place, Placing
from rollplan.heuristics.answers.moving.plan_in_force import PlanInForce
from rollplan.language import _
from rollplan.models.checker import Breach, check
from rollplan.models.checker.entries import sound_runs
from rollplan.models.checker.verdict import Audit
from rollplan.models.errors import InputError
from rollplan.models.plan import Plan, Run, renumbered
from rollplan.models.timing.tank_timetable import with_tank_times


class Moved(NamedTuple):
    """A checked plan without the work under way, and the place that the moved work has with it."""

    plan: Plan
    place: Place


def move(force: PlanInForce, source: Place, target: Place, *, pinned: bool = True) -> Moved:
    """Other work gives way only where it has to, and never if it is pinned, frozen or begun."""
    _refuse_the_impossible(force, source, target)
    placing = Placing.of(force, source, target)
    _refuse_the_unmakeable(placing)
    plan = force.checked(placing.among(placing.others))
    if not plan.cost:
        room = Room(placing)
        if not (found := room.best()):
            raise InputError(*_reasons(placing, room.fitting))
        plan = found
    place = target._replace(slot=placing.slots_in(plan.runs)[0])
    whole_shift = bool(force.problem.plant.machines)
    runs = (
        replace(run, hold="pinned" if pinned else None, keeps_slot=pinned and run.keeps_slot)
        if place.holds(run) or (whole_shift and run.period == place.period)
        else run
        for run in plan.runs
    )
    slot = (place.slot or 0) + force.slots_begun(*place[:2])
    return Moved(replace(plan, runs=tuple(runs)), place._replace(slot=slot))


def _refuse_the_impossible(force: PlanInForce, source: Place, target: Place) -> None:
    situation, periods = force.situation, force.problem.periods
    own = [run for run in force.plan.runs if source.holds(run)]
    if not own and any(map(source.holds, situation.begun)):
        raise InputError(_("It has begun, so it cannot be moved."))
    if not own:
        message = _("The plan has no work left in slot {slot} of {resource} in period {period}.")
        raise InputError(message.format(**source._asdict()))
    if not own[0].quantity:
        raise InputError(_("This is only a changeover for the next lot. Move that lot."))
    if target.period < periods.start:
        raise InputError(_("That period is over."))
    if target.period not in periods:
        message = _("The plan ends with period {last}, so nothing can be moved beyond that.")
        raise InputError(message.format(last=periods[-1]))
    if source.period < situation.fixed.free_from:
        raise InputError(_("Its period is frozen by the policy, so no work can leave it."))
    if target.period < situation.fixed.free_from:
        raise InputError(_("That period is frozen by the policy, so no work can be added to it."))
    if target.slot is not None and target.slot <= force.slots_begun(*target[:2]):
        raise InputError(_("It cannot go before work that has begun."))


def _refuse_the_unmakeable(placing: Placing) -> None:
    problem, audit, lot = placing.force.problem, Audit(), placing.moved[0]
    sound_runs(problem, renumbered(placing.moved), audit)
    if breaches := audit.verdict(problem.periods).breaches:
        raise InputError(str(breaches[0]))
    if problem.plant.lines and lot.quantity < problem.plant.rates[lot.item, lot.resource].min_lot:
        raise InputError(
            _("This lot is below the minimum lot of {line}, so it cannot stand alone.").format(
                line=lot.resource
            )
        )


def _reasons(placing: Placing, fitting: list[Run]) -> list[str]:
    """What it breaks by itself, else with the work that cannot give way, else with all the rest."""
    force, period = placing.force, placing.target.period
    held = [run for run in placing.others if run.hold]
    begun = any(run.period == period for run in force.situation.begun)
    in_the_way = _("The other work there is pinned or has begun, so it cannot make room.")
    for runs, more in (
        (placing.among([]), [in_the_way] * begun),
        (placing.among(held), [in_the_way]),
    ):
        if breach := _breach(force, runs, delivering=False):
            return [str(breach), *(more if breach.rule in _OF_ROOM else ())]
    whole = fitting if placing.slots_in(fitting) else placing.among(placing.others)
    breach = _breach(force, whole, delivering=True)
    return [str(breach) if breach else _("No room was found that leaves the pinned work as it is.")]


_OF_ROOM = {
    *("heat-count", "pattern", "limit", "most-per-period", "one-alloy", "melt-rate"),
    *("machine-hours", "line-hours", "lot-count", "lot-times", "tank-taken", "batch-not-ready"),
}
_OF_DELIVERY = "late", "storage"


def _breach(force: PlanInForce, runs: list[Run], *, delivering: bool) -> Breach | None:
    problem = force.with_spares
    runs = [replace(run, start=None, end=None, tank_start=None) for run in runs]
    shipments = force.dispatched(runs) if delivering else []
    breaches = check(problem, with_tank_times(problem, runs), shipments).breaches
    return next((x for x in breaches if delivering or x.rule not in _OF_DELIVERY), None)
