"""The admin's filter by date, participant and actor."""

from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from tra_portal.admin.paging import LAST_ID
from tra_portal.forms import NarrowingForm


class NarrowingFilter(admin.ListFilter):
    """A small form beside a list. The admin class's `narrowing` says which fields it looks at."""

    title = "date and who"
    template = "admin/narrowing.html"

    def __init__(self, request: HttpRequest, params: dict[str, Any], model: Any, model_admin: Any) -> None:
        super().__init__(request, params, model, model_admin)
        self.narrowing = model_admin.narrowing
        self.form = NarrowingForm({name: params.pop(name)[-1] for name in self.expected_parameters() if name in params})
        if not self.narrowing.actor_fields:
            del self.form.fields["actor"]
        self.others = [
            (name, value)
            for name, value in request.GET.items()
            if name not in (*self.expected_parameters(), "p", LAST_ID)
        ]

    def has_output(self) -> bool:
        return True

    def expected_parameters(self) -> list[Any]:
        return list(NarrowingForm.base_fields)

    def choices(self, changelist: Any) -> Iterator[Any]:
        return iter(())

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        """Narrow the rows. With a fault in the form there are none, so that no file passes for a narrowed one."""
        if not self.form.is_valid():
            return queryset.none()
        narrowed: QuerySet = self.narrowing.apply(queryset, self.form.cleaned_data)
        return narrowed
