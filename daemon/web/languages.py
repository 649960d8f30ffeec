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
    """Middleware that speaks the request's language, and translates faults and warnings in JSON."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        language = language_of(HTTPConnection(scope))
        held: Message = {}
        body = bytearray()

        async def answer(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if not scope["path"].startswith("/static/"):
                    headers.add_vary_header("Accept-Language, Cookie")
                is_json = headers.get("content-type", "").startswith("application/json")
                may_have_some = message["status"] >= 400 or scope["method"] == "POST"
                if language != ENGLISH and is_json and may_have_some:
                    return held.update(message)
            elif held:
                body.extend(message.get("body", b""))
                if message.get("more_body"):
                    return None
                message = {**message, "body": await to_thread(_translate, bytes(body))}
                MutableHeaders(scope=held)["content-length"] = str(len(message["body"]))
                await send(held)
            return await send(message)

        with speaking(language):
            return await self._app(scope, receive, answer)


def _translate(body: bytes) -> bytes:
    content = json.loads(body or "null")
    if not (isinstance(content, dict) and (names := content.keys() & {"detail", "warnings"})):
        return body
    return json.dumps(content | {name: _sentences(content[name]) for name in names}).encode()


def _sentences(value: object) -> object:
    if isinstance(value, list):
        return [_sentences(each) for each in value]
    return translated(value) if isinstance(value, str) else value
