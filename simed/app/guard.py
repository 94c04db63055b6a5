"""Lets in only the one person who has the link, from the app's own page."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_FOR_EVERY_ANSWER = {
    # Plotly writes styles into the page. Nothing may be fetched from anywhere else.
    "content-security-policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cache-control": "no-store",
}


class Guard:
    """The token is the first part of every path. A cookie would go to other local servers too.

    The Host is checked against a page that has its own name resolve to this machine, and the
    Origin against one that has learnt the link.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        names = ("127.0.0.1", "localhost")
        self._hosts = {f"{name}:{port}" for name in names} | set(names if port == 80 else ())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _FOR_EVERY_ANSWER.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        if self._admits(scope):
            await self._app(scope, receive, send_with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})  # before it is accepted, this is a 403
        else:
            refusal = PlainTextResponse("Open the link that simed app printed.", 403)
            await refusal(scope, receive, send_with_headers)

    def _admits(self, scope: Scope) -> bool:
        headers = Headers(scope=scope)
        host, token = headers.get("host"), f"{scope['path']}/".split("/")[1]
        return (
            secrets.compare_digest(token.encode(errors="replace"), self._token)
            and host in self._hosts
            and all(origin == f"http://{host}" for origin in headers.getlist("origin"))
        )
