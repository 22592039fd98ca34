"""Django admin as a front for actions. It never saves a model: each change is an Operation with a page of its own."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from operator import attrgetter
from typing import Any, cast

from django.contrib import admin, messages
from django.contrib.admin.options import IncorrectLookupParameters
from django.core.exceptions import BadRequest, PermissionDenied
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from django.utils.html import format_html
from django.utils.text import capfirst

from tra_portal.actors import Actor
from tra_portal.admin.confirming import Confirmation, facts_of
from tra_portal.admin.operation import Operation
from tra_portal.admin.paging import SteadyChangeList
from tra_portal.documents.document import Document
from tra_portal.documents.files import as_file, asks_for_file
from tra_portal.forms import refusals_shown_on
from tra_portal.models.admin_urls import admin_url
from tra_portal.rules.money import dollars
from tra_portal.rules.roles import Roles

__all__ = [
    "ActionAdmin",
    "DetailAdmin",
    "Operation",
    "OperatorsRead",
    "ReadOnlyInline",
    "figure",
    "link",
    "money_column",
]


class OperatorsRead:
    """A mixin for admin classes: every operator may view, and nobody may add, change or delete through Django."""

    def has_module_permission(self, request: HttpRequest) -> bool:
        return bool(request.user.is_staff)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return bool(request.user.is_staff)

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class ReadOnlyInline(OperatorsRead, admin.TabularInline):
    """A table of related rows on an object's page, none of which can be edited."""

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return self.fields


class ActionAdmin(OperatorsRead, admin.ModelAdmin):
    """The base of every admin class: read-only pages for a model, with a button for each `Operation`.

    Set `roles` and list the operations. Django's usual options, such as `list_display`, work as ever. To offer the
    filtered list as a file, add a method `list_document(self, rows)` that gives a `Document`.
    """

    change_list_template = "admin/list.html"
    change_form_template = "admin/object.html"
    show_facets = admin.ShowFacets.NEVER

    # What the list's "Add" button runs. With None, there is no such button.
    add_operation: Operation | None = None
    # The other buttons on the list's page. Their actions are given no object.
    list_operations: Sequence[Operation] = ()
    # The buttons on one object's page. Their actions are given that object.
    operations: Sequence[Operation] = ()
    # The keyword under which those actions take the object. If empty, it is the model's name in lower case.
    argument = ""
    # Who may run an operation that names no roles of its own: a user with any one of these. If empty, nobody.
    roles: Roles = frozenset()
    # The fields that say who and how much, on the page of each operation on an object. If empty, the list's columns.
    summary_fields: Sequence[Any] = ()

    def name_to_type(self, obj: Any) -> str:
        """Give what an operator has to type to confirm a final operation on an object."""
        return str(obj)

    def roles_for(self, operation: Operation) -> Roles:
        """Give the roles that may run an operation: its own if it names any, and else this admin's."""
        return operation.roles or self.roles

    def permitted(self, request: HttpRequest, operations: Iterable[Operation]) -> list[Operation]:
        """Give those of the operations that the request's user has a role for."""
        roles = set(getattr(request.user, "roles", ()))
        return [operation for operation in operations if roles & self.roles_for(operation)]

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.add_operation is not None and bool(self.permitted(request, [self.add_operation]))

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        """Give the fields of an object's page: the list's columns, unless `fields` says otherwise."""
        return self.fields or self.list_display

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[SteadyChangeList]:
        return SteadyChangeList

    def get_urls(self) -> list[URLPattern]:
        name = f"{self.opts.app_label}_{self.opts.model_name}_operate"
        view = self.admin_site.admin_view(self.operation_view)
        return [
            path("<object_id>/do/<slug:slug>/", view, name=name),
            path("do/<slug:slug>/", view, name=f"{name}_on_list"),
            *super().get_urls(),
        ]

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        describe = getattr(self, "list_document", None)  # An admin that has this offers its filtered list as a file.
        context = {
            "title": capfirst(self.opts.verbose_name_plural),
            "has_files": bool(describe),
            "operations": self.permitted(request, self.list_operations),
            **(extra_context or {}),
        }
        try:
            if describe and asks_for_file(request):
                return self._list_as_file(request, describe)
            return super().changelist_view(request, context)
        except (IncorrectLookupParameters, ValueError, OverflowError) as fault:  # The last two: a year such as 9999.
            if not request.GET:
                raise
            raise BadRequest from fault

    def _list_as_file(self, request: HttpRequest, describe: Callable[[QuerySet], Document]) -> HttpResponse:
        """Give the list, with the request's filters and search applied, as the file that `?format=` asks for."""
        filtered = copy(request)
        query = request.GET.copy()
        del query["format"]
        filtered.GET = query  # type: ignore[assignment]
        return cast(HttpResponse, as_file(request, lambda: describe(self.get_changelist_instance(filtered).queryset)))

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.add_operation is None:
            raise PermissionDenied
        Actor.of(request, "admin").must_be(self.roles_for(self.add_operation))
        return self._show_form_or_run(request, self.add_operation, None)

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        obj = context["original"]
        context["operations"] = [
            operation for operation in self.permitted(request, self.operations) if operation.applies(obj)
        ]
        context |= {"title": str(obj), "subtitle": None}
        return super().render_change_form(request, context, *args, **kwargs)

    def operation_view(self, request: HttpRequest, slug: str, object_id: str = "") -> HttpResponse:
        """Serve the operation with this slug, on an object or on the list, to a user who has a role for it."""
        operations = self.operations if object_id else self.list_operations
        operation = next((operation for operation in operations if operation.slug == slug), None)
        if operation is None:
            raise Http404
        Actor.of(request, "admin").must_be(self.roles_for(operation))
        obj = self.get_object(request, object_id) if object_id else None
        if object_id and obj is None:
            raise Http404
        return self._show_form_or_run(request, operation, obj)

    def _show_form_or_run(self, request: HttpRequest, operation: Operation, obj: Model | None) -> HttpResponse:
        """Show an operation's form or, once it is sent and valid, run the action and redirect.

        A form sent with a button named "preview" is only shown again.
        """
        data, files = (request.POST, request.FILES) if request.method == "POST" else (None, None)
        form = operation.form(data, files, initial=operation.initial(obj))
        is_sent = form.is_valid() and "preview" not in request.POST
        is_final = operation.is_final or bool(is_sent and form.cleaned_data.get(operation.final_if))
        confirmation = Confirmation(
            data if is_sent else None,
            name=self.name_to_type(obj) if obj else "",
            is_name_needed=is_final,
            warnings=list(operation.warnings(form.cleaned_data)) if is_sent else [],
        )
        if is_sent and confirmation.is_valid():
            object_argument = {self.argument or str(self.opts.model_name): obj} if obj else {}
            with refusals_shown_on(form):
                result = operation.action(actor=Actor.of(request, "admin"), **object_argument, **form.cleaned_data)
                if isinstance(result, HttpResponse):
                    return result
                return self._report_and_redirect(request, operation, obj, result)
        context = {
            **self.admin_site.each_context(request),
            "title": f"{operation.label}: {obj}" if obj else operation.label,
            "opts": self.opts,
            "original": obj,
            "operation": operation,
            "form": form,
            "confirmation": confirmation,
            "facts": facts_of(self, obj, self.summary_fields or self.list_display) if obj else [],
            "outcome": list(operation.outcome(obj)),
        }
        return TemplateResponse(request, operation.template, context)

    def _report_and_redirect(
        self, request: HttpRequest, operation: Operation, obj: Model | None, result: Any
    ) -> HttpResponse:
        """Say that an operation is done, and go to what it made or changed, or else to the list."""
        destination = result if obj is None or isinstance(result, self.model) else obj
        for message in list(operation.report(result)) or [f"{operation.label}: done."]:
            messages.success(request, message)
        if isinstance(destination, self.model) and self.get_queryset(request).filter(pk=destination.pk).exists():
            return redirect(admin_url(destination))
        return redirect(f"admin:{self.opts.app_label}_{self.opts.model_name}_changelist")


class DetailAdmin(ActionAdmin):
    """An `ActionAdmin` that is reached by links from other pages, and is not listed on the front page."""

    def has_module_permission(self, request: HttpRequest) -> bool:
        return False


def link(obj: Model, text: object = None) -> str:
    """Give an HTML link to an object's admin page. Its text is the object's name, unless `text` is given."""
    return format_html('<a href="{}">{}</a>', admin_url(obj), obj if text is None else text)


def figure(text: str) -> str:
    """Wrap a formatted number in the HTML that styles it as a figure."""
    return format_html('<span class="figure">{}</span>', text)


def money_column(attribute: str, label: str) -> Any:
    """Make a column or read-only field that shows cents as dollars. `attribute` may follow relations with `__`."""

    @admin.display(description=label)
    def column(self: object, obj: Model) -> str:
        cents = attrgetter(attribute.replace("__", "."))(obj)
        return admin.site.empty_value_display if cents is None else figure(dollars(cents))

    return column
