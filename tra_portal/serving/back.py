"""The WSGI application behind the front, which answers pages and files."""

import os
from collections.abc import Callable, Iterable
from contextlib import closing
from http import HTTPStatus
from pathlib import Path
from tempfile import NamedTemporaryFile

from django.http import HttpResponseBase

from tra_portal.documents.stored import StoredResponse
from tra_portal.serving.answers import CLIENT_HEADER, FILE_HEADER, Answer, Application, Environ
from tra_portal.serving.lanes import SOCKETS_VARIABLE, SPOOL_FOLDER

MEMORY_BYTES = 2**18  # A longer response goes to the front as a file.
_CLIENT_KEY = f"HTTP_{CLIENT_HEADER.upper().replace('-', '_')}"


class Back:
    """Finishes each response before sending any of it, so that a fault half-way is an error and not a short file."""

    def __init__(self, django: Application) -> None:
        self._django = django
        self._spool = Path(os.environ[SOCKETS_VARIABLE]) / SPOOL_FOLDER

    def __call__(self, environ: Environ, start_response: Callable[..., object]) -> list[bytes]:
        environ["REMOTE_ADDR"] = environ.pop(_CLIENT_KEY, "")
        answer = Answer()
        response: HttpResponseBase = self._django(environ, answer.start_response)  # type: ignore[assignment]
        with closing(response):
            if environ["REQUEST_METHOD"] != "HEAD":
                answer.file = _file_behind(response)
                if not answer.file:
                    self._read_into_answer(response, answer)
        while environ["wsgi.input"].read(MEMORY_BYTES):
            pass  # The front listens only once it has sent the whole body, which a refusal has left unread.
        if answer.file:
            answer.headers = [(name, value) for name, value in answer.headers if name.lower() != "content-length"]
            answer.headers.append((FILE_HEADER, answer.file.encode().hex()))
        start_response(f"{answer.status} {HTTPStatus(answer.status).phrase}", answer.headers)
        return [answer.body]

    def _read_into_answer(self, pieces: Iterable[bytes], answer: Answer) -> None:
        """Read a response into the answer's body or, if it is long, into a file that the front will delete."""
        body = bytearray()
        rest = iter(pieces)
        for piece in rest:
            body += piece
            if len(body) > MEMORY_BYTES:
                answer.file = self._write_to_spool(body, rest)
                return
        answer.body = bytes(body)

    def _write_to_spool(self, start: bytearray, rest: Iterable[bytes]) -> str:
        """Write a long body to a new file in the spool folder, and give the file's name."""
        with NamedTemporaryFile(dir=self._spool, delete=False) as file:
            try:
                file.write(start)
                file.writelines(rest)
                file.flush()
            except BaseException:
                Path(file.name).unlink()
                raise
        return file.name


def _file_behind(response: HttpResponseBase) -> str:
    """Give the name of the file on disk that is a response's whole body, if there is one."""
    if isinstance(response, StoredResponse):
        return str(response.path)
    name = getattr(getattr(response, "file_to_stream", None), "name", None)
    return name if isinstance(name, str) and response.status_code == HTTPStatus.OK else ""
