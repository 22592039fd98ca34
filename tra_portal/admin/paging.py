"""Paging in the admin that repeats no row when others are added meanwhile."""

from functools import cached_property
from typing import Any

from django.contrib.admin.views.main import PAGE_VAR, ChangeList
from django.db.models import Max
from django.http import HttpRequest

LAST_ID = "pk__lte"


class SteadyChangeList(ChangeList):
    """A list whose page links leave out the rows that were added since its first page was shown."""

    def get_results(self, request: HttpRequest) -> None:
        super().get_results(request)
        self.given_last_id = request.GET.get(LAST_ID)
        self.params.pop(LAST_ID, None)  # A new search, filter or order sees every row.
        self.filter_params.pop(LAST_ID, None)

    def get_query_string(self, new_params: Any = None, remove: Any = None) -> str:
        if new_params and PAGE_VAR in new_params and new_params[PAGE_VAR] != 1:
            new_params = {**new_params, LAST_ID: self._last_id}
        return super().get_query_string(new_params, remove)

    @cached_property
    def _last_id(self) -> Any:
        return self.given_last_id or self.model._base_manager.aggregate(last=Max("pk"))["last"]
