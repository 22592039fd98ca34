"""Downloading one report from the site that prices come from, within limits of time and size."""

import re
import time
import urllib.request
from dataclasses import dataclass
from http import HTTPStatus
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError, URLError

from tra_portal.rules.refusals import quoted
from tra_portal.tables.xml_files import MAX_XML_BYTES

SILENCE_SECONDS = 15
DEADLINE_SECONDS = 45  # For a whole answer, however steadily it drips.
_CHUNK_BYTES = 2**16


@dataclass(frozen=True, slots=True)
class Download:
    """A report's bytes, or None if it has not changed, and the tag by which the site knows this version."""

    data: bytes | None
    etag: str


class ReportFault(Exception):
    """A fault of one report: it is not there, or cannot be used."""


class SiteFault(Exception):
    """A fault of the whole site, which may have said for how long to leave it alone."""

    def __init__(self, cause: str, *, wait_seconds: int = 0) -> None:
        super().__init__(cause)
        self.wait_seconds = wait_seconds


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Follows no redirect, so that only the address that the operator set is ever asked."""

    def redirect_request(self, *args: Any, **kwargs: Any) -> None:
        return None


def download(url: str, *, etag: str = "") -> Download:
    """Download a report, unless it is still the version with that tag. Raise ReportFault or SiteFault."""
    headers = {"User-Agent": "tra-portal", **({"If-None-Match": etag} if etag else {})}
    request = urllib.request.Request(url, headers=headers)
    stop_at = time.monotonic() + DEADLINE_SECONDS
    try:
        with urllib.request.build_opener(_NoRedirects).open(request, timeout=SILENCE_SECONDS) as response:
            return Download(_read_body(response, stop_at), response.headers.get("ETag", "")[:200])
    except HTTPError as answer:
        with answer:
            if answer.code == HTTPStatus.NOT_MODIFIED:
                return Download(None, etag)
            raise _fault_of(answer) from answer
    except (OSError, HTTPException, ValueError) as fault:
        cause = fault.reason if isinstance(fault, URLError) else fault
        raise SiteFault(f"The site cannot be reached, or broke off: {quoted(cause)}.") from fault


def _read_body(response: Any, stop_at: float) -> bytes:
    body = bytearray()
    while chunk := response.read1(_CHUNK_BYTES):
        body += chunk
        if len(body) > MAX_XML_BYTES:
            raise ReportFault(f"It is larger than {MAX_XML_BYTES // 2**20} MB.")
        if time.monotonic() > stop_at:
            raise SiteFault(f"The site took more than {DEADLINE_SECONDS} seconds.")
    if response.length:
        raise SiteFault("The site broke off before the end of the file.")
    return bytes(body)


def _fault_of(answer: HTTPError) -> Exception:
    if answer.code in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE):
        return ReportFault("It is not on the site.")
    if answer.code < HTTPStatus.BAD_REQUEST:
        return SiteFault(
            "The site redirects elsewhere, which is not followed. Set TRA_REPORTS_URL to where it has moved."
        )
    wait = answer.headers.get("Retry-After", "")
    wait_seconds = min(int(wait), 86_400) if re.fullmatch(r"[0-9]{1,9}", wait) else 0
    return SiteFault(f"The site answered {answer.code}.", wait_seconds=wait_seconds)
