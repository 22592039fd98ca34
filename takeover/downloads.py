"""The template as a download, for the admin and the API."""

from django.http import HttpResponse

from takeover.formats.template import template
from tra_portal.documents.files import MEDIA_TYPES


def template_download() -> HttpResponse:
    """Give the workbook that an operator fills in."""
    disposition = {"Content-Disposition": 'attachment; filename="takeover.xlsx"'}
    return HttpResponse(template(), MEDIA_TYPES["xlsx"], headers=disposition)
