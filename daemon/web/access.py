"""Who may call: tokens, and checks that keep other sites' pages from using a planner's browser."""

import hmac
import os
import re
import socket
from collections.abc import Sequence
from dataclasses import dataclass, field
from ipaddress import ip_address
from pathlib import Path
from urllib.parse import urlsplit

from fastapi.responses import JSONResponse
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from rollplan.config.files import read_text
from rollplan.models.errors import InputError

_OPEN = ("/", "/healthz", "/docs", "/openapi.json")
"""These, and the static files, say nothing of the plant."""
_QUESTIONS = {
    f"{root}/{name}" for root in ("/api/v1", "/page") for name in ("promise", "why", "charge")
}
"""Posted, but they change nothing."""
_WHAT_IF = re.compile(r"/(api/v1|page)/what-if(/\w+(/again)?)?")
"""Asking and cancelling change nothing either. Applying does."""
_FORWARDING = (
    "forwarded",
    "x-forwarded",
    "x-original-",
    "via",
    "x-real-ip",
    "x-client-ip",
    "true-client-ip",
    "cf-connecting-ip",
)
"""How the names begin of the headers that proxies and tunnels add."""
_SET_A_TOKEN = "set ROLLPLAN_WRITE_TOKEN or ROLLPLAN_READ_TOKEN, or give --token-file"
_GUARDS = {
    "content-security-policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cache-control": "no-store",
}


def _address(name: str) -> bool | None:
    """Whether it is a loopback address. None where it is no address at all."""
    try:
        return name == "localhost" or ip_address(name).is_loopback
    except ValueError:
        return None


@dataclass(frozen=True)
class Access:
    """Who may call the daemon: its tokens, and the host names that it answers to."""

    host: str
    tokens: dict[str, bool] = field(default_factory=dict, repr=False)
    """Each with whether it may write."""
    names: frozenset[str] = frozenset()

    @classmethod
    def of(cls, host: str, token_file: Path | None, names: Sequence[str]) -> "Access":
        tokens = {
            token: role == "WRITE"
            for role in ("READ", "WRITE")
            for token in os.environ.get(f"ROLLPLAN_{role}_TOKEN", "").replace(",", " ").split()
        }
        lines = read_text(token_file).splitlines() if token_file else []
        for number, words in enumerate((line.split() for line in lines), 1):
            if len(words) == 2 and words[0] in ("read", "write"):
                tokens[words[1]] = words[0] == "write"
            elif words and not words[0].startswith("#"):
                raise InputError(
                    f'{token_file}, line {number}: expected "read" or "write", and a token'
                )
        if token_file and not tokens:
            raise InputError(f'{token_file}: found no token, expected a line such as "write TOKEN"')
        if not all(token.isascii() for token in tokens):
            raise InputError("a token has a character that HTTP cannot carry; keep to ASCII")
        for option, name in ("--host", host), *(("--allow-host", name) for name in names):
            if not tokens and not _address(name.lower()):
                raise InputError(
                    f"{option} {name}: other machines could call, so a token is needed; "
                    f"{_SET_A_TOKEN}"
                )
        own = [] if _address(host) else [host, socket.gethostname()]
        return cls(host, tokens, frozenset(name.lower() for name in (*own, *names)))

    def refusal(self, method: str, path: str, headers: Headers) -> tuple[int, str] | None:
        host, origin = headers.get("host", ""), headers.get("origin")
        name, reading = _name_in(f"//{host}"), method in ("GET", "HEAD")
        by_number = _address(name) is not None and not _address(self.host)
        if not self.tokens and any(header.startswith(_FORWARDING) for header in headers):
            return 403, f"this came through a proxy, so the daemon needs a token; {_SET_A_TOKEN}"
        if not (_address(name) or by_number or name in self.names):
            needs = "--allow-host" if self.tokens else "--allow-host and a token"
            return 403, f"this daemon does not go by that name; start it with {needs}"
        own = origin in (None, f"http://{host}", f"https://{host}")
        proxied = name not in self.names and _name_in(origin or "") in self.names
        elsewhere = not reading and headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if elsewhere or not (own or (proxied and _address(name))):
            return 403, "another site's page may not call"
        if not self.tokens or (reading and (path in _OPEN or path.startswith("/static/"))):
            return None
        scheme, _, given = headers.get("authorization", "").partition(" ")
        sent = given.strip().encode() if scheme.lower() == "bearer" else b""
        rights = [
            may for token, may in self.tokens.items() if hmac.compare_digest(token.encode(), sent)
        ]
        if not rights:
            return 401, "send a token, as Authorization: Bearer TOKEN"
        asking = path in _QUESTIONS or _WHAT_IF.fullmatch(path)
        return None if reading or rights[0] or asking else (403, "this token may only read")


def _name_in(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""


class AccessGuard:
    """Middleware that refuses what `Access` does not allow, and adds security headers."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _GUARDS.items():
                    headers.setdefault(name, value)
            await send(message)

        app = self._app
        if scope["type"] == "http" and (
            refusal := self._access.refusal(scope["method"], scope["path"], Headers(scope=scope))
        ):
            challenge = {"www-authenticate": "Bearer"} if refusal[0] == 401 else None
            app = JSONResponse({"detail": refusal[1]}, refusal[0], challenge)
        await app(scope, receive, guarded)
