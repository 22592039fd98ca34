"""Finds every address that the portal serves, and who it lets in."""

import re
from copy import deepcopy

from django.contrib import admin
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver

_PARAMETER = re.compile(r"\(\?P<(\w+)>(?:[^()]|\([^()]*\))*\)|<(?:\w+:)?(\w+)>")


def routes():
    """Each route, as /rounds/{pk}/, with the methods to try. Each of the admin's operations is a route."""
    found = dict(_routes(get_resolver().url_patterns, "/"))
    for model, site in admin.site._registry.items():
        base = f"/admin/{model._meta.app_label}/{model._meta.model_name}/"
        for stem, operations in (("{object_id}/do/", "operations"), ("do/", "list_operations")):
            methods = found.pop(f"{base}{stem}{{slug}}/")
            found |= {f"{base}{stem}{each.slug}/": methods for each in getattr(site, operations)}
    return found


def _routes(patterns, prefix):
    for each in patterns:
        route = prefix + re.sub(
            r"^\^|\$$", "", _PARAMETER.sub(lambda name: f"{{{name[1] or name[2]}}}", str(each.pattern))
        )
        if isinstance(each, URLResolver):
            yield from _routes(each.url_patterns, route)
        else:
            yield route, sorted(set(getattr(each.callback, "actions", ("get", "post"))) - {"head"})


class Asker:
    """Has a session, for pages, and a key, for the API. Nothing that it does is kept."""

    def __init__(self, browser=None, api=None):
        self.client = browser or Client()
        self.cookies = deepcopy(self.client.cookies)
        self.headers = api.headers if api else {}

    def ask(self, method, url):
        self.client.cookies = deepcopy(self.cookies)
        body = {"data": {}, "content_type": "application/json"} if method != "get" and url.startswith("/api/") else {}
        with transaction.atomic():
            response = getattr(self.client, method)(url, headers=self.headers, **body)
            transaction.set_rollback(True)
        assert response.status_code < 500, url
        is_sent_to_sign_in = re.match(r"/(accounts|admin)/login/", response.get("Location", ""))
        return 401 if is_sent_to_sign_in else response.status_code
