import pytest
from served import Served


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("served")) as running:
        yield running
    assert "Traceback" not in running.log.read_text()
