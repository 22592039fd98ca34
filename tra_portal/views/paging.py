from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpRequest

from tra_portal.database.paging import AFTER, last_id, page_start

ROWS_A_PAGE = 50


class _FollowingPage(Page):
    """A page that starts where the one before it ended, which may no longer be a multiple of the page's size."""

    def __init__(self, rows: Any, start: int, usual: Page) -> None:
        page_rows = list(rows[start : start + ROWS_A_PAGE])
        super().__init__(page_rows, usual.number, usual.paginator)
        self._start = start
        self.last_id = last_id(rows, page_rows)

    def has_next(self) -> bool:
        return self.end_index() < self.paginator.count

    def start_index(self) -> int:
        return self._start + 1 if len(self) else 0

    def end_index(self) -> int:
        return self._start + len(self)

    def next_page_number(self) -> int:
        return self.number + 1


def page_of(request: HttpRequest, rows: Any) -> Page:
    """Give the page that is asked for, for parts/pages.html. A number that makes no sense gives the nearest page."""
    usual = Paginator(rows, ROWS_A_PAGE).get_page(request.GET.get("page"))
    after = request.GET.get(AFTER, "")
    after_id = int(after) if after.isdecimal() and len(after) <= 18 else None
    start = page_start(rows, after_id=after_id, usual_start=(usual.number - 1) * ROWS_A_PAGE)
    return _FollowingPage(rows, start, usual)
