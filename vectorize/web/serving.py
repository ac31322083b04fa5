"""Listen on the loopback address, and answer until interrupted."""

import os
import secrets
import socket
from collections.abc import Callable

from vectorize.errors import InputError

LOOPBACK = "127.0.0.1"
TOKEN_BYTES = 18
# A running job is not worth waiting for at Ctrl-C.
SHUTDOWN_SECONDS = 1


def serve(port: int, announce: Callable[[str], None]) -> None:
    """Serve the page on `port`, or on a free one if that is 0. `announce` gets its address, which holds the token."""
    import uvicorn

    from vectorize.web.guard import Guard
    from vectorize.web.routes import application
    from vectorize.web.worker import Worker

    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = os.strerror(error.errno or 0).lower()
        raise InputError(f"cannot listen on port {port}: {cause}; --port 0 takes a free one") from error

    worker = Worker()

    class Server(uvicorn.Server):
        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            await worker.close()  # First, so that open requests end by themselves.
            await super().shutdown(sockets)

    with listener:
        port, token = listener.getsockname()[1], secrets.token_urlsafe(TOKEN_BYTES)
        config = uvicorn.Config(
            Guard(application(worker, token), port, token),
            loop="asyncio",
            http="h11",
            ws="none",
            log_level="error",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=SHUTDOWN_SECONDS,
        )
        announce(f"http://{LOOPBACK}:{port}/{token}/")
        Server(config).run([listener])
