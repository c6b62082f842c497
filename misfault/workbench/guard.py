"""What keeps other sites, and oversized requests, away from the workbench."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    # The browser then refuses to load or send anything elsewhere, whatever a page holds.
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'self'; "
        "base-uri 'none'; form-action 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guard:
    """A foreign Host is another site's name pointed at this computer; a foreign Origin is another site's page."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self.app = app
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        headers = Headers(scope=scope)
        host = headers.get("host", "").casefold()
        is_own = host in self.hosts and headers.get("origin", f"http://{host}") == f"http://{host}"
        answer = self.app if is_own else PlainTextResponse("The workbench answers only its own pages.", 403)
        await answer(scope, receive, send_with_headers)


async def limited_body(request: Request, most_bytes: int) -> bytes:
    """Counted as it comes, since a request need not say how long it is."""
    pieces, size = [], 0
    declared = request.headers.get("content-length", "")
    refusal = HTTPException(
        413, f"is larger than the workbench's limit of {most_bytes / 1e6:g} MB. Use the command line"
    )
    if declared.isdigit() and int(declared) > most_bytes:
        raise refusal
    async for piece in request.stream():
        if (size := size + len(piece)) > most_bytes:
            raise refusal
        pieces.append(piece)
    return b"".join(pieces)
