import json
import os
import subprocess
import sys
import zipfile

import pytest
from helpers import ROOT
from served import Served

import fitkit


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The folder that the wheel is unpacked in."""
    tmp_path = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name.split("/")[0] for name in wheel.namelist() if "dist-info" not in name} == {"fitkit"}
        wheel.extractall(tmp_path / "site")
    return tmp_path / "site"


def test_the_wheel_fits_bundled_data_outside_the_checkout(site, tmp_path):
    code = "import fitkit; fitkit.run('nitrogen_on_mica').save('out'); print(fitkit.__file__)"
    environment = os.environ | {"PYTHONPATH": str(site)}
    shown = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment, text=True)
    assert shown.startswith(str(site))
    assert json.loads((tmp_path / "out" / "result.json").read_bytes())["converged"]


def test_the_wheel_serves_the_page(site, tmp_path):
    static = site / "fitkit" / "web" / "static"
    (static / "main.js").write_text("// from the wheel")
    with Served(tmp_path, PYTHONPATH=str(site)) as served:
        assert served.get("static/main.js").read() == b"// from the wheel"
        for name in (each.name for each in (ROOT / "fitkit" / "web" / "static").glob("*.*s")):
            assert served.get(f"static/{name}").read() == (static / name).read_bytes()
        assert served.open(f"/?token={served.token}").status == served.get("static/plotly.js").status == 200
        assert served.ask("fit", data="langmuir_nitrogen_mica", models=["langmuir"])["answer"]["verdict"] == "sound"


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in fitkit.__all__:
        assert getattr(fitkit, name)
        assert f"fitkit.{name}" in manual
