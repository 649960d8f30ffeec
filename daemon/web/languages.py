"""Answers each request in its sender's language."""

import json
from asyncio import to_thread

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from rollplan.language import ENGLISH, speaking
from rollplan.language.choice import configured, named, preferred
from rollplan.language.sentences import translated


def language_of(request: HTTPConnection) -> str:
    """The cookie's, else the setting's, else the browser's. A program gets English unasked."""
    accepted = request.headers.get("accept-language", "").strip(" *")
    if chosen := named(request.cookies.get("language")):
        return chosen
    if not accepted and request.scope["path"].startswith(("/api/", "/healthz")):
        return ENGLISH
    return configured() or preferred(accepted) or ENGLISH


class LanguageChoice:
    """Middleware that speaks the request's language, and translates a refusal's `detail`."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        language = language_of(HTTPConnection(scope))
        refusal: Message = {}
        body = bytearray()

        async def answer(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if not scope["path"].startswith("/static/"):
                    headers.add_vary_header("Accept-Language, Cookie")
                is_json = headers.get("content-type", "").startswith("application/json")
                if language != ENGLISH and message["status"] >= 400 and is_json:
                    return refusal.update(message)
            elif refusal:
                body.extend(message.get("body", b""))
                if message.get("more_body"):
                    return None
                message = {**message, "body": await to_thread(_translate_detail, bytes(body))}
                MutableHeaders(scope=refusal)["content-length"] = str(len(message["body"]))
                await send(refusal)
            return await send(message)

        with speaking(language):
            return await self._app(scope, receive, answer)


def _translate_detail(body: bytes) -> bytes:
    match content := json.loads(body or "null"):
        case {"detail": str(fault)}:
            content["detail"] = translated(fault)
        case {"detail": list(faults)}:
            content["detail"] = [translated(f) if isinstance(f, str) else f for f in faults]
        case _:
            return body
    return json.dumps(content).encode()
