"""What routes take: the daemon itself, a body within its limit, and a page of a list."""

from typing import Annotated, Any

from fastapi import Depends, HTTPException, Query, Request

from rollplan.config.files import parse_json
from rollplan.config.records import Faults, Record
from rollplan.daemon.service import Service
from rollplan.models.errors import InputError

LARGEST_BODY = 20_000_000


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _content(request: Request) -> bytes:
    """A body that is too large is read on for a while, or its sender would not see the answer."""
    body, size = bytearray(), 0
    stated = int(request.headers.get("content-length") or 0)
    if stated <= LARGEST_BODY or (stated < 5 * LARGEST_BODY and "expect" not in request.headers):
        async for chunk in request.stream():
            if (size := size + len(chunk)) <= LARGEST_BODY:
                body += chunk
            elif size > 5 * LARGEST_BODY:
                break
    if max(size, stated) > LARGEST_BODY:
        raise HTTPException(413, f"the body is over {LARGEST_BODY:,} bytes; send it in parts")
    return bytes(body)


Daemon = Annotated[Service, Depends(_service)]
Content = Annotated[bytes, Depends(_content)]
Limit = Annotated[int, Query(ge=0, le=10_000)]
Offset = Annotated[int, Query(ge=0, lt=2**31)]


def _json(content: Content) -> object:
    return parse_json(content, "the body")


Json = Annotated[object, Depends(_json)]


def fields_of(body: object, faults: Faults) -> Record:
    if not isinstance(body, dict):
        raise InputError("expected a JSON object")
    return Record(body, "the body", faults, "field")


def taking(example: object) -> dict[str, Any]:
    """Describes a body for OpenAPI. Bodies are read as tables are, so that faults read alike."""
    if example is bytes:
        content = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
        return {"requestBody": {"required": True, "content": content}}
    listed = {"type": "array", "items": {"type": "object"}}
    schema = listed if isinstance(example, list) else {"type": "object"}
    body = {"application/json": {"schema": schema, "example": example}}
    return {"requestBody": {"required": True, "content": body}}
