"""Caddy, with the project's own Caddyfile."""

import json
import os
import re
import socket
import subprocess
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from benchmarks.portal import eventually
from tra_portal.runner.stack import LOOPBACK


def free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as probe:
        return int(probe.getsockname()[1])


@contextmanager
def caddy(caddyfile: Path, folder: Path, *, public_url: str, port: int, portal_ports: Sequence[int]) -> Iterator[None]:
    """Run Caddy on loopback, with no admin port. Raises RuntimeError, with its log, if it does not start."""
    folder.mkdir()
    configuration = folder / "Caddyfile"
    log = folder / "caddy.log"
    configuration.write_text(f'{{\n\tadmin off\n\tdebug\n\tdefault_bind {LOOPBACK}\n}}\nimport "{caddyfile}"\n')
    environment = os.environ | {
        "TRA_PUBLIC_URL": public_url,
        "PORTALS": " ".join(f"{LOOPBACK}:{portal_port}" for portal_port in portal_ports),
        "XDG_CONFIG_HOME": str(folder),
        "XDG_DATA_HOME": str(folder),
    }
    with log.open("w") as output:
        command = ["caddy", "run", "--config", str(configuration)]
        process = subprocess.Popen(command, env=environment, stdout=output, stderr=output)

    def is_listening() -> bool:
        if process.poll() is not None:
            raise RuntimeError(f"Caddy did not start:\n{log.read_text()}")
        with suppress(OSError), socket.create_connection((LOOPBACK, port)):
            return True
        return False

    try:
        eventually(is_listening, "Caddy to start")
        yield
    finally:
        process.kill()
        process.wait()


def complaints(folder: Path) -> Counter[str]:
    """Count why a Caddy that ran in a folder refused requests or failed a health check. Only its debug log says."""
    entries = [json.loads(line) for line in (folder / "caddy.log").read_text().splitlines() if line.startswith("{")]
    faults = [
        entry for entry in entries if entry.get("logger", "").startswith("http.log.error") or "failed" in entry["msg"]
    ]
    return Counter(re.sub(r":\d+", "", entry.get("error", entry["msg"])) for entry in faults)
