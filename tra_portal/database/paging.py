"""Finds where the next page of a list starts, although rows have come or gone since the last page was read."""

from typing import Any

from django.db.models import QuerySet

AFTER = "after"  # The query parameter: the id of the last row on the page before.
MAX_ID = 2**63 - 1
MOST_NEW_ROWS = 100_000  # How far down the list that row is looked for, past where it was.


def last_id(rows: Any, page: list[Any]) -> int | None:
    """Give the id of a page's last row, if the list is a query for models."""
    return getattr(page[-1], "pk", None) if page and isinstance(rows, QuerySet) else None


def page_start(rows: Any, *, after_id: int | None, usual_start: int) -> int:
    """Give the place of the row that now follows the one with `after_id`, or else `usual_start`."""
    if after_id is None or not isinstance(rows, QuerySet):
        return usual_start
    if tuple(rows.query.order_by or rows.model._meta.ordering or ()) == ("-pk",):
        return rows.filter(pk__gte=after_id).count()  # Right even if that row has left the list.
    ids = list(rows.values_list("pk", flat=True)[: usual_start + MOST_NEW_ROWS])
    return ids.index(after_id) + 1 if after_id in ids else usual_start
