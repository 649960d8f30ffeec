"""Real processes, killed at random moments."""

import json
import multiprocessing
import os
import socket
import sqlite3
import sys
import time
from contextlib import closing, suppress
from pathlib import Path
from random import Random
from threading import Timer

import httpx2
import killable
import pytest
from daemons import PATIENCE, made
from killable import PLANT, serve

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it forks, to start quickly")


@pytest.fixture
def launch(monkeypatch):
    """Each daemon is forked from a process that has done the imports."""
    context, processes = multiprocessing.get_context("forkserver"), []
    context.set_forkserver_preload(["killable_parent"])
    # Some versions of Python preload without this process's path, and pass over what they lack.
    monkeypatch.setenv("PYTHONPATH", str(Path(killable.__file__).parent), prepend=os.pathsep)

    def begin(*arguments):
        ready = context.Event()
        processes.append(context.Process(target=serve, args=(ready, *arguments)))
        processes[-1].start()
        assert ready.wait(PATIENCE)
        return processes[-1]

    yield begin
    for process in processes:
        process.kill()


def test_fifty_kills_lose_nothing_double_nothing_and_tear_no_plan(launch, start, tmp_path):
    random, acknowledged, plans = Random(0), 0, {}

    def send(client, number):
        """An order and its report. What was not acknowledged is sent again after the restart."""
        line = {"order": f"N{number}", "item": "valve", "quantity": 2, "due_period": 2}
        for route, body in (
            ("/orders", [line]),
            ("/events", [made(number, 1, "valve")]),
            ("/replan", None),
        ):
            client.post(route, json=body).raise_for_status()
        if (answer := client.get("/plans/latest")).status_code == 200:
            assert plans.setdefault(answer.json()["id"], answer.json()) == answer.json()

    for _ in range(50):
        with socket.create_server(("127.0.0.1", 0)) as listener:
            daemon = launch(tmp_path, listener, None)
            address = f"http://127.0.0.1:{listener.getsockname()[1]}/api/v1"
        with httpx2.Client(
            base_url=address, trust_env=False, timeout=PATIENCE, verify=False
        ) as client:
            send(client, acknowledged)
            Timer(random.uniform(0, 0.12), daemon.kill).start()
            with suppress(httpx2.TransportError):
                while True:
                    send(client, acknowledged := acknowledged + 1)
        daemon.join()
        if (written := tmp_path / "outbox/plan.json").exists():
            assert json.loads(written.read_text())["cost"]
    last = start(PLANT)
    send(last.client, acknowledged)
    assert len(last.state.orders) == last.state.stock_of("valve").units() == acknowledged + 1
    assert len(plans) > 10
    assert all(last.get(f"/plans/{number}") == plan for number, plan in plans.items())


def test_a_simulated_daemon_that_is_killed_resumes_to_the_same_result(launch, tmp_path):
    def history(folder):
        with closing(sqlite3.connect(folder / "plant.db")) as connection:
            queries = "SELECT body FROM event", "SELECT body FROM period", "SELECT body FROM plan"
            return [connection.execute(query).fetchall() for query in queries]

    random, (calm, rough) = Random(1), (tmp_path / name for name in ("calm", "rough"))
    launch(calm, None, 30).join(PATIENCE)
    for kills in range(1, 100):
        daemon = launch(rough, None, 30)
        time.sleep(random.uniform(0, 0.03 * kills))
        daemon.kill()
        daemon.join()
        if len(history(rough)[1]) == 30:
            break
    assert (kills > 1, history(rough)) == (True, history(calm))
