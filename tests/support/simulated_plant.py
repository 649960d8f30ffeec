"""Holds the twin's chances and confident dates against what then happens in a simulated plant."""

from statistics import fmean

from rollplan import State
from rollplan.heuristics.answers.promising.baseline import Baseline
from rollplan.heuristics.answers.promising.promise import Patience
from rollplan.heuristics.answers.situation import Situation
from rollplan.models import events as ev
from rollplan.models.orders import OrderLine
from rollplan.simulator.confident_date import played_promise
from rollplan.simulator.fitting.fit import fit
from rollplan.simulator.fitting.history import Fact, History
from rollplan.simulator.loop import play
from rollplan.simulator.on_time_chances import on_time_from, ranked
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.start import Start


class SimulatedPlant:
    """One long run. The twin knows only what had happened by the period at which it is asked."""

    def __init__(self, plant, scenario, policy, periods, seed=0):
        self.plant, self.scenario, self.policy = plant, scenario, policy
        self.starts, self.facts, self.late, self.cancelled = {}, [], set(), set()
        self._state = State.opening(plant)
        play(Scenario.load(scenario, plant), policy, periods, seed, watch=self._note)

    def _note(self, step):
        period = step.row.period
        self.starts[period], self._state = Start(self._state, step.plan), step.state.after([])
        self.facts += (Fact(x.at, period, x.event) for x in step.timed_events)
        self.late |= {(x.order, x.due) for x in step.state.orders.values() if x.due == period}
        events = (x.event for x in step.timed_events)
        self.cancelled |= {x.order for x in events if isinstance(x, ev.OrderCancelled)}

    def _twin(self, period):
        past = History.of_simulation(self.plant, (x for x in self.facts if x.period < period))
        return Scenario.load(fit(past).content(), self.plant, self.starts[period].state)

    def chances(self, period, runs):
        """Each order's chance, and whether it then was on time. Overdue ones are left out."""
        start, twin = self.starts[period], self._twin(period)
        seeds = range(1000 * period, 1000 * period + runs)
        left_out = self.cancelled | {x.order for x in twin.plant.orders if x.due < period}
        return [
            (x.on_time.mean, all((x.order, t) not in self.late for t in range(period, x.due + 1)))
            for x in ranked(on_time_from(start, twin, self.policy, seed) for seed in seeds)
            if x.order not in left_out
        ]

    def promise(self, period, wanted, effort):
        """The answer, and whether its earliest and its confident date then hold."""
        start, twin = self.starts[period], self._twin(period)
        situation = Situation.of(self.plant, start.state, start.plan, self.policy)
        baseline = Baseline.of(situation, start.plan)
        answer = played_promise(baseline, wanted, Patience(effort), twin, start, self.policy)
        if not (answer.confident and answer.confident.period):
            return answer, None
        due, shipped = answer.earliest.period, []
        lines = (OrderLine("promised", "1", item, n, due, True) for item, n in wanted.items())
        start = Start(start.state.after(map(ev.OrderPlaced, lines)), start.plan, replan=True)

        def watch(step):
            shipped.append(all(key[0] != "promised" for key in step.state.orders))

        world = Scenario.load(self.scenario, self.plant, start.state)
        periods = answer.confident.period + 1 - period
        play(world, self.policy, periods, period, start=start, watch=watch)
        return answer, (shipped[due - period], shipped[-1])


def group(pairs, low, high):
    """Of the orders with a chance from `low` up to `high`: how many, mean chance, share on time."""
    some = [pair for pair in pairs if low <= pair[0] < high]
    return len(some), *(fmean(x) for x in (zip(*some, strict=True) if some else ([0], [0])))
