"""Runs the real `tra-portal` command, as processes of its own."""

import json
import os
import re
import signal
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import contextmanager

COMMAND = [sys.executable, "-m", "tra_portal"]


def run(*arguments, cwd=None, **environment):
    """Run a `tra-portal` command to its end, with more environment variables, and give the finished process."""
    line = [*COMMAND, *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, env=os.environ | environment, cwd=cwd, timeout=300)


def eventually(get, seconds=120):
    """Call `get` until it gives something true, and give that. Fail if the time runs out."""
    deadline = time.monotonic() + seconds
    while not (found := get()):
        assert time.monotonic() < deadline, "It did not happen."
        time.sleep(0.1)
    return found


def _open(request):
    """Send a request past any proxy, and give the answer whatever its status."""
    try:
        return urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=60)
    except urllib.error.HTTPError as refusal:
        return refusal


class Portal:
    """A running `demo` or `serve`, and a client of it."""

    def __init__(self, process, folder, log):
        self.process = process
        self.folder = folder
        self.log = log
        self.url = eventually(self._address)

    @property
    def logins(self):
        """Give the demo's sample logins and keys, once it has written them."""
        eventually((self.folder / "demo.json").exists)
        return json.loads((self.folder / "demo.json").read_text())

    def call(self, method, route, body=None, *, who=None):
        """Call an API route, with the key of the login `who`, and give the status and the JSON."""
        headers = {"Content-Type": "application/json"} | ({"Authorization": f"Bearer {who['api_key']}"} if who else {})
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        with _open(urllib.request.Request(f"{self.url}/api/v1/{route}", data, headers, method=method)) as response:
            return response.status, json.load(response)

    def manage(self, *arguments):
        """Run a command on this portal's market."""
        return run(*arguments, TRA_DATA_DIR=str(self.folder))

    def page(self, path):
        """Give the text at that path, or None unless the answer is a 200."""
        with _open(self.url + path) as response:
            return response.read().decode() if response.status == 200 else None

    def status(self, path):
        """Give the status of a GET of that path."""
        with _open(self.url + path) as response:
            return response.status

    def save(self, route, file, who=None):
        """Write an API route's JSON to the file, and give the file."""
        file.write_text(json.dumps(self.get(route, who)))
        return file

    def get(self, route, who=None):
        """Give an API route's JSON, or None unless the answer is a 200."""
        status, body = self.call("GET", route, who=who)
        return body if status == 200 else None

    def _address(self):
        """Give the address that the portal has announced, or False if it is still starting."""
        output = self.log.read_text()
        assert self.process.poll() is None, output
        return "Ctrl-C" in output and re.search(r"http://127\.0\.0\.1:\d+", output)[0]


@contextmanager
def running(mode, folder, *flags, **environment):
    """Run `demo` or `serve` for the block, then check that it stops cleanly and has logged no traceback."""
    log = folder.parent / f"{folder.name}.log"
    with log.open("w") as output:
        line = [*COMMAND, mode, "--port", "0", "--data-dir", str(folder), *flags]
        process = subprocess.Popen(line, stdout=output, stderr=output, env=os.environ | environment, cwd=folder.parent)
    try:
        yield Portal(process, folder, log)
    finally:
        process.send_signal(signal.SIGINT)
        process.wait(60)
    assert process.returncode == 0
    assert "Traceback" not in log.read_text(), log.read_text()
