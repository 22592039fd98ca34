"""The lanes that requests queue in, and which request takes which."""

import re
from dataclasses import dataclass
from urllib.parse import parse_qs


@dataclass(frozen=True, slots=True)
class Lane:
    """Threads that serve one kind of request and no other."""

    name: str
    threads: int  # In each process that answers its requests.
    processes: int = 0  # Of its own. With none, the front's processes answer it.
    niceness: int = 0
    most_waiting: int | None = None  # In each of the front's processes.
    patience_seconds: int | None = None  # A request that has waited longer is refused.


BIDS = Lane("bids", threads=4)
BID_FILES = Lane("bid-files", threads=2)  # Reading a workbook takes far longer than a bid does.
PROBES = Lane("probes", threads=1)
PAGES = Lane("pages", threads=3, processes=2, niceness=5, most_waiting=1000, patience_seconds=30)
FILES = Lane("files", threads=2, processes=1, niceness=15, most_waiting=200, patience_seconds=120)
BACK_LANES = (PAGES, FILES)

FRONT_PROCESSES = 2
MOST_CONNECTIONS = 8000  # For each of them.
SOCKETS_VARIABLE = "TRA_LANE_SOCKETS"  # The runner sets it to the folder in which the back's lanes listen.
SPOOL_FOLDER = "spool"  # Inside that one, for long answers on their way from the back to the front.

_BID_ADDRESS = re.compile(
    r"/api/v1/rounds/\d+/(bids(/[^/]+)?|withdraw-all|enter-bids|enter-withdrawal)/"
    r"|/rounds/\d+/desk/(upload/)?"
    r"|/admin/auctions/round/\d+/do/(enter|withdraw)-a-bid/"
)
_FILE_ADDRESS = re.compile(r".*/(hourly|seal|bundle|schema|download-the-audit-bundle)/")
_FILE_FORMATS = {"csv", "pdf", "xlsx", "xml"}
_TRUE = {"1", "on", "t", "true", "y", "yes"}


def lane_for(method: str, path: str, query: str, *, has_file: bool, is_slow_to_read: bool = False) -> Lane:
    """Choose a request's lane. `has_file` says that its body is multipart, which a workbook makes slow to read."""
    parameters = parse_qs(query)
    if method in ("POST", "PUT", "DELETE") and _BID_ADDRESS.fullmatch(path):
        if not is_slow_to_read:
            return BIDS
        is_dry_run = any(value.lower() in _TRUE for value in parameters.get("dry_run", ())[-1:])
        is_preview = is_dry_run or path.endswith("/upload/")  # The desk sends a file only to preview it.
        return PAGES if is_preview else BID_FILES
    if has_file or _FILE_ADDRESS.fullmatch(path) or _FILE_FORMATS.intersection(parameters.get("format", ())):
        return FILES
    return PAGES
