"""The command that serves the local page."""

from typing import Annotated

import typer

from fitkit.cli.vocabulary import as_flag

app = typer.Typer()


@app.command("app")
def serve_page(
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="The port; 0 takes a free one.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Print the address, and open nothing.")] = False,
) -> None:
    """Open a page in your browser, on which you drop a file and fit it.

    The page is served to this computer alone and needs no network. Its address, which is the first line printed, holds
    a secret token. Press Ctrl-C to stop.
    """
    from fitkit.web.server import serve

    serve(port, open_browser=not no_browser, flags=as_flag)
