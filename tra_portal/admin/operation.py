"""The description of a button in the admin, and of the page that it opens."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.text import slugify

from tra_portal.rules.roles import Roles


@dataclass(frozen=True)
class Operation:
    """A button in the admin: it opens a page with a form, and sending the form calls one action.

    The action is called with keyword arguments: `actor`, the object if the button is on an object's page, and each of
    the form's fields under its own name. If it raises a Refusal, the form is shown again with the reasons. If it
    returns an HttpResponse, such as a file, that is the answer. List the operation in an `ActionAdmin` to show it.
    """

    # The text of the button, and the title of its page.
    label: str
    # The function to call, usually one from an `actions` package.
    action: Callable[..., Any]
    # The form to fill in. The default has no fields, so the page only asks for confirmation.
    form: type[forms.Form] = forms.Form
    # Given the object, says whether to show the button. It only hides it: the action must still refuse.
    applies: Callable[[Any], bool] = lambda obj: True
    # Given the object, or None if there is none, gives the form's starting values.
    initial: Callable[[Any], dict[str, Any]] = lambda obj: {}
    # A sentence or two on what will follow, to show above the form. Always give it.
    help: str = ""
    # Given what the action returned, gives the messages to show. With none, the message is "<label>: done."
    report: Callable[[Any], Iterable[str]] = lambda result: ()
    # The template of the form's page.
    template: str = "admin/operation.html"
    # Who may run it: a user with any one of these roles. If empty, the admin class's `roles` apply.
    roles: Roles = frozenset()
    # Its part of the URL. Always give it, so that rewording the label does not change the URL.
    slug: str = ""
    # Given the object, or None if there is none, gives sentences on what will follow this time: for whom, and how much.
    outcome: Callable[[Any], Iterable[str]] = lambda obj: ()
    # Whether it cannot be undone. It then looks different, and the object's name has to be typed.
    is_final: bool = False
    # The name of a checkbox of the form, if only ticking that makes it final.
    final_if: str = ""
    # Given the form's values, gives warnings, which have to be accepted before the action runs.
    warnings: Callable[[dict[str, Any]], Iterable[str]] = lambda values: ()

    def __post_init__(self) -> None:
        if not self.slug:  # Code written for earlier releases gives none, and expects this one.
            object.__setattr__(self, "slug", slugify(self.label))
