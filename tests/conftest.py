import json
import os
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

import fitkit
from fitkit.cli.main import main
from fitkit.data.quantities import QUANTITIES
from fitkit.models import registry

NO_CHROMIUM = "Chromium was not found: install it, or set FITKIT_CHROMIUM to its path."

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The quick tests come first, so that a fault shows early."""
    items.sort(key=lambda item: "thorough" in item.keywords)


def pytest_terminal_summary(terminalreporter):
    if skipped := [each for each in terminalreporter.stats.get("skipped", ()) if NO_CHROMIUM in str(each.longrepr)]:
        terminalreporter.write_line(
            f"{len(skipped)} tests that need a browser were skipped. {NO_CHROMIUM}", yellow=True
        )


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON")

        return json.loads(self.out, parse_constant=refuse)


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(command, *more):
        monkeypatch.setattr(sys, "argv", ["fitkit", *command.split(), *map(str, more)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(autouse=True)
def forget_own_models():
    """What a test registers must not reach the next."""
    models, quantities = dict(registry._registered), dict(QUANTITIES)
    yield
    registry._registered.clear()
    registry._registered.update(models)
    for name in QUANTITIES.keys() - quantities.keys():
        del QUANTITIES[name]


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="data.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file


@pytest.fixture(scope="session")
def validation():
    """Other people's files, which are not part of the project."""
    folder = os.environ.get("FITKIT_VALIDATION_DATA")
    if not folder:
        pytest.skip("FITKIT_VALIDATION_DATA is not set")
    assert Path(folder).is_dir(), f"FITKIT_VALIDATION_DATA names {folder}, which is no folder"
    return Path(folder)


@pytest.fixture(scope="session")
def chromium():
    """The path of the browser. Where FITKIT_CHROMIUM is set, a missing one is a failure."""
    if named := os.environ.get("FITKIT_CHROMIUM"):
        assert shutil.which(named), f"FITKIT_CHROMIUM names {named}, which is no program"
        return shutil.which(named)
    return shutil.which("chromium") or shutil.which("chromium-browser") or pytest.skip(NO_CHROMIUM)


@pytest.fixture(scope="module")
def browser(chromium):
    """It lasts for one file only, because Playwright's event loop would stop other tests from running their own."""
    from playwright.sync_api import sync_playwright

    quiet = ("gpu", "quic", "background-networking", "component-update", "sync")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=[f"--disable-{each}" for each in quiet])
        yield launched
        launched.close()


@pytest.fixture(scope="session")
def argon():
    return fitkit.fit("lj-virial", "argon_second_virial")
