"""All that a MIP solve needs, in a form that can be sent to another process."""

from collections.abc import Sequence
from typing import NamedTuple

from rollplan.models.gp.params import Parameters
from rollplan.models.gp.problem import Problem
from rollplan.models.gp.watch import Watch


class Job(NamedTuple):
    """`incumbent` is the best solution of an earlier solve, which may or may not still hold."""

    problem: Problem
    params: Parameters
    watch: Watch
    incumbent: Sequence[float]
