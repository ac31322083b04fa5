"""Admit only requests from our own page. Any site in the user's browser can send one to a local port."""

from secrets import compare_digest

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HTTP_PORT = 80  # which a browser leaves out of Host and Origin
HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",  # The token is in the address.
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """Refuses a foreign Host, as after DNS rebinding, a foreign Origin, and a path that does not start with `token`."""

    def __init__(self, inner: ASGIApp, port: int, token: str) -> None:
        self._inner, self._token = inner, token.encode()
        self._hosts = {name + f":{port}" * (port != HTTP_PORT) for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        fault = self._fault(scope) if scope["type"] == "http" else None
        answer = PlainTextResponse(fault, 403, {"Connection": "close"}) if fault else self._inner
        await answer(scope, receive, send_with_headers)

    def _fault(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        if (host := headers.get("host")) not in self._hosts:
            return "This page is served under the name 127.0.0.1 only."
        if any(origin != f"http://{host}" for origin in headers.getlist("origin")):
            return "Other sites may not use this page."
        if not compare_digest(scope["raw_path"].removeprefix(b"/").partition(b"/")[0], self._token):
            return "Open the whole address that `vectorize serve` printed. It changes with every start."
        return None
