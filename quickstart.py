"""Sets up fitkit in .venv beside this file, then runs its page, a first fit or the tests.

python quickstart.py app     opens the page on which you drop a file
python quickstart.py fit     fits argon's second virial coefficient into argon-fit/
python quickstart.py test    runs the tests; further arguments go to pytest
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    """Once for each state of pyproject.toml."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()[:16]
    stamp = ENVIRONMENT / f"installed-{digest}{extras}"
    if stamp.exists():
        return
    print(f"Installing fitkit and what it needs into {ENVIRONMENT} ...", flush=True)
    if not (PYTHON.exists() and any(PYTHON.parent.glob("pip*"))):
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    pip = [
        PYTHON,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--disable-pip-version-check",
        "--editable",
        f".{extras}",
    ]
    if subprocess.call(pip, cwd=ROOT):
        sys.exit("pip could not install fitkit; its reason is above. Mend that and run this again.")
    stamp.touch()


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("fitkit needs Python 3.11 or later. Run this with a newer Python.")
    if arguments[:1] == ["app"]:
        install("")
        command = ["fitkit", "app"]
    elif arguments[:1] == ["fit"]:
        install("")
        command = ["fitkit", "fit", "lj-virial", "argon_second_virial", "--out", "argon-fit", "--overwrite"]
    elif arguments[:1] == ["test"]:
        install("[dev]")
        command = ["pytest", "--numprocesses", "auto", "--maxschedchunk", "6"]
    else:
        sys.exit(__doc__)
    running = subprocess.Popen([PYTHON, "-m", *command, *arguments[1:]], cwd=ROOT)
    # Ctrl-C reaches the command too, which then needs a moment to clear up.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    return running.wait()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
