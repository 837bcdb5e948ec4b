"""Starts the page's server on the loopback address, and prints where it is."""

import contextlib
import errno
import secrets
import socket
import sys
import threading
import webbrowser

from fitkit.errors import InputError
from fitkit.mentions import Vocabulary, mention

LOOPBACK = "127.0.0.1"
_SECONDS_TO_STOP = 2


def serve(port: int, *, open_browser: bool, flags: Vocabulary) -> None:
    """It runs until Ctrl-C. `flags` words a downloaded result as the command line would."""
    with _listening(port) as listener, contextlib.suppress(KeyboardInterrupt):
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        address = f"http://{LOOPBACK}:{port}/?token={token}"
        # A browser that comes at once waits in the socket's queue while the rest is imported.
        print(address, flush=True)
        print("fitkit's page is at that address. Press Ctrl-C to stop it.", file=sys.stderr, flush=True)
        if open_browser:
            # A browser that runs in the terminal would not return.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

        import uvicorn

        from fitkit.web.guard import Guard
        from fitkit.web.routes import application

        guarded = Guard(application(token, flags), token, {f"{LOOPBACK}:{port}", f"localhost:{port}"})
        # A log of the requests would hold the token.
        config = uvicorn.Config(
            guarded,
            log_level="error",
            access_log=False,
            proxy_headers=False,
            ws="none",
            timeout_graceful_shutdown=_SECONDS_TO_STOP,
        )
        uvicorn.Server(config).run([listener])


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = "another program has it" if error.errno == errno.EADDRINUSE else str(error.strerror).partition(" (")[0]
        cure = f"Choose another, or take a free one with {mention('port', value=0)}."
        raise InputError(f"Port {port} cannot be used: {reason}.", cure, code="bad-value") from None
