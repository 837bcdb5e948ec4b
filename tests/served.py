"""Runs `fitkit app` as a user would, for the tests of the page."""

import http.client
import json
import os
import subprocess
import sys
from urllib.parse import parse_qs, quote, urlsplit

import psutil


class Served:
    def __init__(self, folder, **environment):
        """Its temporary files and its error output go into `folder`."""
        self.temporary = folder / "temporary"
        self.temporary.mkdir()
        self.log = folder / "stderr.txt"
        with self.log.open("wb") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "fitkit", "app", "--port", "0", "--no-browser"],
                cwd=folder,
                env=os.environ | {"TMPDIR": str(self.temporary)} | environment,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        self.url = self.process.stdout.readline().strip()
        parts = urlsplit(self.url)
        self.host, self.port, self.token = parts.hostname, parts.port, parse_qs(parts.query)["token"][0]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(60)
        self.process.stdout.close()

    @property
    def workers(self):
        children = psutil.Process(self.process.pid).children()
        return [each for each in children if each.status() != "zombie" and "spawn_main" in " ".join(each.cmdline())]

    def open(self, path, body=None, headers=None):
        connection = http.client.HTTPConnection(self.host, self.port, timeout=300)
        connection.request("GET" if body is None else "POST", path, body, headers or {})
        return connection.getresponse()

    def get(self, route):
        return self.open(f"/{self.token}/{route}")

    def start(self, route, **choices):
        return self.open(f"/{self.token}/{route}", json.dumps(choices))

    def ask(self, route, **choices):
        """The last line, which holds the answer or the refusal."""
        return json.loads(self.start(route, **choices).read().splitlines()[-1])

    def upload(self, name, content):
        return json.load(self.open(f"/{self.token}/upload?name={quote(name, safe='')}", content))["data"]
