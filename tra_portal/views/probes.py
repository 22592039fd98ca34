"""The health and readiness probes, for a supervisor or load balancer that asks by plain HTTP under any host name."""

from django.http import HttpRequest, HttpResponse, JsonResponse

from tra_portal.database.fitness import database_faults
from tra_portal.middleware import Handler
from tra_portal.signing.keyring import NoSigningKey, keyring

HEALTH, READY = "/health/", "/ready/"


def answer_probes(get_response: Handler) -> Handler:
    """Answer the probes. Healthy is alive. Ready is able to take a bid, which needs neither Redis nor a worker."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path not in (HEALTH, READY):
            return get_response(request)
        return probe_response(_readiness_faults() if request.path == READY else [])

    return middleware


def probe_response(faults: list[str]) -> HttpResponse:
    """Give 200 if there are no faults, and else 503."""
    headers = {"Cache-Control": "no-store", **({"Retry-After": "2"} if faults else {})}
    return JsonResponse({"ok": not faults, "faults": faults}, status=503 if faults else 200, headers=headers)


def _readiness_faults() -> list[str]:
    """List what would stop a bid from being taken now: faults of the database, or of the signing key."""
    faults = database_faults()
    try:
        keyring()
    except NoSigningKey as refusal:
        faults.append(str(refusal))
    return faults
