"""Finds every address that the portal serves, and who it lets in."""

import re
from copy import deepcopy

from django.contrib import admin
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver

_PARAMETER = re.compile(r"\(\?P<(\w+)>(?:[^()]|\([^()]*\))*\)|<(?:\w+:)?(\w+)>")


def routes():
    """Give each route, as /rounds/{pk}/, with the methods to try. Each of the admin's operations is a route."""
    methods_of = dict(_routes(get_resolver().url_patterns, "/"))
    for model, site in admin.site._registry.items():
        base = f"/admin/{model._meta.app_label}/{model._meta.model_name}/"
        for stem, operations in (("{object_id}/do/", "operations"), ("do/", "list_operations")):
            methods = methods_of.pop(f"{base}{stem}{{slug}}/")
            methods_of |= {f"{base}{stem}{operation.slug}/": methods for operation in getattr(site, operations)}
    return methods_of


def _routes(patterns, prefix):
    """Give the routes under these patterns, each with its viewset's methods, or else with GET and POST."""
    for pattern in patterns:
        route = prefix + re.sub(
            r"^\^|\$$", "", _PARAMETER.sub(lambda name: f"{{{name[1] or name[2]}}}", str(pattern.pattern))
        )
        if isinstance(pattern, URLResolver):
            yield from _routes(pattern.url_patterns, route)
        else:
            yield route, sorted(set(getattr(pattern.callback, "actions", ("get", "post"))) - {"head"})


class Asker:
    """A caller with a session, for pages, and a key, for the API. Nothing that it does is kept."""

    def __init__(self, browser=None, api=None):
        self.client = browser or Client()
        self.client.get("/")  # A session's first page saves it, which every request would repeat if that were undone.
        self.cookies = deepcopy(self.client.cookies)
        self.headers = api.headers if api else {}

    def ask(self, method, url):
        """Send a request with an empty body, roll it back, and give its status. Being sent to sign in is a 401."""
        self.client.cookies = deepcopy(self.cookies)
        body = {"data": {}, "content_type": "application/json"} if method != "get" and url.startswith("/api/") else {}
        with transaction.atomic():
            response = getattr(self.client, method)(url, headers=self.headers, **body)
            transaction.set_rollback(True)
        assert response.status_code < 500, url
        is_sent_to_sign_in = re.match(r"/(accounts|admin)/login/", response.get("Location", ""))
        return 401 if is_sent_to_sign_in else response.status_code
