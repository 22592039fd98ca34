import json

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from tra_portal.rules.signatures import Signed


def as_download(document: Signed, name: str) -> HttpResponse:
    """Give a signed document, such as a receipt, as a JSON file to download."""
    headers = {"Content-Disposition": content_disposition_header(True, f"{name.replace(' ', '-')}.json")}
    return HttpResponse(json.dumps(document, indent=1) + "\n", content_type="application/json", headers=headers)
