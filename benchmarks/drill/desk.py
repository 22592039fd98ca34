"""A trader who bids from the desk, as a browser without JavaScript does."""

import json
from dataclasses import dataclass
from http import HTTPStatus
from random import Random
from typing import Self
from urllib.parse import urlencode

from django.db import connection
from django.test import Client

from auctions.models import BidRevision
from benchmarks.market import Bidder
from benchmarks.portal import Answer, Portal
from tra_portal.models import User

_CSRF_TOKEN = "a" * 32


@dataclass(frozen=True, slots=True)
class Desk:
    """One bidder's signed-in session at the desk."""

    code: str
    cookie: str
    random: Random

    @classmethod
    def signed_in(cls, bidder: Bidder) -> Self:
        """Sign a bidder's user in, and give its session."""
        browser = Client()
        browser.force_login(User.objects.get(username=bidder.code.lower()))
        cookie = f"sessionid={browser.cookies['sessionid'].value}; csrftoken={_CSRF_TOKEN}"
        return cls(bidder.code, cookie, Random(bidder.code))

    def send(self, server: Portal, method: str, round_id: int, path: str) -> Answer:
        """Bid on a path (PUT) or withdraw from it (DELETE). Gives the answer that the API would have given."""
        price = f"{self.random.randint(900_00, 1100_00) / 100:.2f}"  # Near past prices, so nothing is to confirm.
        fields = {"withdraw": path} if method == "DELETE" else {f"price-{path}": price, f"quantity-{path}": "5"}
        headers = {"Cookie": self.cookie, "Content-Type": "application/x-www-form-urlencoded"}
        form = urlencode(fields | {"csrfmiddlewaretoken": _CSRF_TOKEN})
        page = server.fetch("POST", f"/rounds/{round_id}/desk/", form, headers)
        if page.status == HTTPStatus.FOUND:
            return Answer(HTTPStatus.OK, page.headers, json.dumps(self._latest_receipt()).encode())
        if page.status == HTTPStatus.OK:
            return Answer(
                HTTPStatus.BAD_REQUEST, page.headers, b'"window_closed"' if b" closed on " in page.body else b""
            )
        return page

    def _latest_receipt(self) -> object:
        """Read the bidder's newest receipt from the database, since the desk answers with only a redirect."""
        try:
            return BidRevision.objects.filter(participant__code=self.code).latest("pk").document
        finally:
            connection.close()
