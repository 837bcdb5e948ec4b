"""The `fitkit` command. Each command imports what it needs when it runs, which keeps --help quick."""

import atexit
import errno
import gc
import io
import os
import sys
from typing import Annotated, NoReturn

import typer

from fitkit._version import __version__
from fitkit.cli import describing, fitting, page, results, simulate
from fitkit.cli.status import REFUSED
from fitkit.cli.vocabulary import as_flag
from fitkit.errors import InputError
from fitkit.report.text import SPELLED, printable

_OUTPUT_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EPIPE)
_OBJECTS_BETWEEN_COLLECTIONS = 50_000

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for commands in (page, fitting, describing, results):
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
      fitkit app
      fitkit fit lj-virial argon_second_virial --out argon
      fitkit fit langmuir my_isotherm.csv
      fitkit models

    Exit status: 0 for a result, with or without warnings; 2 for refused input; 3 if a fit did not converge.
    """


def main() -> None:
    # Importing makes many objects and no garbage, and the collector would search them all again and again.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    # A pipe on Windows, or under the C locale, cannot encode Å or χ².
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELLED)
    try:
        try:
            app(prog_name="fitkit")
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except InputError as error:
        _refuse(error.worded(as_flag))
    except MemoryError:
        _refuse("There is not enough memory for this. Close other programs, raise the cap on memory, or use less data.")
    except OSError as error:
        if error.errno not in _OUTPUT_FAULTS:
            raise
        # Python would else try to write what is left once more, as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno == errno.EPIPE:
            sys.exit(1)  # The reader, such as `head`, has had enough.
        _refuse(f"The output cannot be written: {error.strerror}. Make room, or send it elsewhere.")


def _refuse(message: str) -> NoReturn:
    print(f"Error: {printable(message)}", file=sys.stderr)
    sys.exit(REFUSED)
