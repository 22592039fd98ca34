"""The operators' search page."""

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from reports.queries.search import MAX_QUERY_LENGTH, search


class SearchForm(forms.Form):
    q = forms.CharField(max_length=MAX_QUERY_LENGTH, required=False)


@admin.site.admin_view
def search_page(request: HttpRequest) -> HttpResponse:
    """Show what a search finds, or go straight to it if that is one thing with a page of its own."""
    form = SearchForm(request.GET)
    found = search(form.cleaned_data["q"]) if form.is_valid() else []
    if len(found) == 1 and found[0].kind != "receipt":
        return redirect(found[0].url)
    context = {"title": "Search", "form": form, "found": found, "searched": form.data.get("q", "")}
    return render(request, "admin/search.html", admin.site.each_context(request) | context)
