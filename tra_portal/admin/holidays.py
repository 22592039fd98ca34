from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from tra_portal import clock
from tra_portal.actions.holidays import add_holiday, remove_holiday
from tra_portal.admin.base import ActionAdmin, Operation
from tra_portal.forms import DateField
from tra_portal.models import Holiday
from tra_portal.rules.roles import AUCTIONS

_NOTHING_MOVES = "Auctions that are already scheduled keep their dates."


class HolidayForm(forms.Form):
    date = DateField()
    name = forms.CharField(max_length=200)


@admin.register(Holiday)
class HolidayAdmin(ActionAdmin):
    """The holidays, which auction operators add and remove. The list opens at the current year."""

    roles = AUCTIONS
    list_display = ["date", "name"]
    date_hierarchy = "date"
    search_fields = ["name"]
    add_operation = Operation("Add a holiday", add_holiday, HolidayForm, slug="add-a-holiday", help=_NOTHING_MOVES)
    operations = [Operation("Remove", remove_holiday, slug="remove", help=_NOTHING_MOVES)]

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        came_from_a_year = "date__year" in request.headers.get("Referer", "")  # By its link to all the years.
        if not request.GET and not came_from_a_year:
            return redirect(f"{request.path}?date__year={clock.today().year}")
        return super().changelist_view(request, extra_context)
