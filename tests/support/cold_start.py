"""A first run, without the wait: the kernels are loaded, and only seem to be on their way."""

from threading import Event

from rollplan.heuristics.methods import first_plan
from rollplan.heuristics.methods.catalogue import METHODS


class Pretence:
    share = 0.5

    def __init__(self, *, finishes):
        self.done, self.closed = Event(), False
        if finishes:
            self.done.set()

    def close(self):
        self.closed = True


def pretend_cold(monkeypatch, *, finishes=True):
    """The first plan gets an effort in place of its seconds."""
    compilation = Pretence(finishes=finishes)

    def load_or_compile(method, search):
        METHODS[method].prepare(search, lambda: None)
        return compilation

    monkeypatch.setattr(first_plan, "load_or_compile", load_or_compile)
    monkeypatch.setattr(first_plan, "brief", lambda budget: first_plan.Budget(effort=12))
    return compilation
