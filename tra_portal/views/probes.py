"""For a supervisor or a load balancer, which asks by plain HTTP and under any host name."""

from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse

from tra_portal.database.copying import is_read_only
from tra_portal.keyring import NoSigningKey, keyring
from tra_portal.middleware import Handler

HEALTH, READY = "/health/", "/ready/"


def answer_probes(get_response: Handler) -> Handler:
    """Healthy is alive. Ready is able to take a bid, which needs neither Redis nor a worker."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path not in (HEALTH, READY):
            return get_response(request)
        faults = _faults() if request.path == READY else []
        headers = {"Cache-Control": "no-store", **({"Retry-After": "2"} if faults else {})}
        return JsonResponse({"ok": not faults, "faults": faults}, status=503 if faults else 200, headers=headers)

    return middleware


def _faults() -> list[str]:
    faults = []
    try:
        if is_read_only():
            faults.append("The database is read-only.")
    except Error:
        faults.append("The database is not answering.")
    try:
        keyring()
    except NoSigningKey as refusal:
        faults.append(str(refusal))
    return faults
