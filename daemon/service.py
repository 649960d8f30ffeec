"""Wires the daemon together: store, planner, schedule and HTTP server."""

import socket
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from threading import Thread

import uvicorn

from rollplan.daemon.api import LOOPBACK, create_app
from rollplan.daemon.journal import Journal
from rollplan.daemon.planner import Planner
from rollplan.daemon.schedule import Schedule
from rollplan.daemon.store import Store
from rollplan.heuristics.policy import Policy
from rollplan.models.errors import InputError
from rollplan.models.plant import Plant


@dataclass(frozen=True)
class Service:
    journal: Journal
    schedule: Schedule
    """It has not been started."""
    address: str


@contextmanager
def service(
    plant: Plant,
    database: Path,
    policy: Policy,
    *,
    simulated: bool,
    seed: int,
    host: str,
    port: int,
) -> Iterator[Service]:
    """Serves requests until the block ends. Port 0 takes any free one."""
    with _listen(host, port) as listener, closing(Store(database)) as store:
        journal = Journal(plant, store, "simulator" if simulated else "plant")
        schedule = Schedule(Planner(journal, policy, seed))
        app = create_app(journal, schedule.request_replan)
        config = uvicorn.Config(app, log_config=None, lifespan="off", timeout_graceful_shutdown=2)
        server = uvicorn.Server(config)
        serving = Thread(target=server.run, args=([listener],), name="rollplan-http")
        name = f"[{host}]" if ":" in host else host
        running = Service(journal, schedule, f"http://{name}:{listener.getsockname()[1]}")
        serving.start()
        try:
            yield running
        finally:
            server.should_exit = True
            schedule.stop()
            serving.join()


def _listen(host: str, port: int) -> socket.socket:
    if host not in LOOPBACK:
        raise InputError(
            f"--host {host}: the API has no access control, so it listens only on this machine; "
            f"expected one of {', '.join(LOOPBACK)}"
        )
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise InputError(
            f"cannot listen on {host}, port {port} ({error.strerror}); choose another with --port"
        ) from None
