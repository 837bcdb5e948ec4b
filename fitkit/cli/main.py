"""The `fitkit` command. Each command imports what it needs when it runs, which keeps --help quick."""

import io
import sys
from typing import Annotated

import typer

from fitkit._version import __version__
from fitkit.cli import describing, fitting, results, simulate
from fitkit.cli.status import REFUSED
from fitkit.cli.vocabulary import as_flag
from fitkit.errors import InputError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for commands in (fitting, describing, results):
    app.add_typer(commands.app)
app.add_typer(simulate.app, name="simulate")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"fitkit {__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """From a file of measurements to physical parameters whose uncertainty can be published.

    \b
    Examples:
      fitkit fit lj-virial argon_second_virial --out argon
      fitkit fit langmuir my_isotherm.csv
      fitkit models

    Exit status: 0 for a result, with or without warnings; 2 for refused input; 3 if a fit did not converge.
    """


def main() -> None:
    # A pipe on Windows, or under the C locale, cannot encode Å or χ².
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="fitkit")
    except InputError as error:
        from fitkit.report.text import printable

        print(f"Error: {printable(error.worded(as_flag))}", file=sys.stderr)
        sys.exit(REFUSED)
