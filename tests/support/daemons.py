"""A daemon whose clock and ticks are in the test's hands, and whose solves run in this process."""

from datetime import UTC, datetime, timedelta

import pytest
from fastapi.testclient import TestClient

from rollplan.daemon.planning.planner import PlanningRules
from rollplan.daemon.service import Service, ServiceOptions
from rollplan.daemon.web.access import Access
from rollplan.daemon.web.app import create_app
from rollplan.heuristics.replanning.policy import Policy

START = datetime(2027, 1, 4, tzinfo=UTC)
PATIENCE = 90  # Seconds after which a test that waits for another process has hung.


class Clock:
    def __init__(self):
        self.now, self.elapsed = START, 0.0

    def __call__(self):
        return self.now

    def timer(self):
        return self.elapsed

    def advance(self, **time):
        self.now += timedelta(**time)
        self.elapsed += timedelta(**time).total_seconds()

    def set_by(self, **time):
        """As an administrator does: no time passes."""
        self.now += timedelta(**time)


def inline(job, seconds, needs=None):
    return job()


class Daemon:
    def __init__(self, plant, database, clock, policy="edd", rules=None, access=None, **setup):
        apart = setup.pop("apart", False)
        rules = PlanningRules(Policy.load(policy, plant.kind), **rules or {})
        setup |= {"clock": clock, "timer": clock.timer}
        self.service = Service(ServiceOptions(plant, database, rules, **setup))
        self.journal, self.clock, self._access = self.service.journal, clock, access
        if not apart:
            self.service.solver.run = self.service.question_worker.run = inline
        self._client = None

    @property
    def client(self):
        if self._client is None:
            app = create_app(self.service, self._access or Access("127.0.0.1"))
            self._client = TestClient(app, base_url="http://127.0.0.1:8750/api/v1")
        return self._client

    @property
    def state(self):
        return self.journal.current().state

    def tick(self, **time):
        """Lets time pass, runs each job once, and returns the latest plan."""
        self.clock.advance(**time)
        for job in (job for job in self.service.jobs if job.essential):
            job.work()
        return self.get("/plans/latest")

    def settle(self):
        """Long enough for events to have been gathered and files to have been still."""
        for _ in range(3):
            plan = self.tick(seconds=3)
        return plan

    def replan(self):
        assert self.client.post("/replan").status_code == 202
        return self.tick()

    def get(self, route, **query):
        return self.client.get(route, params=query).json()

    def post(self, route, *entries):
        answer = self.client.post(route, json=entries)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def metrics(self):
        text = self.client.get("http://127.0.0.1:8750/metrics").text
        pairs = (line.split() for line in text.splitlines() if line.startswith("rollplan_"))
        return {name.removeprefix("rollplan_"): float(value) for name, value in pairs}


def report(identity, kind, **fields):
    return {"id": identity, "type": kind, **fields}


def made(identity, quantity, item="flange", resource="F1"):
    return report(identity, "produced", resource=resource, item=item, quantity=quantity)


def ship(daemon, identity, units, name="A", item="cola", **more):
    shipment = report(identity, "shipped", order=name, item=item, quantity=units, **more)
    return daemon.post("/events", shipment)


def upload(daemon, text, route="orders", status=200, **query):
    answer = daemon.client.post(f"/{route}/file", content=text, params=query)
    assert answer.status_code == status, answer.text
    return answer.json()


def export(*rows, column="open"):
    return "\n".join([f"order,item,due_period,{column}", *rows, ""])


def books(daemon):
    """What is open, by order and any line but the first, and what is in stock."""
    lines = {(x["order"], x["line"]): x["open"] for x in daemon.get("/orders")["items"]}
    stock = {x["item"]: x["quantity"] for x in daemon.get("/stock")["items"]}
    return {name if line == "1" else f"{name}{line}": x for (name, line), x in lines.items()}, stock


def work(plan):
    return [(run["period"], run["item"], run["quantity"], run.get("hold")) for run in plan["runs"]]


def units(plan):
    return sum(run["quantity"] for run in plan["runs"])


each_database = pytest.mark.parametrize("database", ["sqlite", "postgres"], indirect=True)
