"""Serves HTTP from a thread of its own."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Thread

import uvicorn
from starlette.types import ASGIApp

from rollplan.daemon.service import Service
from rollplan.daemon.web.access import Access
from rollplan.daemon.web.app import create_app
from rollplan.models.errors import InputError


def listen(host: str, port: int) -> socket.socket:
    """Port 0 takes any free one."""
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise InputError(
            f"cannot listen on {host}, port {port} ({error.strerror}); choose another with --port"
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Or each answer waits 40 ms.
    return listener


@contextmanager
def serving(service: Service, access: Access, listener: socket.socket) -> Iterator[str]:
    """Gives the address, and serves until the block ends."""
    with serving_app(create_app(service, access), access, listener) as address:
        try:
            yield address
        finally:
            service.stop.set()


@contextmanager
def serving_app(app: ASGIApp, access: Access, listener: socket.socket) -> Iterator[str]:
    """The same for any app. The listener is closed at the end."""
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        lifespan="off",
        ws="none",
        timeout_graceful_shutdown=2,
    )
    server = uvicorn.Server(config)
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(access.host, access.host)
    address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    thread = Thread(target=server.run, args=([listener],), name="rollplan-http")
    thread.start()
    try:
        yield address
    finally:
        server.should_exit = True
        thread.join()
