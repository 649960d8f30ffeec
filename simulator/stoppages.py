"""When the resources are out of order. They fail by the clock, working or not.

So every policy meets the same breakdowns. Closed time does not count towards a failure or a
repair, and a resource that is down cannot fail again. Nobody is told when a repair will end.
"""

from collections.abc import Iterable, Iterator

from numpy.random import Generator

from rollplan.models import events as ev
from rollplan.models.state import State
from rollplan.models.working_time.spans import Span, merged
from rollplan.simulator.pairing import draw_number
from rollplan.simulator.scenarios import Scenario
from rollplan.simulator.streams import stream


class Stoppages:
    """Breakdowns, and downtime that comes as a surprise, in the working hours of each period.

    They are drawn from `hour` of the scenario's first period, at which some may be `down`.
    """

    def __init__(
        self, scenario: Scenario, seed: int, down: Iterable[str] = (), hour: float = 0.0
    ) -> None:
        self._scenario, self._seed, self._down, self._hour = scenario, seed, set(down), hour
        self._period, self._spans = scenario.first, self._drawn(scenario.first, {})

    def ahead(self, state: State, hour: float) -> dict[str, list[Span]]:
        """By resource: the period's stoppages that are not over, in order and apart.

        The last may end beyond the period's hours.
        """
        if state.period < self._period:
            first = self._scenario.first
            self._period, self._spans = first, self._drawn(first, {})
        while self._period < state.period:
            hours = self._scenario.plant.calendar.hours(self._period)
            left = {name: spans[-1][1] - hours for name, spans in self._spans.items() if spans}
            self._period += 1
            self._spans = self._drawn(self._period, left)
        return {name: self._ahead(state, name, hour) for name in self._spans}

    def _ahead(self, state: State, resource: str, hour: float) -> list[Span]:
        """A breakdown that a person reported ends when they said, or else with the period."""
        calendar, period = self._scenario.plant.calendar, state.period
        before, ends = calendar.hours_before, calendar.ends(period)
        surprises = (
            (before(period, stop.start), before(period, stop.end) + (stop.end > ends))
            for stop in self._scenario.downtime
            if stop.resource == resource
            and stop.known_from is None
            and stop.start < ends
            and stop.end > calendar.begins(period)
        )
        spans = [span for span in (*self._spans[resource], *surprises) if span[1] > hour]
        if until := state.down.get(resource):
            spans.append((hour, before(period, until) + (until > ends)))
        elif resource in state.down and all(start > hour for start, _ in spans):
            spans.append((hour, calendar.hours(period)))
        return merged(spans)

    def _drawn(self, period: int, left: dict[str, float]) -> dict[str, list[Span]]:
        """`left` has the hours that repairs still take."""
        return {
            name: list(self._breakdowns(name, period, left.get(name, 0.0)))
            for name in self._scenario.plant.resources
        }

    def _breakdowns(self, resource: str, period: int, hour: float) -> Iterator[Span]:
        scenario, usual = self._scenario, self._scenario.breakdowns[resource]
        if not usual.mttr_hours:
            return
        random = stream(self._seed, "breakdowns", resource, draw_number(scenario, period))

        def repair(random: Generator) -> float:
            variance = usual.repair_spread**2
            return usual.mttr_hours * (random.gamma(1 / variance, variance) if variance else 1)

        if period == scenario.first and resource in self._down:
            hour = self._hour + repair(stream(self._seed, "repair", resource, 0))
        if hour > 0:
            yield 0.0, hour
        hour = max(hour, self._hour if period == scenario.first else 0.0)
        hours = scenario.plant.calendar.hours(period)
        while (start := hour + random.exponential(usual.mtbf_hours)) < hours:
            hour = start + repair(random)
            yield start, hour


def reports_of(
    stoppages: dict[str, list[Span]], state: State, hour: float, hours: float
) -> Iterator[tuple[float, ev.Event]]:
    """What the floor will report of them from `hour` on, in a period of so many `hours`."""
    for name, spans in stoppages.items():
        if name in state.down and not (spans and spans[0][0] <= hour):
            yield hour, ev.ResourceUp(name)
        for start, end in spans:
            if start > hour or name not in state.down:
                yield max(start, hour), ev.ResourceDown(name)
            if end <= hours:
                yield end, ev.ResourceUp(name)
