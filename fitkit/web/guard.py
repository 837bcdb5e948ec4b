"""Lets a request through only if it has the token and comes from the page itself."""

import secrets
from collections.abc import Collection

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    # Plotly sets styles from its script, and the report holds its pictures as data.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """The page has the token in its query, and every other route has it as the first part of its path.

    It is never a cookie, which a browser would send to any other program on this computer too.
    """

    def __init__(self, app: ASGIApp, token: str, hosts: Collection[str]) -> None:
        self._app, self._token = app, token.encode()
        # A browser leaves out the usual port.
        self._hosts = {*hosts, *(host.removesuffix(":80") for host in hosts)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        fault = self._fault(HTTPConnection(scope))
        await (PlainTextResponse(fault, 403) if fault else self._app)(scope, receive, send_with_headers)

    def _fault(self, request: HTTPConnection) -> str | None:
        host, path = request.headers.get("host"), request.scope["path"]
        if host not in self._hosts or request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return "fitkit answers only its own page, on this computer. Open the address that 'fitkit app' printed."
        given = request.query_params.get("token", "") if path == "/" else path.removeprefix("/").partition("/")[0]
        if not secrets.compare_digest(given.encode(errors="replace"), self._token):
            return (
                "The token is missing, or is that of an earlier run. Open the whole address that 'fitkit app' printed."
            )
        return None
