"""Django admin as a front for actions. It never saves a model: each change is an Operation with a page of its own."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, cast

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.options import IncorrectLookupParameters
from django.core.exceptions import BadRequest, PermissionDenied
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from django.utils.html import format_html
from django.utils.text import capfirst, slugify

from tra_portal.actors import Actor
from tra_portal.documents.document import Document
from tra_portal.documents.files import as_file, asks_for_file
from tra_portal.forms import refusals_shown_on
from tra_portal.models.admin_urls import admin_url
from tra_portal.rules.money import dollars
from tra_portal.rules.roles import Roles


@dataclass(frozen=True)
class Operation:
    """A button, its form, and the action that gets the form's fields as arguments, with the object if there is one."""

    label: str
    action: Callable[..., Any]
    form: type[forms.Form] = forms.Form
    applies: Callable[[Any], bool] = lambda obj: True
    initial: Callable[[Any], dict[str, Any]] = lambda obj: {}
    help: str = ""
    report: Callable[[Any], Iterable[str]] = lambda result: ()  # What to say of the action's result, beyond "done".
    template: str = "admin/operation.html"
    roles: Roles = frozenset()  # If not its admin's.
    slug: str = ""  # Its part of the URL, which has to outlast any rewording of the label. Always give it.

    def __post_init__(self) -> None:
        if not self.slug:  # As released programs expect.
            object.__setattr__(self, "slug", slugify(self.label))


class OperatorsRead:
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
    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return self.fields


class ActionAdmin(OperatorsRead, admin.ModelAdmin):
    change_list_template = "admin/list.html"
    change_form_template = "admin/object.html"
    show_facets = admin.ShowFacets.NEVER

    add_operation: Operation | None = None
    list_operations: Sequence[Operation] = ()
    operations: Sequence[Operation] = ()
    argument = ""  # The name under which actions take the object. Default: the model's.
    roles: Roles = frozenset()  # Who may run its operations.

    def roles_for(self, operation: Operation) -> Roles:
        return operation.roles or self.roles

    def permitted(self, request: HttpRequest, operations: Iterable[Operation]) -> list[Operation]:
        roles = set(getattr(request.user, "roles", ()))
        return [operation for operation in operations if roles & self.roles_for(operation)]

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.add_operation is not None and bool(self.permitted(request, [self.add_operation]))

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        """An object's page shows its list's columns, unless `fields` says otherwise."""
        return self.fields or self.list_display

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
        filtered, query = copy(request), request.GET.copy()
        del query["format"]
        filtered.GET = query  # type: ignore[assignment]
        return cast(HttpResponse, as_file(request, lambda: describe(self.get_changelist_instance(filtered).queryset)))

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.add_operation is None:
            raise PermissionDenied
        Actor.of(request, "admin").must_be(self.roles_for(self.add_operation))
        return self._operate(request, self.add_operation, None)

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        obj = context["original"]
        context["operations"] = [
            operation for operation in self.permitted(request, self.operations) if operation.applies(obj)
        ]
        context |= {"title": str(obj), "subtitle": None}
        return super().render_change_form(request, context, *args, **kwargs)

    def operation_view(self, request: HttpRequest, slug: str, object_id: str = "") -> HttpResponse:
        operations = self.operations if object_id else self.list_operations
        operation = next((operation for operation in operations if operation.slug == slug), None)
        if operation is None:
            raise Http404
        Actor.of(request, "admin").must_be(self.roles_for(operation))
        obj = self.get_object(request, object_id) if object_id else None
        if object_id and obj is None:
            raise Http404
        return self._operate(request, operation, obj)

    def _operate(self, request: HttpRequest, operation: Operation, obj: Model | None) -> HttpResponse:
        data, files = (request.POST, request.FILES) if request.method == "POST" else (None, None)
        form = operation.form(data, files, initial=operation.initial(obj))
        if form.is_valid() and "preview" not in request.POST:
            subject = {self.argument or str(self.opts.model_name): obj} if obj else {}
            with refusals_shown_on(form):
                made = operation.action(actor=Actor.of(request, "admin"), **subject, **form.cleaned_data)
                if isinstance(made, HttpResponse):
                    return made
                shown = obj or made
                for message in list(operation.report(made)) or [f"{operation.label}: done."]:
                    messages.success(request, message)
                if isinstance(shown, self.model) and self.get_queryset(request).filter(pk=shown.pk).exists():
                    return redirect(admin_url(shown))
                return redirect(f"admin:{self.opts.app_label}_{self.opts.model_name}_changelist")
        context = {
            **self.admin_site.each_context(request),
            "title": f"{operation.label}: {obj}" if obj else operation.label,
            "opts": self.opts,
            "original": obj,
            "operation": operation,
            "form": form,
        }
        return TemplateResponse(request, operation.template, context)


class DetailAdmin(ActionAdmin):
    """Reached by links from other pages, and not listed on the front page."""

    def has_module_permission(self, request: HttpRequest) -> bool:
        return False


def link(obj: Model, text: object = None) -> str:
    return format_html('<a href="{}">{}</a>', admin_url(obj), obj if text is None else text)


def figure(text: str) -> str:
    return format_html('<span class="figure">{}</span>', text)


def money_column(attribute: str, label: str) -> Any:
    """A column or read-only field that shows cents as dollars."""

    @admin.display(description=label)
    def column(self: object, obj: Model) -> str | None:
        cents = attrgetter(attribute.replace("__", "."))(obj)
        return None if cents is None else figure(dollars(cents))

    return column
