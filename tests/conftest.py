import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

import fitkit
from fitkit.cli.main import main
from fitkit.data.quantities import QUANTITIES
from fitkit.models import registry

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The quick tests come first, so that a fault shows early."""
    items.sort(key=lambda item: "thorough" in item.keywords)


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
def argon():
    return fitkit.fit("lj-virial", "argon_second_virial")
