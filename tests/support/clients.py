"""A signed-in browser and an API client."""

from dataclasses import replace

from django.test import Client

from deposits.actions.keys import create_api_key
from tests.support import schema
from tests.support.build import actor
from tra_portal.actors import Actor
from tra_portal.models import User
from tra_portal.rules.roles import OPERATORS


def _user(who):
    """Give the user itself, or a participant's first user."""
    return who if isinstance(who, User) else User.objects.get(pk=actor(who).user_id)


def browser(who):
    """Give a test client that is signed in as that user, or as that participant's first user."""
    client = Client()
    client.force_login(_user(who))
    return client


class Api:
    """An API client with a key of `who`, who is a participant or an operator, or with no key.

    `get`, `post` and the other methods take a route below /api/v1/, and check each answer against the schema.
    """

    def __init__(self, who=None, scope="full", user=None):
        self.headers = {}
        schema.document()  # Now, because making it is not safe on several threads.
        if who is not None:
            owner = Actor(who.username, "web", OPERATORS, None, who.pk) if isinstance(who, User) else actor(who)
            owner = replace(owner, name=user.username, user_id=user.pk) if user else owner
            self.secret = create_api_key(actor=owner, name="test", scope=scope, days=1)
            self.headers["Authorization"] = f"Bearer {self.secret}"

    def __getattr__(self, method):
        def call(route, body=None, *, key=None, if_match=None, **more):
            headers = self.headers | ({} if key is None else {"Idempotency-Key": key})
            headers |= {"If-Match": if_match} if if_match else {}
            if body is not None:
                more = {"data": body, "content_type": "application/json"} | more
            response = getattr(Client(), method)(f"/api/v1/{route}", headers=headers, **more)
            schema.check(response)
            return response

        return call

    def list(self, route):
        """Give the rows on a list's first page, which must be answered with 200."""
        response = self.get(route)
        assert response.status_code == 200, response.content
        return response.json()["results"]


def errors(response):
    """Give a refusal's status, and its reasons as (code, attr)."""
    return response.status_code, [(error["code"], error["attr"]) for error in response.json()["errors"]]
