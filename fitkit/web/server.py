"""Starts the page's server on the loopback address, and prints where it is."""

import contextlib
import errno
import secrets
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from pathlib import Path

import uvicorn

from fitkit.errors import InputError
from fitkit.mentions import Vocabulary, mention
from fitkit.web.guard import Guard
from fitkit.web.workers import Workers

LOOPBACK = "127.0.0.1"
_SECONDS_TO_STOP = 5


def serve(port: int, *, open_browser: bool, flags: Vocabulary) -> None:
    """It runs until Ctrl-C. `flags` words a downloaded result as the command line would."""
    _stop_as_on_ctrl_c()
    with (
        contextlib.suppress(KeyboardInterrupt),
        _listening(port) as listener,
        tempfile.TemporaryDirectory(prefix="fitkit-", ignore_cleanup_errors=True) as folder,
        contextlib.closing(Workers()) as workers,
    ):
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        address = f"http://{LOOPBACK}:{port}/?token={token}"
        print(address, flush=True)
        print("fitkit's page is at that address. Press Ctrl-C to stop it.", file=sys.stderr, flush=True)
        if open_browser:
            # A browser that runs in the terminal would not return.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

        # This takes a second, for which a browser that comes at once waits in the socket's queue.
        from fitkit.web.routes import application

        routes = application(token, Path(folder), workers, flags)
        _Server(Guard(routes, token, {f"{LOOPBACK}:{port}", f"localhost:{port}"}), workers).run([listener])


class _Server(uvicorn.Server):
    def __init__(self, app: Guard, workers: Workers) -> None:
        super().__init__(
            uvicorn.Config(
                app,
                log_level="error",
                access_log=False,  # It would hold the token.
                proxy_headers=False,
                lifespan="off",
                ws="none",
                timeout_graceful_shutdown=_SECONDS_TO_STOP,
            )
        )
        self._workers = workers

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """uvicorn waits for the requests in hand, and those of running fits end when their workers do."""
        self._workers.close()
        await super().shutdown(sockets)


def _stop_as_on_ctrl_c() -> None:
    """The uploads are then removed also when the server is told to end, or its terminal is closed."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = "another program has it" if error.errno == errno.EADDRINUSE else str(error.strerror).partition(" (")[0]
        cure = f"Choose another, or take a free one with {mention('port', value=0)}."
        raise InputError(f"Port {port} cannot be used: {reason}.", cure, code="bad-value") from None
