"""The server as a program sees it: what it refuses, what it survives, and what it leaves behind."""

import io
import json
import signal
import socket
import zipfile

import psutil
import pytest
from helpers import ROOT, until
from served import Served

from fitkit.data import limits
from fitkit.web.routes import application

MICA = (ROOT / "datasets" / "langmuir_nitrogen_mica.csv").read_bytes()
SLOW_FIT = {"data": "capacity_ag111_naf", "models": ["grahame"], "cross_check": True}
ROUTES = [
    (route.path.format(name="main.js", key="0"), b"{}" if "POST" in route.methods else None)
    for route in application("token", ROOT, None, str).routes[1].routes
]


def under_way(response):
    """Reads a fit's progress until it has begun."""
    while json.loads(response.readline())["progress"][0] in ("starting", "reading"):
        pass
    return response


def test_it_listens_on_the_loopback_address_alone(served):
    listening = [each.laddr for each in psutil.Process(served.process.pid).net_connections() if each.status == "LISTEN"]
    assert [tuple(each) for each in listening] == [("127.0.0.1", served.port)]
    assert served.url == f"http://127.0.0.1:{served.port}/?token={served.token}"
    assert len(served.token) >= 32


@pytest.mark.parametrize(("path", "body"), ROUTES)
def test_every_route_needs_the_token_and_the_pages_own_host_and_origin(served, path, body):
    wrong = served.token[:-1] + ("a" if served.token[-1] != "a" else "b")
    for without in (path, f"/{wrong}{path}", f"/{served.token[:-1]}{path}", f"/%C3%A9{path}", f"/{path}"):
        assert served.open(without, body).status == 403
    own = f"/{served.token}{path}"
    for headers in (
        {"Host": f"example.test:{served.port}"},
        {"Host": f"127.0.0.1:{served.port + 1}"},
        {"Origin": "http://example.test"},
        {"Origin": f"http://127.0.0.1:{served.port + 1}"},
        {"Origin": "null"},
    ):
        assert served.open(own, body, headers).status == 403
    assert served.open(own, body, {"Origin": f"http://127.0.0.1:{served.port}"}).status in (200, 400)


def test_the_page_itself_needs_the_token(served):
    for path in ("/", "/?token=", "/?token=wrong"):
        refusal = served.open(path)
        assert refusal.status == 403
        assert served.token not in refusal.read().decode()
    path = f"/?token={served.token}"
    assert served.open(path, headers={"Host": "example.test"}).status == 403
    assert served.open(path, headers={"Host": f"localhost:{served.port}"}).status == 200
    page = served.open(path)
    assert "script-src 'self';" in page.headers["Content-Security-Policy"]
    assert "Set-Cookie" not in page.headers


def test_no_request_can_name_a_file(served, tmp_path):
    table, simulation = tmp_path / "mica.csv", str(ROOT / "datasets" / "free_area_rsa_2d.json")
    table.write_bytes(MICA)
    billiard = {"data": "langmuir_nitrogen_mica", "models": ["billiard"], "mcmc": False}
    assert "answer" in served.ask("fit", **billiard, settings={"free_area": "rsa"})
    for changes, words in [
        ({"data": str(table)}, "does not hold that table"),
        ({"data": "-"}, "does not hold that table"),
        ({"covariance": str(table)}, "unknown field `covariance`"),
        ({"rivals": [f"billiard:free_area={simulation}"]}, "unknown field `rivals`"),
        ({"settings": {"free_area": simulation}}, "reads no file"),
        ({"settings": {"first_free_area": simulation}}, "reads no file"),
        ({"conditions": {"free_area": simulation}}, "reads no file"),
        ({"models": ["langmuir", f"billiard:free_area={simulation}"]}, ""),
        ({"models": ["langmuir", "toth"], "settings": {"models": f"toth,billiard:free_area={simulation}"}}, "no file"),
    ]:
        assert words in served.ask("fit", **billiard | changes)["refusal"]["text"]
    assert (
        "reads no file"
        in served.ask("rank", data=billiard["data"], conditions={"free_area": simulation})["refusal"]["text"]
    )
    for route in ("static/..%2Froutes.py", "static/../routes.py", "static/index.html"):
        assert served.get(route).status == 404
    assert served.get("results/../download").status in (400, 404)


@pytest.mark.parametrize("name", ["../../up one.csv", "C:\\runs\\a<b>:c?.csv", "-rf", "..", "nul.csv", "é" * 300, ""])
def test_a_files_name_cannot_lead_out_of_the_download(served, name, cli, tmp_path):
    fitted = served.ask("fit", data=served.upload(name, MICA), models=["langmuir"], mcmc=False)["answer"]
    with zipfile.ZipFile(io.BytesIO(served.get(f"results/{fitted['key']}/download").read())) as packed:
        assert all(
            each.startswith(fitted["folder"] + "/") and ".." not in each.split("/") for each in packed.namelist()
        )
        packed.extractall(tmp_path)
    saved = json.loads((tmp_path / fitted["folder"] / "result.json").read_bytes())
    assert cli(f"run {fitted['folder']} --json").json["parameters"] == saved["parameters"]


@pytest.mark.thorough
def test_an_upload_has_the_readers_limit(served):
    before = set(served.temporary.glob("*/*"))
    piece = b"1,2\n" * 250_000
    response = served.open(
        f"/{served.token}/upload?name=huge.csv", [piece] * (limits.MOST_BYTES // len(piece)) + [b"1"]
    )
    assert response.status == 413
    assert "huge.csv has more than 200,000,000 bytes" in json.load(response)["refusal"]["text"]
    assert set(served.temporary.glob("*/*")) <= before


@pytest.mark.parametrize("body", [b"", b"[", b"[]", b'{"data": 1}', b"\xff", b"[" * 100_000, b" " * 1_000_001], ids=len)
def test_a_request_that_makes_no_sense_gets_a_message(served, body):
    response = served.open(f"/{served.token}/fit", body)
    assert response.status in (400, 413)
    assert json.load(response)["refusal"]["text"]


def test_a_crashed_fit_leaves_the_server_running(served):
    response = under_way(served.start("fit", **SLOW_FIT))
    for worker in served.workers:
        worker.kill()
    assert json.loads(response.read().splitlines()[-1])["refusal"]["code"] == "worker-failed"
    for _ in range(2):
        assert served.ask("fit", data="langmuir_nitrogen_mica", models=["langmuir"])["answer"]["verdict"] == "sound"


def test_to_hang_up_frees_the_worker(served):
    """With both workers taken by fits that would never end, nothing else could be answered."""
    responses = [under_way(served.start("fit", **SLOW_FIT)) for _ in range(2)]
    stuck = served.workers
    for worker in stuck:
        worker.suspend()
    for response in responses:
        response.close()
    assert served.ask("read", data="argon_second_virial")["answer"]["table"]["rows"] == 57
    until(lambda: not any(each.is_running() for each in stuck))


@pytest.mark.thorough
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_stopping_it_during_a_fit_leaves_nothing_behind(tmp_path, stop):
    with Served(tmp_path) as own:
        own.upload("mica.csv", MICA)
        response = under_way(own.start("fit", **SLOW_FIT))
        workers = own.workers
        own.process.send_signal(stop)
        own.process.wait(60)
        response.close()
    assert len(workers) == 2
    assert not any(each.is_running() for each in workers)
    assert list(own.temporary.iterdir()) == []
    assert own.log.read_text() == "fitkit's page is at that address. Press Ctrl-C to stop it.\n"


def test_a_port_that_is_taken_is_refused(cli):
    with socket.create_server(("127.0.0.1", 0)) as other:
        outcome = cli("app --no-browser --port", other.getsockname()[1])
    assert outcome.status == 2
    assert "another program has it. Choose another, or take a free one with --port 0." in outcome.err
