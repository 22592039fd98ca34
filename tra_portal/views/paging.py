from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpRequest

ROWS_A_PAGE = 50


def page_of(request: HttpRequest, rows: Any) -> Page:
    """For parts/pages.html. A page number that makes no sense gives the nearest page."""
    return Paginator(rows, ROWS_A_PAGE).get_page(request.GET.get("page"))
